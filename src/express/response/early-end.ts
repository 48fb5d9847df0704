import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Response } from 'express';
import { essenceOf } from '../../formats/format';

/** How far a route's handler has come. */
export interface HandlerState {
  isRunning: boolean;
  returned: unknown;
}

/** Stops a source. Unless it turns out to have nothing more to give, it fails with `failure`, if there is one. */
type Stop = (failure: Error | undefined) => void;

export const endedEarly = () => new Error('res.end() was called before the end of the stream');

export function isEventStream(res: Response): boolean {
  return essenceOf(String(res.getHeader('Content-Type'))) === 'text/event-stream';
}

/** Whether a call of `res.end` has no body, under a status that promises one. */
export function isBareEnd({ statusCode }: Response, [body]: readonly unknown[]): boolean {
  return (!body || typeof body === 'function') && statusCode < 300 && statusCode !== 204;
}

/** Decides what the app's `res.end()` means for a response that has a stream to send. */
export class EarlyEnd {
  /** What the call gave to be written last. */
  lastWords: unknown[] = [];
  private isStraightAfter = true;
  private wasCalled = false;
  private decided: { failure: Error | undefined } | undefined;
  private stop: Stop | undefined;
  /** Hears when the source has been stopped. */
  onUnderWay = () => {};

  /** `sender` is the handler that has passed the stream to `res.json`. There is none if the stream was returned. */
  constructor(
    private readonly res: Response,
    private readonly sender?: HandlerState,
  ) {
    void (sender ? nextTurn() : Promise.resolve()).then(() => {
      this.isStraightAfter = false;
    });
  }

  /** Whether the source has been stopped. */
  get isUnderWay(): boolean {
    return this.decided !== undefined && this.stop !== undefined;
  }

  /** Names what stops the source. Without it, as for an array, the call changes nothing. */
  stopsWith(stop: Stop): void {
    this.stop = stop;
    if (this.decided) stop(this.decided.failure);
  }

  /** Takes a call of `res.end`. As in Node, only the first counts. */
  call(args: readonly unknown[]): void {
    const { res, wasCalled } = this;
    this.wasCalled = true;
    const callback = args.at(-1);
    if (typeof callback === 'function') res.once('close', () => callback());
    // Events are whole wherever they stop. Of anything else, a client would take the part for the whole.
    const isEvents = isEventStream(res);
    // A handler that goes on after `res.json` takes its document for sent.
    const isAfterthought = this.isStraightAfter || (this.sender?.isRunning && !isEvents && res.statusCode < 400);
    if (wasCalled || isAfterthought) return;
    if (isEvents) this.lastWords = args.filter((arg) => typeof arg !== 'function');
    this.decided = { failure: isEvents ? undefined : endedEarly() };
    this.stop?.(this.decided.failure);
    if (this.isUnderWay) this.onUnderWay();
  }
}
