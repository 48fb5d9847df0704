import { textOf } from '../../base/scalars';
import { isDate, isPlainObject } from '../../base/values';
import type { Kind } from '../../kinds/kind';
import { Refusal } from '../../messages/refusal';
import type { Settings } from '../settings';
import { codecFor } from '../variant';
import { NOT_HELD, writeHeld } from './holders';
import type { WriteRun, Writer } from './run';

export type KindWriter = Writer & { readonly ofScalar?: Writer };

/**
 * Writes a value of a kind. An object that the kind does not know, such as a driver's, is opened if it is a holder, else
 * handed to the codec of its class, else taken as the text that it stands for.
 */
export function kindWriter(kind: Kind, settings: Settings): KindWriter {
  const write = kind.write as Writer;

  function writeObject(value: object, run: WriteRun): unknown {
    const held = writeHeld(value, writeValue, run);
    if (held !== NOT_HELD) return held;
    try {
      return write(value, run);
    } catch (refusal) {
      if (!(refusal instanceof Refusal) || isPlainObject(value)) throw refusal;
      const codec = codecFor(settings, value.constructor);
      const decoded = codec ? codec.write(value, run, (given) => given) : value;
      if (decoded === null || decoded === undefined) return decoded;
      if (decoded !== value) return write(decoded, run);
      const text = kind.isBinary || ArrayBuffer.isView(value) ? undefined : textOf(value);
      if (text === undefined) throw refusal;
      return write(text, run);
    }
  }

  const writeValue: Writer = (value, run) =>
    typeof value !== 'object' || isDate(value) ? write(value, run) : writeObject(value as object, run);
  return Object.assign(writeValue, { ofScalar: write });
}
