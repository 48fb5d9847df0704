import { checkOptions, expecting, is, within } from '../base/options';
import type { Format } from './format';

/** Options of `sse`. */
export interface SseOptions {
  /**
   * With `true`, a request that asks for no particular format gets events instead of JSON. `EventSource` asks for
   * events by itself. Default: `false`.
   */
  default?: boolean;
  /**
   * After this many milliseconds without an event, a comment is sent, so that proxies keep the connection open.
   * Default: 15,000.
   */
  heartbeatMs?: number;
}

const HEARTBEAT = ':\n\n';
/** Node runs a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const DELAY = expecting(
  `a whole number from 1 to ${LONGEST_TIMER_MS}`,
  (value) => is.positive.test(value) && (value as number) <= LONGEST_TIMER_MS,
);

/**
 * Lets a route send its rows as server-sent events, for a browser's `EventSource`. Each row that the handler yields is
 * one event, whose data is the row's JSON.
 *
 * @example
 * ```ts
 * app.get('/orders/live', route({ returns: [Order], formats: [sse()] }, async function* (req) {
 *   for await (const [order] of on(emitter, 'order', { signal: signalOf(req) })) yield order;
 * }));
 * ```
 */
export function sse(options: SseOptions = {}): Format {
  within('sse()', () => checkOptions(options, { default: is.boolean, heartbeatMs: DELAY }));
  const { heartbeatMs = 15_000 } = options;
  return {
    name: 'sse',
    mediaType: 'text/event-stream',
    default: options.default,
    startsEarly: true,
    async *write(batches, { res, stringify }) {
      if (!res.headersSent) {
        if (!res.get('Cache-Control')) res.set('Cache-Control', 'no-store');
        res.set('X-Accel-Buffering', 'no');
      }
      for await (const rows of withPauses(batches, heartbeatMs))
        yield rows ? rows.map((row) => `data: ${stringify(row)}\n\n`).join('') : HEARTBEAT;
    },
  };
}

/** Gives the items, and `undefined` each time that none has come for `ms`. */
async function* withPauses<T>(items: AsyncIterable<T>, ms: number): AsyncGenerator<T | undefined> {
  const iterator = items[Symbol.asyncIterator]();
  for (;;) {
    // Racing `next` against each timer would leave something on it for every pause, and it may wait for days.
    const next = iterator.next();
    let hasSettled = false;
    let wake = () => {};
    const onSettled = () => {
      hasSettled = true;
      wake();
    };
    next.then(onSettled, onSettled);
    while (!hasSettled) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        wake = resolve;
        timer = setTimeout(resolve, ms);
      });
      clearTimeout(timer);
      if (!hasSettled) yield undefined;
    }
    const { done, value } = await next;
    if (done) return;
    yield value;
  }
}
