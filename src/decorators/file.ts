import { checkOptions, is } from '../base/options';
import { fileKind } from '../kinds/file';
import type { EachOption } from './conversions';
import { type FieldDecorator, recording } from './facts';

/** Options of `@AsFile`. */
export interface FileOptions extends EachOption {}

/** An uploaded file, held as a web `File`. */
export function AsFile(options: FileOptions = {}): FieldDecorator {
  return recording('AsFile', 'conversion', () => {
    checkOptions(options, { each: is.boolean });
    return { kind: fileKind(), each: options.each ?? false };
  });
}
