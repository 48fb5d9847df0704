import { checkOptions, either, is, within } from '../base/options';

/** The envelope's fields that a handler may set. */
export interface ReplyOptions {
  /** A business code, in place of the status. */
  code?: number | string;
  /** A message, or a key of `messages`, in place of the status text. */
  message?: string;
}

/** Data with instructions for the envelope, from `reply` or `withoutEnvelope`. */
export class Reply<T = unknown> {
  constructor(
    readonly data: T,
    readonly options: ReplyOptions & { bare?: true },
  ) {}

  /** On a request that `skip` leaves alone, Express sends the data. */
  toJSON(): T {
    return this.data;
  }
}

/** Sets the envelope's `code` and `message`: `res.json(reply(order, { message: 'Saved' }))`. */
export function reply<T>(data: T, options: ReplyOptions = {}): Reply<T> {
  within('reply()', () => checkOptions(options, { code: either(is.number, is.text), message: is.text }));
  return new Reply(data, options);
}

/** Sends data converted and labelled, but not wrapped: `res.json(withoutEnvelope(status))`. */
export function withoutEnvelope<T>(data: T): Reply<T> {
  return new Reply(data, { bare: true });
}
