import { checkOptions, expecting, is } from '../base/options';
import { bytesIn, SIZE, type Size } from '../base/size';
import { fileKind } from '../kinds/file';
import type { EachOption } from './conversions';
import { type FieldDecorator, recording } from './facts';

/** Options of `@AsFile`. */
export interface FileOptions extends EachOption {
  /** The largest file, in bytes or as `'2mb'`. A larger one is a 413. Default: `limits.fileBytes`. */
  maxBytes?: Size;
  /** The media types that are taken, such as `['image/*', 'application/pdf']`. A file's type is only what the client claims. */
  types?: readonly string[];
}

const MEDIA_TYPE = /^(?:\*\/\*|[\w.+-]+\/(?:\*|[\w.+-]+))$/;

const TYPES = expecting(
  "a list of media types, such as ['image/*', 'application/pdf']",
  (types) =>
    Array.isArray(types) && types.length > 0 && types.every((type) => is.text.test(type) && MEDIA_TYPE.test(type)),
);

/**
 * A file of a `multipart/form-data` body, held in memory as a web `File`. The field is never written to a response.
 *
 * @example
 * class NewUser {
 *   @AsFile({ maxBytes: '2mb', types: ['image/*'] }) photo!: File;
 * }
 */
export function AsFile(options: FileOptions = {}): FieldDecorator {
  return recording('AsFile', 'conversion', () => {
    checkOptions(options, { maxBytes: SIZE, types: TYPES, each: is.boolean });
    const { maxBytes, types, each = false } = options;
    const kind = fileKind({
      maxBytes: maxBytes === undefined ? undefined : bytesIn(maxBytes),
      types: types?.map((type) => type.toLowerCase()),
    });
    return { kind, each };
  });
}
