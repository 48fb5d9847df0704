import { isGeneratorObject } from 'node:util/types';
import type { NextFunction, RequestHandler } from 'express';
import type { ResponseTypes, RouteContract } from '../advice/advice';
import { Reply } from '../advice/reply';
import { check, is, within } from '../base/options';
import { isStream } from '../base/streams';
import type { WireType } from '../base/type';
import { attempt } from './attempt';
import { checkContract } from './contract';
import { Endpoint } from './endpoint';
import { Exchange } from './exchange';
import type { RouteHandler } from './handler-types';
import { withRole } from './layers';
import { prepare } from './prepare';
import { isAnswer, sendAnswer, throwIfError } from './response/answer';
import { reportIfUnsent } from './response/claimed-stream';
import { own, ownUnsent } from './response/owner';
import { silenceWatcher } from './response/unanswered';

const THROWN_REPLY =
  'A handler threw a reply(), which is no error; return it, or throw new ApiError(status, message, { data })';

/**
 * Makes an Express handler that converts and validates the request by the types in `contract`, calls `handler`, and
 * sends what `handler` returns. Invalid input gets a 400 by default, and `handler` does not run. `advice()` must be
 * mounted first.
 *
 * Without a `handler`, it is a middleware that passes the converted request on. Most mistakes in the contract or its
 * classes throw here, at start-up.
 *
 * @example
 * `class Item { @AsString() name!: string; @AsInt() @Min(1) qty!: number }`
 * ```ts
 * app.put('/items/:id', route({ params: { id: BigInt }, body: Item, returns: Item }, ({ params, body }) => {
 *   console.log(params.id, body.qty); // a bigint and a number
 *   return body;
 * }));
 * ```
 */
export function route<
  const Params extends WireType | undefined = undefined,
  const Query extends WireType | undefined = undefined,
  const Headers extends WireType | undefined = undefined,
  const Body extends WireType | undefined = undefined,
  const Returns extends WireType | undefined = undefined,
  const Cookies extends WireType | undefined = undefined,
  const Responses extends ResponseTypes | undefined = undefined,
  const Status extends number = number,
>(
  contract: RouteContract<Params, Query, Headers, Body, Returns, Cookies, Responses, Status>,
  handler?: NoInfer<RouteHandler<Params, Query, Headers, Body, Returns, Cookies, Responses, Status>>,
): RequestHandler {
  const endpoint = within('route()', () => {
    if (handler !== undefined) check('the handler', handler, is.function);
    return new Endpoint(checkContract(contract as RouteContract));
  });
  const { status } = contract;
  const watchSilence = silenceWatcher();

  function handle(exchange: Exchange, next: NextFunction): void {
    const { req, res } = exchange;
    if (res.headersSent) return;
    if (status) res.status(status);
    if (!handler) {
      exchange.body.job?.handOver(undefined);
      next();
      return;
    }
    let hasPassedOn = false;
    const passOn: NextFunction = (signal?: unknown) => {
      hasPassedOn = true;
      // A generator runs only after it has been returned, and its end must not then pass for an empty list.
      const { returned } = state;
      if (isGeneratorObject(returned) && !own(returned, exchange.now()).hasBegun) exchange.responder.cancelRows();
      next(signal);
    };
    const state = exchange.responder.handler;
    state.isRunning = true;
    const send = (result: unknown) => {
      state.isRunning = false;
      state.returned = result;
      if (result === res) return;
      if (hasPassedOn) return void (isStream(result, true) && ownUnsent(result, exchange.now()));
      throwIfError(result);
      // A handler that does not even take `res` has no other way to answer, and would hang the request.
      const isOwed = handler.length === 1 || (handler.length === 0 && status === 204);
      if (isAnswer(result, req)) return sendAnswer(result, exchange, next);
      reportIfUnsent(result, () => exchange.now(), !isOwed);
      if (isOwed && !res.headersSent) res.json(null);
      else if (result === undefined && !res.headersSent) watchSilence(exchange, () => hasPassedOn);
    };
    const call = (): unknown => {
      const result = handler(req as never, res, passOn);
      exchange.body.job?.handOver(result);
      return result;
    };
    attempt(call, send, (error?: unknown) => {
      if (error instanceof Reply) exchange.now().caller.warn(THROWN_REPLY);
      next(error);
    });
  }

  const middleware: RequestHandler = function expressAdviceRoute(_req, res, next) {
    const exchange = Exchange.of(res);
    if (!exchange) return next(new Error('route() needs app.use(advice()) before it'));
    exchange.arrive(endpoint, next);
    exchange.responder.intercept();
    attempt(
      () => prepare(exchange, endpoint, exchange.chooseView(endpoint)),
      () => handle(exchange, next),
      next,
    );
  };
  return withRole(middleware, endpoint);
}
