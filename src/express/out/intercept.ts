import type { Response } from 'express';
import type { Exchange } from './exchange';
import { Responder } from './respond';
import { isExpress4 } from './stack';

/** Puts the chain in front of `res.json`, and of `res.jsonp`, which does not go through it. */
export function wrapResponse(exchange: Exchange): void {
  if (exchange.sendJson) return;
  const { res } = exchange;
  exchange.sendJson = res.json;
  res.json = wrapped(exchange, res.json);
  res.jsonp = wrapped(exchange, res.jsonp);
}

function wrapped(exchange: Exchange, send: Response['json']): Response['json'] {
  return (...args: unknown[]) => {
    const { req, res, current } = exchange;
    if (exchange.phase === 'sending' || (exchange.isSkipped && current.length === 0))
      return send.apply(res, args as [unknown]);

    let [value] = args;
    if (args.length === 2 && isExpress4(req)) {
      const isStatusLast = typeof args[1] === 'number';
      res.statusCode = args[isStatusLast ? 1 : 0] as number;
      value = args[isStatusLast ? 0 : 1];
    }
    // Express sends no body with these, and throws as usual at a second response.
    if (res.headersSent || res.statusCode === 204 || res.statusCode === 304) return send.call(res, null);

    // Taken now: by the time a waiting response fails, Express may have moved on and cleared `req.next`.
    const arrival = current.at(-1);
    const next = arrival?.route && exchange.broken.count === 0 ? arrival.next : req.next;
    new Responder(exchange, send, (error) =>
      (exchange.passedErrorHandler ?? next ?? ((cause) => res.destroy(cause as Error)))(error),
    ).respond(value);
    return res;
  };
}
