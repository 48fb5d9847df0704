import { JsonNumber } from '../../json/json-number';
import type { Mask } from '../../kinds/mask';
import type { FieldWriter } from './field';
import { Later, type WriteRun } from './run';

export function masking(mask: Mask, write: FieldWriter): FieldWriter {
  return rewording(write, (text, run) => mask.apply(text, run.caller));
}

/** Changes written text, or each text of a written list. */
export function rewording(write: FieldWriter, reword: (text: string, run: WriteRun) => string): FieldWriter {
  function apply(written: unknown, run: WriteRun): unknown {
    if (written === null || written === undefined) return written;
    if (written instanceof Later) return written.map((value) => apply(value, run));
    if (Array.isArray(written)) return written.map((item) => apply(item, run));
    if (typeof written === 'object' && !(written instanceof JsonNumber))
      throw new TypeError('it holds an object, but @Mask and @I18n are for text; put them on its fields');
    return reword(String(written), run);
  }
  return (value, run, object) => apply(write(value, run, object), run);
}
