import { getHeapStatistics } from 'node:v8';
import { shared } from '../base/shared';

const MIB = 1024 * 1024;

/** What needs less than this costs no more than an ordinary JSON body, and takes no turn. */
export const SMALL_COST = 8 * MIB;

/** The most imports that wait, or whose large files are still arriving. */
export const QUEUE_PLACES = 16;

interface Waiter {
  readonly cost: number;
  start(): void;
}

/** Lets imports run, first come first served, while the memory that they expect to need fits the budget. */
export class Turns {
  private used = 0;
  private places = 0;
  private readonly waiting = new Set<Waiter>();

  constructor(private readonly budget: number) {}

  /** Whether an import of this cost could start now. One that is larger than the budget runs alone. */
  hasRoomFor(cost: number): boolean {
    return this.waiting.size === 0 && this.fits(cost);
  }

  /** Takes a place in the queue, and gives the function that frees it. Gives nothing if the queue is full. */
  enqueue(): (() => void) | undefined {
    if (this.places >= QUEUE_PLACES) return undefined;
    this.places++;
    let isHeld = true;
    return () => {
      if (isHeld) this.places--;
      isHeld = false;
    };
  }

  /** Calls `start` when it is this import's turn. Gives the function that ends the turn, or the wait for it. */
  take(cost: number, start: () => void): () => void {
    const waiter = { cost, start };
    this.waiting.add(waiter);
    this.admit();
    return () => {
      if (!this.waiting.delete(waiter)) this.used -= cost;
      this.admit();
    };
  }

  private fits(cost: number): boolean {
    return this.used === 0 || this.used + cost <= this.budget;
  }

  private admit(): void {
    for (const waiter of this.waiting) {
      if (!this.fits(waiter.cost)) return;
      this.waiting.delete(waiter);
      this.used += waiter.cost;
      waiter.start();
    }
  }
}

/** The heap belongs to the process, so all apps in it and all copies of this package share the turns. */
export const turns = shared('import turns', () => new Turns(getHeapStatistics().heap_size_limit / 4));
