import type { AdviceContext } from '../advice/advice';
import type { ImportJob } from '../base/import-job';
import { check, DefinitionError, expecting, is, within } from '../base/options';
import { SIZE, type Size } from '../base/size';
import type { Awaitable } from '../base/values';
import type { CallerContext } from '../mapper/caller';
import type { BindOptions } from '../mapper/read/bind';
import type { Shape } from '../plan/model';

/**
 * A way to send or receive a route's list besides JSON, for a contract's `formats`. `csv`, `xlsx`, `ndjson` and `sse`
 * each make one. Your own needs `write` for responses, `read` for request bodies, or both.
 *
 * @example
 * ```ts
 * const lines: Format = {
 *   name: 'lines',
 *   mediaType: 'text/plain; charset=utf-8',
 *   async *write(batches) {
 *     for await (const rows of batches) yield `${rows.join('\n')}\n`;
 *   },
 * };
 * ```
 */
export interface Format {
  /** The name by which a client asks for the format, as in `?format=csv`. */
  readonly name: string;
  /** The format's `Content-Type`, such as `text/csv; charset=utf-8`. It is also matched against `Accept`. */
  readonly mediaType: string;
  /** With `true`, a request that asks for no particular format gets this format instead of JSON. Default: `false`. */
  readonly default?: boolean | undefined;
  /**
   * With `true`, the headers are sent without waiting for the first row, as server-sent events need. Default: `false`.
   */
  readonly startsEarly?: boolean | undefined;
  /**
   * Turns batches of rows into the response's body. The rows are already converted and labelled, as for JSON. It may
   * set headers until it yields its first chunk.
   */
  write?(batches: AsyncIterable<readonly unknown[]>, context: AdviceContext): AsyncIterable<string | Uint8Array>;
  /**
   * Turns a request's body into a list of plain rows, which are then converted and validated as JSON is. To refuse the
   * body, throw an `ApiError`.
   */
  read?(bytes: Buffer, context: AdviceContext): Awaitable<unknown>;
  /** Says whether these bytes are in this format. It is called for an upload whose `Content-Type` does not tell. */
  detect?(bytes: Buffer): boolean;
  /** The largest request body to read, in bytes or as text such as `'5mb'`. Default: `limits.bodyBytes`. */
  readonly maxBytes?: Size | undefined;
}

/** What our own formats know besides the context. */
export interface FormatDetails {
  /** That of one row. */
  readonly shape: Shape;
  readonly options: BindOptions;
  readonly caller: CallerContext;
}

/** What they know when they read. */
export interface UploadDetails extends FormatDetails {
  /** The Content-Type of the body or of the uploaded file. */
  readonly contentType: string;
  /** The file is a part of a form. */
  readonly isMultipart: boolean;
  readonly job: ImportJob;
}

export const formatDetails = new WeakMap<AdviceContext, FormatDetails | UploadDetails>();

export function detailsOf(context: AdviceContext): FormatDetails {
  const details = formatDetails.get(context);
  if (!details) throw new TypeError('A format must be handed the very context that the route gave');
  return details;
}

export function uploadOf(context: AdviceContext): UploadDetails {
  const details = detailsOf(context) as UploadDetails;
  if (!details.job) throw new TypeError("A format's read must be handed the context of a request's body");
  return details;
}

export function essenceOf(mediaType: string): string {
  return mediaType.replace(/;.*/s, '').trim().toLowerCase();
}

export const FORMATS = expecting('a list of formats, such as [ndjson()]', (formats) => {
  if (!Array.isArray(formats) || !formats.every(is.object.test)) return false;
  const names = new Set(['json']);
  for (const [index, { name, mediaType, write, read, startsEarly = false, maxBytes }] of (
    formats as Format[]
  ).entries()) {
    within(`formats[${index}]`, () => {
      check('name', name, is.name);
      check(
        'mediaType',
        mediaType,
        expecting('like text/csv', (type) => /^[\w.+-]+\/[\w.+-]+/.test(String(type))),
      );
      check('write or read', write ?? read, is.function);
      check('startsEarly', startsEarly, is.boolean);
      if (typeof maxBytes === 'string') check('maxBytes', maxBytes, SIZE);
      if (names.has(name.toLowerCase())) throw new DefinitionError(`the name "${name}" is taken`);
      names.add(name.toLowerCase());
    });
  }
  if (formats.filter((format) => format.default).length > 1)
    throw new DefinitionError('only one format can be the default');
  return true;
});
