/** The part of a request that a value came from. */
export type RequestPart = 'body' | 'query' | 'params' | 'headers' | 'cookies';

/** One thing that is wrong with the input, such as a missing field. An error response lists these under `errors`. */
export interface Issue {
  /** The part of the request that has the problem. A mapper reports `'body'`. */
  in: RequestPart;
  /**
   * Where the value is, by the names that the client uses, such as `items[0].qty`. It is empty if the whole part is at
   * fault.
   */
  path: string;
  /**
   * What failed, for programs to go by: a class-validator rule such as `min`, or a built-in code such as `required` or
   * `date`.
   */
  code: string;
  /** What is wrong, for people to read, in the request's language. */
  message: string;
  /** The `context` option of the class-validator rule, if it has one. */
  context?: unknown;
  /** In an imported file: the number of the row, as a spreadsheet shows it. */
  row?: number | undefined;
  /** In an imported spreadsheet: the title of the column. */
  column?: string | undefined;
  /** In an imported spreadsheet: the cell, such as `C7`. */
  cell?: string | undefined;
}

/** What an {@link ApiError} carries besides its status and message. */
export interface ApiErrorOptions {
  /** Your own code for the envelope's `code`, such as `'OUT_OF_STOCK'`. Default: the HTTP status. */
  code?: number | string;
  /**
   * Data to send with the error. A plain object is sent whole, unless the contract's `responses` gives the status a
   * type.
   */
  data?: unknown;
  /** Values for the `{placeholders}` in the message. */
  params?: Record<string, unknown>;
  /** The error that led to this one. The client does not see it. */
  cause?: unknown;
}

/**
 * An error that is meant for the client. Throw it, and `adviceErrors()` answers with its status and message. The status
 * must be from 400 to 599. The message is text, or a key of `messages`.
 *
 * @example
 * ```ts
 * throw new ApiError(404, 'There is no order {id}', { code: 'NO_ORDER', params: { id: 7 } });
 * ```
 */
export class ApiError extends Error {
  /** The name of the error's class, for logs. */
  override name = 'ApiError';
  /** The HTTP status, from 400 to 599. */
  readonly status: number;
  /** Your own code for the envelope's `code`, if you gave one. */
  readonly code: number | string | undefined;
  /** The data that is sent with the error, if you gave any. */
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
  /** The HTTP status. Default: the `invalidStatus` of the route or the app, else 400. */
  status?: number;
  /** The error's message. Default: the first issue's message. */
  message?: string;
  /**
   * Errors behind the issues, for `adviceErrors()` to pass to `onError`. The client does not see them. Default: none.
   */
  faults?: readonly unknown[];
}

const withoutStatus = new WeakSet<object>();

/**
 * The error for invalid input, with one issue for each problem. Routes and mappers throw it. Throw it yourself to
 * report a check of your own in the same form, so that a client can show the message beside the field.
 *
 * @example
 * ```ts
 * throw new BindingError([{ in: 'body', path: 'email', code: 'taken', message: 'email is taken' }]);
 * ```
 */
export class BindingError extends ApiError {
  /** The name of the error's class, for logs. */
  override name = 'BindingError';
  /** The problems that were found, in the order of the fields, up to `limits.issues`. */
  readonly issues: Issue[];
  /**
   * The errors that your rules, transforms and codecs threw on the client's values. `adviceErrors()` passes each to
   * `onError`.
   */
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
