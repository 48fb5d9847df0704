import type { RequestHandler } from 'express';
import { BindingError } from '../base/errors';
import { Audience } from '../mapper/audience';
import { Exchange } from './exchange';
import { attempt } from './flow';
import { mayHaveBody } from './intake';
import { type AdviceOptions, Mount } from './mount';
import { receiveBody } from './receive';
import { isExpress4, roles } from './stack';
import { wrapResponse } from './wrap';

/** The middleware that parses JSON and form bodies, and puts the advice chain in front of `res.json`. */
export function advice(options: AdviceOptions = {}): RequestHandler {
  const mount = new Mount(options);

  const middleware: RequestHandler = function advice(req, res, next) {
    const exchange = Exchange.enter(req, res, mount);
    if (exchange.isSkipped) return next();
    wrapResponse(exchange);
    // As express.json() has it.
    if (isExpress4(req)) req.body ??= {};
    if (exchange.mount.settings.zoneOf) refuseBadZone(exchange);
    if (!mayHaveBody(exchange)) return next();
    attempt(
      () => receiveBody(exchange, mount),
      () => res.headersSent || next(),
      next,
    );
  };
  roles.set(middleware, mount);
  return middleware;
}

/** A bad zone is refused before any handler has acted. A function that needs later middleware gets its turn later. */
function refuseBadZone({ mount, req }: Exchange): void {
  try {
    void new Audience(mount.settings, req).zone;
  } catch (error) {
    if (error instanceof BindingError) throw error;
  }
}
