import type { Response } from 'express';
import type { Reply } from '../advice/reply';
import type { Stream } from '../base/streams';
import type { Endpoint } from '../express/endpoint';
import type { Exchange } from '../express/exchange';
import type { Handler } from './handler';

/** What the requests of one app share. */
export interface Site {
  /** The handler that NestJS is about to call. */
  handlerOf(controller: object, callback: object): Handler;
  /** Whether the app has global interceptors, which see a result after it is written. */
  readonly hasInterceptors: boolean;
}

/** A request at one handler, which an interceptor may call more than once. */
export interface Arrival {
  readonly handler: Handler;
  readonly viewed: Endpoint;
  /** The parts in which values were converted by key, as they were before. */
  readonly replaced: Map<'body' | 'query' | 'params', unknown>;
  /** Why binding has failed. A body that was refused is gone, so a further try must fail alike. */
  refusal?: { readonly error: unknown };
}

const KEY = Symbol('express-advice/nest');

/** One request's way through NestJS. A request that has none is to an app without the module. */
export class Visit {
  /** The handler that it has reached, and that one's contract in this caller's view. */
  at: Arrival | undefined;
  /** The handler's data, written. */
  written: Reply | undefined;
  /** Whether that data was an object. A `Date` is written as text, and must still leave as JSON. */
  wasObject = false;
  /** The handler's result if it is rows or bytes, which no interceptor can wrap. Without a contract, they are shown a stream. */
  held: { readonly result: unknown; readonly shown?: Stream } | undefined;

  constructor(
    readonly site: Site,
    readonly exchange: Exchange,
  ) {
    exchange.responder.keepsErrorsWhole = true;
    (exchange.res as { [KEY]?: Visit })[KEY] = this;
  }

  static of(res: Response): Visit | undefined {
    return (res as { [KEY]?: Visit })[KEY];
  }
}
