import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Response } from 'express';
import { ApiError } from '../../base/errors';
import type { ImportJob } from '../../base/import-job';
import { isPromise } from '../../base/values';
import { SMALL_COST, turns } from '../../imports/turns';
import { IMPORTS_BUSY } from '../../messages/en';
import { Lifetime } from '../response/lifetime';

/** How long an import keeps the thread before it lets others run. */
const SLICE_MS = 10;
const RETRY_SECONDS = '10';

/** A request's import: its share of the thread and of memory. It ends when both the response and the handler have. */
export class RequestJob implements ImportJob {
  holdsAll = true;
  private readonly lifetime: Lifetime;
  private since = performance.now();
  private holders = 1;
  private isWithHandler = false;
  private leaveQueue: (() => void) | undefined;
  private endTurn: (() => void) | undefined;

  constructor(private readonly res: Response) {
    this.lifetime = Lifetime.of(res);
    this.lifetime.onEnd(() => this.release());
  }

  /** A file takes memory from its first byte on, so a large one has its place in the queue from then. */
  joinQueue(): void {
    this.stopIfUnwanted();
    this.leaveQueue ??= turns.enqueue();
    if (this.leaveQueue) return;
    this.res.set('Retry-After', RETRY_SECONDS);
    // Express's own error handler sends only the headers that the error has.
    throw Object.assign(new ApiError(503, IMPORTS_BUSY), { headers: { 'Retry-After': RETRY_SECONDS } });
  }

  async takeTurn(cost: number): Promise<void> {
    this.stopIfUnwanted();
    // A second route() on the way reads the file again, and must not wait for the first.
    if (cost >= SMALL_COST && !this.endTurn) {
      if (!turns.hasRoomFor(cost)) this.joinQueue();
      await new Promise<void>((resolve) => {
        this.endTurn = turns.take(Math.ceil(cost), resolve);
        this.lifetime.onEnd(resolve);
      });
    }
    this.leaveQueue?.();
    this.stopIfUnwanted();
  }

  async giveWay(): Promise<void> {
    if (performance.now() - this.since >= SLICE_MS) {
      await nextTurn();
      this.since = performance.now();
    }
    this.stopIfUnwanted();
  }

  /** The handler has the rows, and may keep them after the response has ended, until what it returned has settled. */
  handOver(result: unknown): void {
    this.isWithHandler = true;
    if (!isPromise(result) || this.holders === 0) return;
    this.holders++;
    const release = () => this.release();
    result.then(release, release);
  }

  /** A handler may answer 202 and go on reading. Any other end of the response stops the import. */
  private stopIfUnwanted(): void {
    const { signal } = this.lifetime;
    const isAccepted = this.isWithHandler && this.res.finished && this.res.statusCode < 400;
    if (signal.aborted && !isAccepted) throw signal.reason;
  }

  private release(): void {
    if (--this.holders > 0) return;
    this.leaveQueue?.();
    this.endTurn?.();
  }
}
