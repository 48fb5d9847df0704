import { checkOptions, either, is, within } from '../base/options';
import { statusFrom } from '../base/statuses';

/** What a handler may say of its response, besides the data. */
export interface ReplyOptions {
  /** The HTTP status, in place of the contract's. If the contract's `responses` has it, that type shapes the data. */
  status?: number;
  /** A business code, in place of the status. */
  code?: number | string;
  /** A message, or a key of `messages`, in place of the status text. */
  message?: string;
}

const OPTIONS = { status: statusFrom(200, 599), code: either(is.number, is.text), message: is.text };

/** Data with instructions for the response, from `reply` or `withoutEnvelope`. `Status` is the status that it sets. */
// biome-ignore lint/suspicious/noExplicitAny: a Reply<T> whose status is not spelt out fits every contract that takes T
export class Reply<T = unknown, Status = any> {
  /** For the compiler alone. */
  declare readonly '~reply'?: { readonly status: Status };

  constructor(
    readonly data: T,
    readonly options: ReplyOptions & { bare?: true },
  ) {}

  /** On a request that `skip` leaves alone, Express sends the data. */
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

/** Answers with another status: `return reply(existing, { status: 200 })`. It may set `code` and `message` as well. */
export function reply<T, const Status extends number = number>(
  data: T,
  options: Omit<ReplyOptions, 'status'> & { status: Status },
): Status extends unknown ? Reply<T, NoInfer<Status>> : never;
/** Sets the envelope's `code` and `message`: `return reply(order, { message: 'Saved' })`. */
export function reply<T>(data: T, options?: ReplyOptions): Reply<T, undefined>;
export function reply<T>(data: T, options: ReplyOptions = {}): Reply<T> {
  within('reply()', () => checkOptions(options, OPTIONS));
  return new Reply(data, options);
}

/** Sends data converted and labelled, but not wrapped: `res.json(withoutEnvelope(status))`. */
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
