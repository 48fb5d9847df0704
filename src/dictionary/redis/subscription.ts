import { setTimeout as sleep } from 'node:timers/promises';
import type { CacheListener } from '../cache';
import { rejectOnAbort, withDeadline } from '../deadline';
import type { Driver, Subscriber } from './clients';

const CONNECT_WAIT_MS = 2000;
const PING_EVERY_MS = 500;
const PING_WAIT_MS = 1000;
const RETRY_MS = 200;
const LONGEST_RETRY_MS = 30_000;
/** What Redis says when asking again will not help until somebody changes its settings. */
const REFUSAL = /\b(?:NOPERM|NOAUTH|WRONGPASS|ERR)\b/;

/**
 * Keeps a subscription alive, and returns the function that ends it. A frozen server or a cut cable closes nothing, so
 * the connection is also pinged, and replaced when it stays silent.
 */
export function keepSubscribed(driver: Driver, channel: string, listener: CacheListener): () => Promise<void> {
  const closing = new AbortController();

  /** Runs one connection until it fails. */
  async function listen(attempt: number): Promise<never> {
    const ending = new AbortController();
    const end = (cause: unknown) => ending.abort(cause);
    const { signal } = ending;
    const ended = rejectOnAbort(signal);
    const inTime = <T>(work: Promise<T>, ms: number) =>
      withDeadline(Promise.race([work, ended]), ms, 'Redis', { unref: true });
    closing.signal.addEventListener('abort', end);
    let subscriber: Subscriber | undefined;
    try {
      subscriber = await inTime(driver.subscriber(attempt), CONNECT_WAIT_MS);
      await inTime(
        subscriber.subscribe(channel, (text) => listener.message(text), end),
        CONNECT_WAIT_MS,
      );
      listener.connected();
      for (;;) {
        await Promise.race([ended, sleep(PING_EVERY_MS, undefined, { signal, ref: false })]);
        await inTime(subscriber.ping(), PING_WAIT_MS);
      }
    } finally {
      closing.signal.removeEventListener('abort', end);
      subscriber?.destroy();
    }
  }

  async function supervise(): Promise<void> {
    let retryMs = RETRY_MS;
    for (let attempt = 0; !closing.signal.aborted; attempt++) {
      const cause = await listen(attempt).catch((error: unknown) => error);
      if (closing.signal.aborted) return;
      const isRefused = REFUSAL.test(String(cause));
      const refusal = `Redis refuses the subscription to ${channel}; check the user's password and channel permissions`;
      listener.disconnected(isRefused ? new Error(`${refusal} (${String(cause)})`, { cause }) : cause);
      retryMs = isRefused ? Math.min(2 * retryMs, LONGEST_RETRY_MS) : RETRY_MS;
      await sleep(retryMs, undefined, { signal: closing.signal, ref: false }).catch(() => {});
    }
  }

  const running = supervise();
  return () => {
    closing.abort();
    return running;
  };
}
