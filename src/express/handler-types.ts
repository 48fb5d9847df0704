import type { NextFunction, Request, Response } from 'express';
import type { Reply } from '../advice/reply';
import type { Infer, Loaded } from '../base/type';
import type { Awaitable, Class } from '../base/values';

type Bound<T, Otherwise> = [T] extends [undefined] ? Otherwise : Infer<T>;

/**
 * The `req` that a `route()` handler gets: an Express request whose `params`, `query` and `body` have the contract's
 * types.
 */
export type BoundRequest<
  Params = undefined,
  Query = undefined,
  Headers = undefined,
  Body = undefined,
  Cookies = undefined,
> = Request<Bound<Params, Request['params']>, unknown, Bound<Body, Request['body']>, Bound<Query, Request['query']>> & {
  /** The headers that the contract's `headers` names, converted and validated. */
  boundHeaders: Bound<Headers, undefined>;
} & ([Cookies] extends [undefined]
    ? unknown
    : {
        /** The cookies that the contract's `cookies` names, converted and validated. */
        boundCookies: Infer<Cookies>;
      });

/** What a handler may give for a type. */
type Result<Type> = [Type] extends [undefined]
  ? unknown
  : [Type] extends [null]
    ? null | undefined
    : [Type] extends [Class<Blob>]
      ? Blob | Uint8Array | ArrayBuffer | NodeJS.ReadableStream | { getReader(): unknown }
      : Loaded<Infer<Type>> | Streamed<Type> | null;

type Streamed<Type> = Type extends readonly [infer Row]
  ? AsyncIterable<Loaded<Infer<Row>>> | Generator<Loaded<Infer<Row>>>
  : never;

/** Anything but a reply, which would otherwise pass for data of no declared type, whatever its status. */
type Untyped = (object & { '~reply'?: never }) | string | number | bigint | boolean | null;

/** A reply with a status. `withoutEnvelope` may be inside it or around it. */
type Replied<Data, Status> = Reply<Data | Reply<Data, undefined>, Status> | Reply<Reply<Data, Status>, undefined>;

type Answer<Returns, Responses, Status> = [Responses] extends [undefined]
  ? Result<Returns> | Reply<Result<Returns> | Reply<Result<Returns>>>
  : number extends keyof Responses
    ? Result<Returns> | Reply<unknown>
    : DeclaredAnswer<Returns, Responses, number extends Status ? 200 : Status>;

type DeclaredAnswer<Returns, Responses, Status> =
  | OwnAnswer<Status extends keyof Responses ? Responses[Status] : Returns, Status>
  | { [Other in keyof Responses]: Replied<Result<Responses[Other]>, AsNumber<Other>> }[keyof Responses];

type OwnAnswer<Type, Status> =
  ([Type] extends [undefined] ? Untyped : Result<Type>) | Replied<Result<Type>, Status | undefined>;

type AsNumber<Key> = Key extends `${infer Status extends number}` ? Status : Key;

/**
 * The function that you give to `route()`. It runs once the input is valid, and returns the data to send or calls
 * `res.json`. It may be async.
 */
export type RouteHandler<
  Params = undefined,
  Query = undefined,
  Headers = undefined,
  Body = undefined,
  Returns = undefined,
  Cookies = undefined,
  Responses = undefined,
  Status = number,
> = (
  req: BoundRequest<Params, Query, Headers, Body, Cookies>,
  res: Response,
  next: NextFunction,
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler that calls res.json returns nothing
) => Awaitable<Answer<Returns, Responses, Status> | Response | undefined | void>;
