import type { RequestHandler } from 'express';
import { BindingError } from '../base/errors';
import { attempt } from './attempt';
import { Exchange } from './exchange';
import { isExpress4, withRole } from './layers';
import { errorPageWatcher } from './misplaced';
import { type AdviceOptions, Mount } from './mount';
import { receiveBody } from './request/receive-body';
import type { Step } from './step';

/**
 * Makes the middleware that sets this library up for an app or a router. Mount it before the routes, in place of
 * `express.json()` and `express.urlencoded()`.
 *
 * It parses JSON and form bodies. It also converts what handlers pass to `res.json`, and wraps that in an envelope, by
 * default `{ success, code, message, data }`.
 *
 * @example
 * ```ts
 * const app = express();
 * app.use(advice({ timeZone: 'Europe/Berlin' }));
 * app.get('/orders', route({ returns: [Order] }, () => orders));
 * app.use(adviceErrors());
 * ```
 */
export function advice(options: AdviceOptions = {}): RequestHandler {
  return middlewareOf(new Mount(options));
}

export function middlewareOf(mount: Mount): RequestHandler {
  const watchForErrorPage = errorPageWatcher();

  const middleware: RequestHandler = function expressAdvice(req, res, next) {
    const exchange = Exchange.enter(req, res, mount);
    const step = exchange.now();
    const { isSkipped } = step.config;
    if (!isSkipped) {
      exchange.responder.intercept();
      watchForErrorPage(req, res, step.caller.settings.warn);
      // As express.json() has it.
      if (isExpress4(req)) req.body ??= {};
      if (step.caller.settings.zoneOf) refuseBadZone(step);
    }
    if (isSkipped ? !exchange.body.isHeld : !exchange.body.isExpected) return next();
    attempt(
      () => receiveBody(exchange, step, mount),
      () => res.headersSent || next(),
      next,
    );
  };
  return withRole(middleware, mount);
}

/** A bad zone is refused before any handler has acted. A function that needs later middleware gets its turn later. */
function refuseBadZone({ caller }: Step): void {
  try {
    caller.checkZone();
  } catch (error) {
    if (error instanceof BindingError) throw error;
  }
}
