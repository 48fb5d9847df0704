/** The part of a request that a value came from. */
export type RequestPart = 'body' | 'query' | 'params' | 'headers' | 'cookies';

/** One problem with a request. */
export interface Issue {
  /** The part of the request. A mapper reports `'body'`. */
  in: RequestPart;
  /** Where the value is, in wire names, such as `items[0].qty`. Empty for the part as a whole. */
  path: string;
  /** The class-validator rule, such as `min`, or one of our codes, such as `required` or `date`. */
  code: string;
  /** The cause, in the request's language. */
  message: string;
  /** The `context` option of the class-validator rule, if it has one. */
  context?: unknown;
  /** For a file: the row, as a spreadsheet numbers it. */
  row?: number | undefined;
  /** For a sheet: the column's title. */
  column?: string | undefined;
  /** For a sheet: the cell, such as `C7`. */
  cell?: string | undefined;
}

/** What an {@link ApiError} carries besides its status and message. */
export interface ApiErrorOptions {
  /** A business code for the envelope. Default: the status. */
  code?: number | string;
  /** The envelope's `data`. */
  data?: unknown;
  /** Values for the `{placeholders}` of a message that is a key in `messages`. */
  params?: Record<string, unknown>;
  /** The error behind this one. It is never shown. */
  cause?: unknown;
}

/** An error that the client may see. Its message may be a key in `messages`. */
export class ApiError extends Error {
  override name = 'ApiError';
  /** The HTTP status, from 400 to 599. */
  readonly status: number;
  /** The business code, if any. */
  readonly code: number | string | undefined;
  /** The envelope's `data`, if any. */
  readonly data: unknown;
  /** Values for the message's placeholders, if any. */
  readonly params: Record<string, unknown> | undefined;

  constructor(status: number, message: string, options: ApiErrorOptions = {}) {
    super(message, 'cause' in options ? { cause: options.cause } : undefined);
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new TypeError(
        `ApiError: status must be from 400 to 599, not ${status}; use the code option for a business code`,
      );
    }
    this.status = status;
    this.code = options.code;
    this.data = options.data;
    this.params = options.params;
  }
}

/** What a {@link BindingError} carries besides its issues. */
export interface BindingErrorOptions {
  /** Default: 400, or in a response the `invalidStatus` of the route or the app. */
  status?: number;
  /** Default: the first issue's message. */
  message?: string;
  /** See {@link BindingError.faults}. */
  faults?: readonly unknown[];
}

const withoutStatus = new WeakSet<object>();

/** Input was refused. Throw one yourself to put a business rule's complaint beside a field. */
export class BindingError extends ApiError {
  override name = 'BindingError';
  /** Every problem that was found, in field order. */
  readonly issues: Issue[];
  /** What constraints, transforms and codecs threw on the client's values. `adviceErrors` passes each to `onError`. */
  readonly faults: readonly unknown[];

  constructor(issues: Issue[], { status, message, faults = [] }: BindingErrorOptions = {}) {
    super(status ?? 400, message ?? issues[0]?.message ?? 'Bad Request', faults.length > 0 ? { cause: faults[0] } : {});
    this.issues = issues;
    this.faults = faults;
    if (status === undefined) withoutStatus.add(this);
  }
}

/** Whether an error is about invalid input and has no status of its own, so that `invalidStatus` applies. */
export function takesInvalidStatus(error: unknown): error is BindingError {
  return withoutStatus.has(error as object);
}

const syntaxErrors = new WeakSet<object>();

/** Makes an error pass `instanceof SyntaxError` as well, by which handlers know body-parser's error for broken JSON. */
export function alsoSyntaxError<T extends BindingError>(error: T): T {
  syntaxErrors.add(error);
  return Object.setPrototypeOf(error, SyntaxError.prototype);
}

Object.defineProperty(ApiError, Symbol.hasInstance, {
  value(this: typeof ApiError, value: unknown): boolean {
    const isOurs = this === ApiError || (this as unknown) === BindingError;
    return (isOurs && syntaxErrors.has(value as object)) || Function.prototype[Symbol.hasInstance].call(this, value);
  },
});
