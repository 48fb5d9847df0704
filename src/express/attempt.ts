import type { NextFunction } from 'express';
import { type Awaitable, isThenable } from '../base/values';

/** Express takes a falsy error for "go on", and the text 'route' for an order. */
export function asError(thrown: unknown): unknown {
  return thrown && thrown !== 'route' && thrown !== 'router'
    ? thrown
    : new Error(`A handler, hook or stream threw ${String(thrown)}`);
}

/** Does sync or async work, then `proceed`. Whatever either throws or rejects with goes to `next`, on Express 4 too. */
export function attempt<T>(work: () => Awaitable<T>, proceed: (result: T) => void, next: NextFunction): void {
  try {
    const result = work();
    if (!isThenable(result)) proceed(result as T);
    else
      Promise.resolve(result as PromiseLike<T>)
        .then(proceed)
        .catch((error) => next(asError(error)));
  } catch (error) {
    next(asError(error));
  }
}
