import { STATUS_CODES } from 'node:http';
import type { ErrorRequestHandler, NextFunction, Request, RequestHandler, Response } from 'express';
import { linksOf, runChain } from '../advice/chain';
import { ApiError, BindingError } from '../base/errors';
import { checkOptions, is, within } from '../base/options';
import { attempt } from './attempt';
import { Exchange } from './exchange';
import { failureOf, showable } from './failures';
import { rolesIn, stopsAround, untilAnswered, withRole } from './layers';
import { reportRouteBehind } from './misplaced';
import { combine, Mount } from './mount';
import { Lifetime } from './response/lifetime';
import { cut } from './response/pump';
import type { Step } from './step';

/** Options of `adviceErrors`. */
export interface AdviceErrorsOptions {
  /**
   * Called with each error that is hidden from the client, so that you can log it. That includes what a validation rule
   * or a transform threw on a client's value. Default: writes to standard error.
   */
  onError?: (error: unknown, req: Request) => unknown;
}

/** Headers that described the response that will now not be sent. */
const STALE_HEADERS = [
  'Content-Type',
  'Content-Length',
  'Content-Disposition',
  'Content-Encoding',
  'Content-Range',
  'ETag',
  'Last-Modified',
  'Location',
];

/**
 * Makes the middleware that answers errors and unknown routes in the app's envelope. Mount it after all routes.
 *
 * The client sees the message of an `ApiError`, of invalid input, and of a 4xx from http-errors. An unexpected error
 * becomes a 500 with a fixed message, and goes to `onError`.
 *
 * @example
 * ```ts
 * app.use(adviceErrors({ onError: (error, req) => console.error(req.path, error) }));
 * ```
 */
export function adviceErrors(options: AdviceErrorsOptions = {}): [RequestHandler, ErrorRequestHandler] {
  within('adviceErrors()', () => checkOptions(options, { onError: is.function }));
  const { onError = (error, req) => console.error('%s %s failed:', req.method, req.baseUrl + req.path, error) } =
    options;
  const defaults = new Mount({});
  const role = {};

  function report(error: unknown, req: Request): void {
    new Promise((resolve) => resolve(onError(error, req))).catch((failure) =>
      console.error('onError failed:', failure, error),
    );
  }

  /** An error may come from before `advice()`, which Express then passes over. Its options still hold. */
  function exchangeOf(req: Request, res: Response): Exchange {
    const passed = () => rolesIn(untilAnswered(stopsAround(req, role)?.before ?? []));
    return (
      Exchange.of(res) ??
      Exchange.enter(req, res, combine(passed().filter((each) => each instanceof Mount)) ?? defaults)
    );
  }

  function handle(error: unknown, exchange: Exchange): void {
    const { req, res } = exchange;
    if (Lifetime.isAbort(res, error)) return;
    exchange.responder.cancelRows();
    if (res.headersSent) {
      report(error, req);
      if (!res.writableEnded) cut(res);
      return;
    }
    for (const name of STALE_HEADERS) res.removeHeader(name);
    if (error instanceof BindingError) for (const fault of error.faults) report(fault, req);
    const step = exchange.now();
    step.caller.pin({ forgivesZone: true });
    const answer = ({ value }: { value: unknown }) => {
      const shown = showable(value, step);
      if (!shown) report(value, req);
      if (!res.headersSent) send(shown ?? new ApiError(500, STATUS_CODES[500] as string), exchange, step);
    };
    const hookFailed = (thrown: unknown) => {
      if (thrown !== error && !showable(thrown, step) && !showable(error, step)) report(error, req);
      answer({ value: thrown });
    };
    attempt(() => runChain(linksOf(step.config.advices, 'handleError'), error, step.context()), answer, hookFailed);
  }

  function send(error: ApiError, exchange: Exchange, step: Step): void {
    const failure = failureOf(error, step);
    step.res.status(failure.status);
    exchange.responder.sendFailure(step.failing(), failure, error.data, (cause) => handle(cause, exchange));
  }

  /** Express itself answers OPTIONS for a path that has routes. If we cannot see them, that is left to it. */
  function isForExpress(req: Request): boolean {
    const stops = req.method === 'OPTIONS' && stopsAround(req, role);
    return stops !== false && (!stops || [...stops.before, ...stops.after].some((stop) => stop.is === 'route'));
  }

  function notFound(req: Request, res: Response, next: NextFunction): void {
    const exchange = exchangeOf(req, res);
    if (res.headersSent) exchange.responder.passed((error) => handle(error, exchange));
    else if (exchange.now().config.isSkipped || isForExpress(req)) next();
    else {
      reportRouteBehind(req, role, exchange.now().caller.settings.warn);
      handle(new ApiError(404, STATUS_CODES[404] as string), exchange);
    }
  }

  function onFailure(error: unknown, req: Request, res: Response, next: NextFunction): void {
    const exchange = exchangeOf(req, res);
    exchange.responder.passed((later) => handle(later, exchange));
    if (exchange.now().config.isPlain) next(error);
    else handle(error, exchange);
  }

  return [withRole(notFound, role), withRole(onFailure, role)];
}
