import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import type { NextFunction } from 'express';
import type { Observable } from 'rxjs';
import { type Awaitable, andThen, isThenable, rethrowing } from '../base/values';
import { cut } from '../express/response/pump';
import { bindRequest } from './binding';
import { advised, asException, logger } from './exceptions';
import type { Handler } from './handler';
import { enhancersOf, KEYS, type Method } from './metadata';
import { rxjs } from './peers';
import { writeResult } from './results';
import { Visit } from './visit';

// NestJS runs global interceptors, then a class's, then a method's. Results are written outside the last two, which may map
// entities. Input is bound inside them, since FileInterceptor reads the body. Both interceptors stay in a controller's
// metadata, and do nothing in an app without the module.

const visitOf = (context: ExecutionContext) =>
  context.getType() === 'http' ? Visit.of(context.getArgByIndex(1)) : undefined;

const outer: NestInterceptor = {
  intercept(context, next) {
    const visit = visitOf(context);
    if (!visit) return next.handle();
    const handler = visit.site.handlerOf(context.getClass(), context.getHandler());
    const results = rxjs.defer(() => {
      arrive(visit, handler, context.getArgByIndex(2));
      return bindsInside.has(handler) ? next.handle() : afterBinding(visit, next);
    });
    const write = (result: unknown) => observe(writeResult(result, handler, visit));
    const fail = (error: unknown) =>
      observe(
        andThen(advised(error, visit.exchange), ({ thrown }) => {
          throw thrown;
        }),
      );
    return (handler.answers === 'itself' ? results : results.pipe(rxjs.concatMap(write))).pipe(rxjs.catchError(fail));
  },
};

const inner: NestInterceptor = {
  intercept(context, next) {
    const visit = visitOf(context);
    return visit ? afterBinding(visit, next) : next.handle();
  },
};

/** The handlers that have interceptors of the app's. For the others, one of ours does both jobs. */
const bindsInside = new WeakSet<Handler>();

/** The app's own interceptors on a method and its class. */
export function interceptorsOf(method: Method): unknown[] {
  return enhancersOf(method, KEYS.interceptors).filter((each) => each !== outer && each !== inner);
}

export function attachInterceptors(handler: Handler): void {
  const { method } = handler;
  const others = (target: object, ours: object): unknown[] =>
    (Reflect.getMetadata(KEYS.interceptors, target) ?? []).filter((each: unknown) => each !== ours);
  Reflect.defineMetadata(KEYS.interceptors, [outer, ...others(method.owner, outer)], method.owner);
  if (interceptorsOf(method).length === 0) return;
  bindsInside.add(handler);
  Reflect.defineMetadata(KEYS.interceptors, [...others(method.callback, inner), inner], method.callback);
}

function arrive(visit: Visit, handler: Handler, next: NextFunction): void {
  // An interceptor that tries again comes here a second time.
  if (visit.at?.handler === handler) return;
  const { exchange } = visit;
  const { req, res, responder } = exchange;
  const { endpoint, serializer, takesNext } = handler;
  const onward = req.next as NextFunction;
  // Only a handler that can pass the request on needs its contract to end with its route, which costs a search.
  for (const each of serializer ? [serializer, endpoint] : [endpoint]) exchange.arrive(each, takesNext ? next : onward);
  responder.intercept();
  responder.passed((error) => failLate(error, visit, onward));
  visit.at = { handler, viewed: exchange.chooseView(endpoint), replaced: new Map() };
  if (endpoint.contract.status) res.status(endpoint.contract.status);
}

/** For a response that fails after NestJS has handed it over. NestJS 11 would end half a stream as if it were whole. */
export function failLate(error: unknown, { exchange }: Visit, next: NextFunction): void {
  const { res, responder } = exchange;
  responder.cancelRows();
  if (!res.headersSent) {
    andThen(advised(error, exchange), ({ thrown }) => next(thrown));
    return;
  }
  if (asException(error, exchange) === error) logger.error(error);
  if (!res.writableEnded) cut(res);
}

function afterBinding({ at, exchange }: Visit, next: CallHandler): Observable<unknown> {
  if (!at) return next.handle();
  if (at.refusal) throw at.refusal.error;
  const bound = rethrowing(
    () => bindRequest(at, exchange),
    (error) => {
      at.refusal = { error: asException(error, exchange) };
      throw at.refusal.error;
    },
  );
  // A hook may have answered.
  const proceed = () => (exchange.responder.isBusy ? rxjs.of(undefined) : next.handle());
  return isThenable(bound) ? rxjs.from(bound).pipe(rxjs.mergeMap(proceed)) : proceed();
}

function observe(value: Awaitable<unknown>): PromiseLike<unknown> | unknown[] {
  return value instanceof Promise ? value : [value];
}
