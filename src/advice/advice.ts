import type { Request, Response } from 'express';
import type { ApiError, Issue, RequestPart } from '../base/errors';
import type { WireType } from '../base/type';
import type { Awaitable } from '../base/values';
import type { NamingStrategy } from '../decorators/naming';
import type { Format } from '../formats/format';
import type { FieldContext, JsonSchema } from '../kinds/kind';
import type { BindOptions } from '../mapper/read/bind';

export type ResponseTypes = { readonly [status: number]: WireType | null };

/** What a route takes and gives. */
export interface Contract<
  Params = WireType,
  Query = WireType,
  Headers = WireType,
  Body = WireType,
  Returns = WireType,
  Cookies = WireType,
  Responses = ResponseTypes,
  Status = number,
> extends BindOptions {
  /** The type of `req.params`. */
  params?: Params;
  /** The type of `req.query`. */
  query?: Query;
  /** The type of `req.boundHeaders`. `req.headers` stays as it is. */
  headers?: Headers;
  /** The type of `req.boundCookies`. Other cookies are left alone. */
  cookies?: Cookies;
  /** The type of `req.body`. */
  body?: Body;
  /**
   * What a response with a status under 400 is written as. Plain rows will do, and only declared fields leave. `Blob`
   * declares a download.
   */
  returns?: Returns;
  /** How the keys of those rows are spelt, in place of the app's. */
  rowNaming?: NamingStrategy;
  /** The status of a success. Default: 200. */
  status?: Status;
  /** The type of the data of each further status, or `null` for none: `{ 200: User, 404: null, 409: Clash }`. */
  responses?: Responses;
  /** The status of input that was read but is not valid, such as 422, in place of the app's. */
  invalidStatus?: number;
  /** In place of the app's. */
  envelope?: Envelope | false;
  /** More ways for a list in `returns` or `body` to travel, such as `csv()`. */
  formats?: readonly Format[];
  /** Advice for this route, run after the app's. */
  use?: readonly Advice[];
  /** More for the route's OpenAPI operation, such as `summary` and `tags`, or `false` to leave the route out. */
  openApi?: Record<string, unknown> | false;
}

/** A contract as `route` takes it, whose view may depend on the caller. */
export interface RouteContract<
  Params = WireType,
  Query = WireType,
  Headers = WireType,
  Body = WireType,
  Returns = WireType,
  Cookies = WireType,
  Responses = ResponseTypes,
  Status = number,
> extends Omit<Contract<Params, Query, Headers, Body, Returns, Cookies, Responses, Status>, 'view'> {
  /** class-transformer's groups, or a function that gives this caller's. Without a view, no grouped field travels. */
  view?: Contract['view'] | ((req: Request) => Contract['view'] | null);
}

/** What hooks and envelopes can see. */
export interface AdviceContext extends FieldContext {
  readonly req: Request;
  readonly res: Response;
  /** The route's contract, once the request has reached its `route()`. A `view` function is replaced by its answer. */
  readonly contract: Contract | undefined;
  /** The name of the response's format: `'json'`, or one of the contract's `formats`. */
  readonly format?: string;
  /** `JSON.stringify` that keeps the digits of longs and decimals that are written as numbers, on Node 20 too. */
  stringify(document: unknown): string;
}

/** The context of `afterBind`. */
export interface BindContext extends AdviceContext {
  /** The part of the request that was bound. */
  readonly in: RequestPart;
}

// biome-ignore lint/suspicious/noExplicitAny: as with req.body, a hook knows best what passes through it
type Data = any;

/** Hooks around a request's body and its response. Each may be async, and returns a replacement or `undefined`. */
export interface Advice {
  /** Asked before each of the other hooks, which runs only on a truthy answer. */
  supports?(context: AdviceContext): unknown;
  /** A POST, PUT or PATCH has no body. Return one to use. */
  handleEmptyBody?(context: AdviceContext): unknown;
  /** The bytes of a JSON or form body have arrived, decompressed. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook that only checks returns nothing
  beforeBodyRead?(bytes: Buffer, context: AdviceContext): Awaitable<Uint8Array | string | undefined | void>;
  /** The body has been parsed. */
  afterBodyRead?(body: Data, context: AdviceContext): unknown;
  /** A part of the request has been converted, and the whole request is valid. */
  afterBind?(dto: Data, context: BindContext): unknown;
  /** `res.json` was called with this value. */
  beforeBodyWrite?(value: Data, context: AdviceContext): unknown;
  /** The document, of an error too, is labelled and wrapped. A string or Buffer that is returned is sent as it is. */
  beforeSend?(document: Data, context: AdviceContext): unknown;
  /** An error has reached `adviceErrors`. Return an `ApiError` to show in its place. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook that only logs returns nothing
  handleError?(error: Data, context: AdviceContext): Awaitable<ApiError | undefined | void>;
}

/** What an envelope wraps. */
export interface Outcome {
  /** Whether the status is under 400. */
  success: boolean;
  /** The HTTP status. */
  status: number;
  /** The business code, else the status. */
  code: number | string;
  message: string;
  /** Written and labelled. Null if there is none. */
  data: unknown;
  /** The route `returns` a `pageOf`, so `data` is `{ total, rows }`. */
  isPage?: boolean;
  /** The issues, if input was refused. */
  errors?: Issue[] | undefined;
}

/** Makes the document that is sent. It may also set the status and headers on `context.res`. */
export interface Envelope {
  (outcome: Outcome, context: AdviceContext): unknown;
  /** Describes the document for OpenAPI. Without it, the envelope is called with sample outcomes to see what it makes. */
  schema?: (parts: {
    success: boolean;
    status?: number;
    data: JsonSchema;
    errors: JsonSchema;
    isPage?: boolean;
  }) => JsonSchema;
}
