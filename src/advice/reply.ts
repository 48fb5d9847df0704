import { checkOptions, either, is, within } from '../base/options';
import { statusFrom } from '../base/statuses';

/** Options of `reply`. */
export interface ReplyOptions {
  /**
   * The HTTP status. If the contract's `responses` lists it, the data is written as the type given there. Default: the
   * contract's `status`.
   */
  status?: number;
  /** Your own code for the envelope's `code`, such as `'SAVED'`. Default: the HTTP status. */
  code?: number | string;
  /** The envelope's `message`: text, or a key of `messages`. Default: the status text, such as `OK`. */
  message?: string;
}

const OPTIONS = { status: statusFrom(200, 599), code: either(is.number, is.text), message: is.text };

/**
 * What `reply` and `withoutEnvelope` return: the data, and how to send it. Return it from a handler, or pass it to
 * `res.json`. `Status` is the HTTP status that it sets.
 */
// biome-ignore lint/suspicious/noExplicitAny: a Reply<T> whose status is not spelt out fits every contract that takes T
export class Reply<T = unknown, Status = any> {
  /** Lets TypeScript check the status against the contract. It does not exist at run time. */
  declare readonly '~reply'?: { readonly status: Status };

  constructor(
    /** The data to send. */
    readonly data: T,
    /** The options that were given to `reply`. */
    readonly options: ReplyOptions & { bare?: true },
  ) {}

  /** Gives the data alone, which is what Express sends for a request that the `skip` option leaves alone. */
  toJSON(): T {
    return this.data;
  }
}

/** Data that has been through `beforeBodyWrite` and writing. With `'most'`, other code may have added to it since. */
export class WrittenReply extends Reply {
  constructor(
    data: unknown,
    options: Reply['options'],
    readonly written: 'all' | 'most',
  ) {
    super(data, options);
  }
}

/**
 * Answers with another HTTP status than the route's usual one. Return the result from the handler. If the contract has
 * `responses`, TypeScript checks that the status is declared and that the data fits it.
 *
 * @example
 * ```ts
 * route({ body: Order, returns: Order, status: 201, responses: { 200: Order } }, ({ body }) => {
 *   const known = orders.find(({ id }) => id === body.id);
 *   return known ? reply(known, { status: 200 }) : body;
 * });
 * ```
 */
export function reply<T, const Status extends number = number>(
  data: T,
  options: Omit<ReplyOptions, 'status'> & { status: Status },
): Status extends unknown ? Reply<T, NoInfer<Status>> : never;
/**
 * Sets the `code` and `message` of the response's envelope, or with `status` the HTTP status. Return the result from
 * the handler, or pass it to `res.json`.
 *
 * @example
 * ```ts
 * route({ body: Order }, ({ body }) => reply(body, { code: 'SAVED', message: 'Saved' }));
 * ```
 */
export function reply<T>(data: T, options?: ReplyOptions): Reply<T, undefined>;
export function reply<T>(data: T, options: ReplyOptions = {}): Reply<T> {
  within('reply()', () => checkOptions(options, OPTIONS));
  return new Reply(data, options);
}

/**
 * Sends one response without the `{ success, code, message, data }` wrapper, or whichever envelope the app has. The
 * data is still converted and labelled.
 *
 * @example
 * ```ts
 * app.get('/health', (_req, res) => res.json(withoutEnvelope({ status: 'up' })));
 * ```
 */
export function withoutEnvelope<T>(data: T): Reply<T, undefined> {
  return new Reply(data, { bare: true });
}

/** The status that a value asks for. Of replies inside one another, the outermost that has one counts. */
export function statusOf(value: unknown): number | undefined {
  return value instanceof Reply ? (value.options.status ?? statusOf(value.data)) : undefined;
}

/** A value without the replies around it. */
export function dataOf(value: unknown): unknown {
  return value instanceof Reply ? dataOf(value.data) : value;
}
