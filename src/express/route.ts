import type { NextFunction, Request, RequestHandler, Response } from 'express';
import type { Contract } from '../advice/advice';
import { type Link, linksOf, runChain } from '../advice/chain';
import type { Reply } from '../advice/reply';
import { check, is, within } from '../base/options';
import type { Infer, Loaded, WireType } from '../base/type';
import { type Awaitable, andThen } from '../base/values';
import { bind, type Input } from '../mapper/read/bind';
import { Endpoint } from './endpoint';
import { Exchange } from './exchange';
import { attempt } from './flow';
import { mayHaveBody } from './intake';
import { deliver, inputOf } from './parts';
import { receiveBody } from './receive';
import { roles } from './stack';
import { wrapResponse } from './wrap';

type Bound<T, Otherwise> = [T] extends [undefined] ? Otherwise : Infer<T>;

/** A request whose parts are bound to a contract's types. */
export type BoundRequest<Params = undefined, Query = undefined, Headers = undefined, Body = undefined> = Request<
  Bound<Params, Request['params']>,
  unknown,
  Bound<Body, Request['body']>,
  Bound<Query, Request['query']>
> & {
  /** The contract's `headers`, bound. */
  boundHeaders: Bound<Headers, undefined>;
};

type Result<Returns> = [Returns] extends [undefined] ? unknown : Loaded<Infer<Returns>> | null;

/** A route's handler. It calls `res.json`, or returns the value to send. */
export type RouteHandler<
  Params = undefined,
  Query = undefined,
  Headers = undefined,
  Body = undefined,
  Returns = undefined,
> = (
  req: BoundRequest<Params, Query, Headers, Body>,
  res: Response,
  next: NextFunction,
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler that calls res.json returns nothing
) => Awaitable<Result<Returns> | Reply<Result<Returns>> | Response | undefined | void>;

/**
 * A plain Express handler that binds and validates a request by a contract, then calls `handler`. Without a handler it
 * is a middleware. The classes are planned here, so a mistake in them fails at start-up.
 */
export function route<
  const Params extends WireType | undefined = undefined,
  const Query extends WireType | undefined = undefined,
  const Headers extends WireType | undefined = undefined,
  const Body extends WireType | undefined = undefined,
  const Returns extends WireType | undefined = undefined,
>(
  contract: Contract<Params, Query, Headers, Body, Returns>,
  handler?: NoInfer<RouteHandler<Params, Query, Headers, Body, Returns>>,
): RequestHandler {
  const endpoint = within('route()', () => {
    if (handler !== undefined) check('the handler', handler, is.function);
    return new Endpoint(contract as Contract);
  });
  const { status } = contract;

  function handle(req: Request, res: Response, next: NextFunction): void {
    if (res.headersSent) return;
    if (status) res.status(status);
    if (!handler) {
      next();
      return;
    }
    let hasPassedOn = false;
    const passOn: NextFunction = (signal?: unknown) => {
      hasPassedOn = true;
      next(signal);
    };
    const send = (result: unknown) => {
      if (result === res || hasPassedOn) return;
      // A handler that does not even take `res` has no other way to answer, and would hang the request.
      const isOwed = handler.length === 1 || (handler.length === 0 && status === 204);
      if (result !== undefined || (isOwed && !res.headersSent)) res.json(result);
    };
    attempt(() => handler(req as never, res, passOn) as unknown, send, next);
  }

  const middleware: RequestHandler = function route(req, res, next) {
    const exchange = Exchange.of(res);
    if (!exchange) return next(new Error('route() needs app.use(advice()) before it'));
    exchange.arrive(endpoint, next);
    wrapResponse(exchange);
    attempt(
      () => prepare(exchange, endpoint),
      () => handle(req, res, next),
      next,
    );
  };
  roles.set(middleware, endpoint);
  return middleware;
}

function prepare(exchange: Exchange, endpoint: Endpoint): Awaitable<unknown> {
  const { settings } = exchange.mount;
  // Both may throw, which must happen before the handler has acted.
  const { binders } = endpoint.under(settings);
  void exchange.audience.zone;
  const needsBody = endpoint.shapes.body !== undefined || (mayHaveBody(exchange) && !exchange.isSkipped);
  return andThen(needsBody ? receiveBody(exchange, endpoint) : undefined, () => {
    if (binders.length === 0 || exchange.res.headersSent) return undefined;
    const inputs = binders.map((binder) => inputOf(exchange, binder));
    const links: Link[] = [
      () => bind(inputs, exchange.audience),
      ...inputs.map((input, index) => delivering(exchange, input, index)),
    ];
    return runChain(links, undefined, exchange.context);
  });
}

/** The link that passes one bound part through `afterBind`, and on to the handler. */
function delivering(exchange: Exchange, input: Input, index: number): Link {
  return (values) => {
    const context = Object.assign(exchange.context, { in: input.binder.part });
    const advised = runChain(linksOf(exchange.advices, 'afterBind'), (values as unknown[])[index], context);
    return andThen(advised, ({ value }) => deliver(exchange, input, value));
  };
}
