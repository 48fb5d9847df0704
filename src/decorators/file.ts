import { checkOptions, expecting, is } from '../base/options';
import { bytesIn, SIZE, type Size } from '../base/size';
import { fileKind } from '../kinds/file';
import type { EachOption } from './conversions';
import { type FieldDecorator, recording } from './facts';

/** Options of `@AsFile`. */
export interface FileOptions extends EachOption {
  /**
   * The largest file, in bytes or as text such as `'2mb'`. A larger file gets a 413. Default: `limits.fileBytes`, which
   * is 10 MiB.
   */
  maxBytes?: Size;
  /**
   * The media types to accept, such as `['image/*', 'application/pdf']`. Only the type that the client claims is
   * checked, not the content. Default: any type.
   */
  types?: readonly string[];
}

const MEDIA_TYPE = /^(?:\*\/\*|[\w.+-]+\/(?:\*|[\w.+-]+))$/;

const TYPES = expecting(
  "a list of media types, such as ['image/*', 'application/pdf']",
  (types) =>
    Array.isArray(types) && types.length > 0 && types.every((type) => is.text.test(type) && MEDIA_TYPE.test(type)),
);

/**
 * Declares a field of the body that takes an uploaded file. The route then reads `multipart/form-data`, with no multer
 * to set up. The file is held in memory as a web `File`, and the field is left out of responses.
 *
 * @example
 * `class Profile { @AsFile({ maxBytes: '2mb', types: ['image/*'] }) photo!: File }`
 * ```ts
 * app.post('/profile', route({ body: Profile }, ({ body }) => ({ bytes: body.photo.size })));
 * ```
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
