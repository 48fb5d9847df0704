import type { Request, Response } from 'express';
import type { ApiError, Issue, RequestPart } from '../base/errors';
import type { WireType } from '../base/type';
import type { Awaitable } from '../base/values';
import type { NamingStrategy } from '../decorators/naming';
import type { Format } from '../formats/format';
import type { FieldContext, JsonSchema } from '../kinds/kind';
import type { BindOptions } from '../mapper/read/bind';

export type ResponseTypes = { readonly [status: number]: WireType | null };

/**
 * What a route takes and what it answers with: the first argument of `route()`. Each type in it is a class, `String`,
 * `Number`, `Boolean`, `Date`, `BigInt`, `[type]` for a list, or `{ key: type }`.
 */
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
  /** The type of the path parameters, such as `{ id: BigInt }`. `req.params` holds the converted values. */
  params?: Params;
  /** The type of the query string. `req.query` holds the converted values. */
  query?: Query;
  /**
   * The type of the headers to read. `req.boundHeaders` holds the converted values, and `req.headers` stays as it is.
   */
  headers?: Headers;
  /**
   * The type of the cookies to read. `req.boundCookies` holds the converted values. Other cookies are ignored, and
   * signatures are not checked.
   */
  cookies?: Cookies;
  /** The type of the request's body. `req.body` holds the converted value. */
  body?: Body;
  /**
   * The type of the data in a response with a status under 400. The handler may return plain database rows: only the
   * fields that the type declares are sent. `Blob` declares a download.
   */
  returns?: Returns;
  /**
   * How the keys of the plain rows that the handler returns are spelt, such as `'snake_case'`. Default: the app's
   * `rowNaming`.
   */
  rowNaming?: NamingStrategy;
  /** The HTTP status of a successful response, such as 201. Default: 200. */
  status?: Status;
  /**
   * The route's other statuses, each with the type of its data, or `null` if it has none: `{ 404: null, 409: Clash }`.
   * To answer with one, return `reply(data, { status })` or throw an `ApiError`.
   */
  responses?: Responses;
  /** The HTTP status for input that fails validation, such as 422. Default: the app's `invalidStatus`, else 400. */
  invalidStatus?: number;
  /** The wrapper around this route's responses, or `false` to send the bare data. Default: the app's `envelope`. */
  envelope?: Envelope | false;
  /**
   * Formats besides JSON for a list in `returns` or `body`, such as `[csv(), xlsx()]`. A client chooses the response's
   * format with `?format=` or `Accept`.
   */
  formats?: readonly Format[];
  /** Hooks for this route alone. They run after the app's hooks. */
  use?: readonly Advice[];
  /**
   * Additions to the route's OpenAPI operation, such as `summary` and `tags`, or `false` to leave the route out of the
   * document.
   */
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
  /**
   * The `@Expose({ groups })` groups whose fields this route reads and writes, or a function that gives them for a
   * request, such as `(req) => req.user.role`. The function must not be async. Default: the `groups` of
   * `transformOptions`. With neither, fields that have groups are left out.
   */
  view?: Contract['view'] | ((req: Request) => Contract['view'] | null);
}

/** The request that is being handled, as hooks, envelopes and formats are given it. */
export interface AdviceContext extends FieldContext {
  /** The Express request. */
  readonly req: Request;
  /** The Express response, for setting the status and headers. Keep a request's state in `res.locals`. */
  readonly res: Response;
  /**
   * The contract that was given to `route()`, or `undefined` until the request reaches a `route()`. If its `view` is a
   * function, this holds the function's result.
   */
  readonly contract: Contract | undefined;
  /** The name of the response's format: `'json'`, or one of the contract's `formats`. */
  readonly format?: string;
  /**
   * Use this instead of `JSON.stringify`. It keeps every digit of the longs and decimals that are written as JSON
   * numbers.
   */
  stringify(document: unknown): string;
}

/** The second argument of the `afterBind` hook. */
export interface BindContext extends AdviceContext {
  /** Which part of the request the hook is called for, such as `'body'` or `'query'`. */
  readonly in: RequestPart;
}

// biome-ignore lint/suspicious/noExplicitAny: as with req.body, a hook knows best what passes through it
type Data = any;

/**
 * A set of hooks that run while a request is read and its response is written. List it in the `use` option of
 * `advice()` or of a route. Each hook may be async, and returns a replacement for its value, or `undefined` to keep the
 * value.
 *
 * @example
 * ```ts
 * const stamped: Advice = { beforeSend: (document) => ({ ...document, sentAt: Date.now() }) };
 * app.use(advice({ use: [stamped] }));
 * ```
 */
export interface Advice {
  /** Called before each of the other hooks. Return a falsy value to skip that hook. Default: every hook runs. */
  supports?(context: AdviceContext): unknown;
  /** Called when a POST, PUT or PATCH has no body. Return a body to use instead. */
  handleEmptyBody?(context: AdviceContext): unknown;
  /**
   * Called with the body's bytes, decompressed but not yet parsed, as for checking a signature or decrypting. It sees
   * JSON, forms, and files in the route's `formats`, but not a body that another parser has read.
   */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook that only checks returns nothing
  beforeBodyRead?(bytes: Buffer, context: AdviceContext): Awaitable<Uint8Array | string | undefined | void>;
  /** Called with the parsed body, before it is converted and validated. */
  afterBodyRead?(body: Data, context: AdviceContext): unknown;
  /**
   * Called when the whole request is converted and valid, once for each part that the contract names. `context.in` says
   * which part `dto` is.
   */
  afterBind?(dto: Data, context: BindContext): unknown;
  /** Called with the value that the handler returned or gave to `res.json`, before it is converted and wrapped. */
  beforeBodyWrite?(value: Data, context: AdviceContext): unknown;
  /**
   * Called with the finished document in its envelope, for errors too. If you return a string or a `Buffer`, it is sent
   * as it is.
   */
  beforeSend?(document: Data, context: AdviceContext): unknown;
  /** Called when an error reaches `adviceErrors()`. Return an `ApiError` to answer with that instead. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook that only logs returns nothing
  handleError?(error: Data, context: AdviceContext): Awaitable<ApiError | undefined | void>;
}

/** The result of a request, from which an {@link Envelope} makes the response's body. */
export interface Outcome {
  /** Whether the status is under 400. */
  success: boolean;
  /** The HTTP status. */
  status: number;
  /** The `code` that was given to `reply` or `ApiError`, else the HTTP status. */
  code: number | string;
  /** The message of the `reply` or the error, else the status text, such as `OK`, in the request's language. */
  message: string;
  /** The response's data, already converted and labelled, or `null` if there is none. */
  data: unknown;
  /** True if the route's `returns` is a `pageOf`, so that `data` is `{ total, rows }`. */
  isPage?: boolean;
  /** What is wrong with the input, if it was refused. */
  errors?: Issue[] | undefined;
}

/**
 * A function that wraps the data or the error of each response in your API's common shape. It may also set the status
 * and headers on `context.res`. `envelopes` has ready-made ones.
 *
 * @example
 * ```ts
 * const envelope: Envelope = ({ success, data, message }) => (success ? { result: data } : { error: message });
 * app.use(advice({ envelope }));
 * ```
 */
export interface Envelope {
  (outcome: Outcome, context: AdviceContext): unknown;
  /**
   * Gives the JSON Schema of the wrapped response, for OpenAPI. Without it, `openApi` calls the envelope with sample
   * outcomes. So you need it only if the envelope is async, reshapes the data or needs a real request.
   */
  schema?: (parts: {
    /** Whether the schema is wanted for a status under 400. */
    success: boolean;
    /** The HTTP status. It is absent when the schema is for an error of any status. */
    status?: number;
    /** The schema of the outcome's `data`. */
    data: JsonSchema;
    /** The schema of the outcome's `errors`. */
    errors: JsonSchema;
    /** True if the route's `returns` is a `pageOf`. */
    isPage?: boolean;
  }) => JsonSchema;
}
