import { Socket } from 'node:net';
import { hasReader, isStream } from '../../base/streams';
import type { Step } from '../step';
import { Lifetime } from './lifetime';

/** How long a handler that pumps a stream by hand has for its first byte, before it is suspected of not doing so. */
const GRACE_MS = 1000;

const NOT_SENT =
  "A handler returned a stream that is not sent, because something else reads it: a 'data' or 'readable' listener, a pipe " +
  'or a reader. Return one that nothing reads; to count its bytes, return pipeline(stream, counter, () => {})';

/** Reports a returned stream that has a reader, unless that reader turns out to answer the request. */
export function reportIfUnsent(result: unknown, now: () => Step, canPump: boolean): void {
  if (!isStream(result) || result instanceof Socket || !hasReader(result)) return;
  const { req, res, caller } = now();
  if ((result as object) === req) return;
  const report = () => {
    // Whatever is piped to the response listens for this.
    if (!res.headersSent && res.listenerCount('unpipe') === 0) caller.warn(NOT_SENT);
  };
  if (canPump) {
    const timer = setTimeout(report, GRACE_MS);
    Lifetime.of(res).onEnd(() => clearTimeout(timer));
  } else report();
}
