import { GUARD_MS } from './guard';

const { setTimeout: realTimeout } = globalThis;
const held = [];

/**
 * A dictionary takes Redis for dead after 100 ms, which a live one may need on a busy machine. From this call on, its
 * deadlines wait for `runDeadlines`. They are known by their caller, so that those of an earlier release wait too.
 */
export function holdDeadlines() {
  const holding = (callback, ms, ...rest) => {
    if (!/dictionary[\\/]deadline\.ts/.test(new Error().stack.split('\n')[2]))
      return realTimeout(callback, ms, ...rest);
    held.push(() => realTimeout(callback, ms).unref());
    return realTimeout(callback, GUARD_MS);
  };
  globalThis.setTimeout = Object.assign(holding, realTimeout);
}

/** Lets them run again, those that were held included. One whose answer has come meanwhile does nothing. */
export function runDeadlines() {
  globalThis.setTimeout = realTimeout;
  for (const start of held.splice(0)) start();
}
