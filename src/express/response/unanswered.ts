import type { Exchange } from '../exchange';

/** How long a handler that answers from a callback has, before it is suspected of never doing so. */
const GRACE_MS = 2000;

/**
 * Makes the function that reports, once, a route whose handler has returned without an answer and stays silent. It watches
 * one request at a time, so a busy route that answers from callbacks pays for one timer in each period.
 */
export function silenceWatcher(): (exchange: Exchange, hasPassedOn: () => boolean) => void {
  let isFree = true;
  return (exchange, hasPassedOn) => {
    const { req, res, responder } = exchange;
    // Whatever is piped to the response listens for 'unpipe'.
    const isSilent = () => !res.headersSent && !responder.isBusy && !hasPassedOn() && !res.listenerCount('unpipe');
    if (!isFree || !isSilent()) return;
    isFree = false;
    const name = `${req.method} ${req.baseUrl}${req.route?.path ?? ''}`;
    const { caller } = exchange.now();
    const report = () => {
      if (!isSilent()) isFree = true;
      else
        caller.warn(
          `${name} has not answered: its handler returned nothing, and sent nothing in the next ${GRACE_MS / 1000} ` +
            'seconds. Return the data, or null if there is none. If it answers later on purpose, return res',
        );
    };
    setTimeout(report, GRACE_MS).unref();
  };
}
