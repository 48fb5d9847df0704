import type { AdviceContext } from '../advice/advice';
import type { ImportJob } from '../base/import-job';
import { check, DefinitionError, expecting, is, within } from '../base/options';
import { SIZE, type Size } from '../base/size';
import type { Awaitable } from '../base/values';
import type { CallerContext } from '../mapper/caller';
import type { BindOptions } from '../mapper/read/bind';
import type { Shape } from '../plan/model';

/** One more way in which a route's list can travel, beside JSON. */
export interface Format {
  /** What `?format=` calls it. */
  readonly name: string;
  /** Its Content-Type, such as `text/csv; charset=utf-8`. */
  readonly mediaType: string;
  /** It is the answer to a request that asks for no particular format. */
  readonly default?: boolean | undefined;
  /** Its headers do not wait for the first row, as those of server-sent events must not. */
  readonly startsEarly?: boolean | undefined;
  /** Turns batches of rows, written and labelled as for JSON, into the body. It may set headers until its first chunk. */
  write?(batches: AsyncIterable<readonly unknown[]>, context: AdviceContext): AsyncIterable<string | Uint8Array>;
  /** Turns a request's body into plain rows, which are then bound as JSON is. Refuse it with an `ApiError`. */
  read?(bytes: Buffer, context: AdviceContext): Awaitable<unknown>;
  /** Whether an upload, whose Content-Type tells nothing, is of this format. */
  detect?(bytes: Buffer): boolean;
  /** The largest body that it reads. Default: `limits.bodyBytes`. */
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
