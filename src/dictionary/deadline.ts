import type { Awaitable } from '../base/values';

/** Rejects if `work` has not settled in time. The work itself goes on, and may fail unheard. */
export function withDeadline<T>(work: Awaitable<T>, ms: number, what: string, { unref = false } = {}): Promise<T> {
  return new Promise((resolve, reject) => {
    // After a pause of the process, timers run before the answers that arrived meanwhile. Let those be read first.
    const timer = setTimeout(
      () => setImmediate(() => reject(new Error(`${what} did not answer within ${Math.round(ms)} ms`))),
      Math.max(ms, 0),
    );
    if (unref) timer.unref();
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

/** Rejects with the signal's reason when it is aborted. */
export function rejectOnAbort(signal: AbortSignal): Promise<never> {
  return new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
}
