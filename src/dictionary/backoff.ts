import { LRUCache } from 'lru-cache';
import { type Address, keyOf } from './slot';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 5000;

/** Keeps a failing source from being asked again at once. One tenant's failure does not pause the others. */
export class Backoff {
  private readonly pauses = new LRUCache<string, { type: string; pauseMs: number; until: number }>({
    maxSize: 1024 * 1024,
    sizeCalculation: (_, key) => 100 + key.length,
  });

  isPaused(address: Address): boolean {
    return performance.now() < (this.pauses.get(keyOf(address, undefined))?.until ?? 0);
  }

  failed(address: Address): void {
    // Loads that were under way together count as one failure.
    if (this.isPaused(address)) return;
    const key = keyOf(address, undefined);
    const pauseMs = Math.min(2 * (this.pauses.get(key)?.pauseMs ?? FIRST_PAUSE_MS / 2), LONGEST_PAUSE_MS);
    this.pauses.set(key, { type: address.type, pauseMs, until: performance.now() + pauseMs });
  }

  succeeded(address: Address): void {
    this.pauses.delete(keyOf(address, undefined));
  }

  /** Whoever invalidates a type has just changed it, so its source is probably back. */
  forget(type: string): void {
    for (const [key, pause] of [...this.pauses.entries()]) if (pause.type === type) this.pauses.delete(key);
  }
}
