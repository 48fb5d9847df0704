import { check, checkOptions, is } from '../base/options';
import type { WireType } from '../base/type';
import type { Class } from '../base/values';
import { type BooleanOptions, booleanKind } from '../kinds/boolean';
import { bytesKind } from '../kinds/bytes';
import { childKind } from '../kinds/child';
import { type Codec, codecKind } from '../kinds/codec';
import { type DateOptions, dateKind, type EndOfDayOption } from '../kinds/date';
import { type DecimalOptions, decimalKind } from '../kinds/decimal';
import { type EnumLike, type EnumOptions, enumKind } from '../kinds/enum';
import { jsonKind } from '../kinds/json';
import type { Kind } from '../kinds/kind';
import { type InstantOption, localKind } from '../kinds/local';
import { type LongOptions, longKind } from '../kinds/long';
import { intKind, numberKind } from '../kinds/number';
import { type StringOptions, stringKind } from '../kinds/string';
import { type FieldDecorator, recording } from './facts';

/** The option that every converting decorator takes. */
export interface EachOption {
  /** The field is a list of such values. */
  each?: boolean;
}

function converting<T extends EachOption>(
  name: string,
  options: T,
  define: (options: Omit<T, 'each'>) => Kind,
): FieldDecorator {
  return recording(name, 'conversion', () => {
    check('the options', options, is.object);
    const { each = false, ...rest } = options;
    check('each', each, is.boolean);
    return { kind: define(rest), each };
  });
}

function convertingTo(name: string, options: EachOption, define: () => Kind): FieldDecorator {
  return converting(name, options, () => {
    checkOptions(options, { each: is.boolean });
    return define();
  });
}

/** An instant, held as a `Date`. A day that does not exist, or text that could mean two, is refused. */
export function AsDate(options: DateOptions & EndOfDayOption & EachOption = {}): FieldDecorator {
  return converting('AsDate', options, dateKind);
}

/** A day without a zone, held as `YYYY-MM-DD`. */
export function AsLocalDate(options: DateOptions & InstantOption & EachOption = {}): FieldDecorator {
  return converting('AsLocalDate', options, (rest) => localKind('date', rest));
}

/** A time of day without a zone, held as `HH:mm:ss` and any fraction. */
export function AsLocalTime(options: DateOptions & EachOption = {}): FieldDecorator {
  return converting('AsLocalTime', options, (rest) => localKind('time', rest));
}

/** A date and time without a zone, held as `YYYY-MM-DDTHH:mm:ss` and any fraction. */
export function AsLocalDateTime(options: DateOptions & EachOption = {}): FieldDecorator {
  return converting('AsLocalDateTime', options, (rest) => localKind('date-time', rest));
}

/** A member of an enum, a const object or a list. Reads a value, else a name, in any letter case that leaves one match. */
export function AsEnum(members: EnumLike, options: EnumOptions & EachOption = {}): FieldDecorator {
  return converting('AsEnum', options, (rest) => enumKind(members, rest));
}

/** A 64-bit whole number, held as a `bigint` and read digit for digit, quoted or not. */
export function AsLong(options: LongOptions & EachOption = {}): FieldDecorator {
  return converting('AsLong', options, longKind);
}

/** An exact decimal, held as text such as `"25.50"`. */
export function AsDecimal(options: DecimalOptions & EachOption = {}): FieldDecorator {
  return converting('AsDecimal', options, decimalKind);
}

/** A safe whole `number`, from a number or its digits. */
export function AsInt(options: EachOption = {}): FieldDecorator {
  return convertingTo('AsInt', options, () => intKind);
}

/** A finite `number`, from a number or decimal text. */
export function AsNumber(options: EachOption = {}): FieldDecorator {
  return convertingTo('AsNumber', options, () => numberKind);
}

/** A `boolean`, from true or false, 1 or 0, yes or no, on or off. */
export function AsBoolean(options: BooleanOptions & EachOption = {}): FieldDecorator {
  return converting('AsBoolean', options, booleanKind);
}

/** A `string`. */
export function AsString(options: StringOptions & EachOption = {}): FieldDecorator {
  return converting('AsString', options, stringKind);
}

/** A `Buffer` that travels as base64. */
export function AsBytes(options: EachOption = {}): FieldDecorator {
  return convertingTo('AsBytes', options, () => bytesKind);
}

/** A child of this class: exactly one object, or with `each` one flat list of them. Its own rules always run. */
export function AsObject(type: () => Class, options: EachOption = {}): FieldDecorator {
  return recording('AsObject', 'conversion', () => {
    checkOptions(options, { each: is.boolean });
    return { kind: childKind(type), each: options.each ?? false, child: type };
  });
}

/** JSON that may be held in a string. It is bound and validated as `type`, and written as real JSON. */
export function AsJson(type?: () => WireType, options: EachOption = {}): FieldDecorator {
  return convertingTo('AsJson', options, () => jsonKind(type));
}

/** A value that your own codec reads and writes. */
// biome-ignore lint/suspicious/noExplicitAny: a codec written in place needs no annotation
export function As<T = any>(codec: Codec<T>, options: EachOption = {}): FieldDecorator {
  return convertingTo('As', options, () => codecKind(codec));
}

/** Options of `@AsMap`. */
export interface MapOptions {
  /** The keys must be members of this enum. Default: any text. */
  keys?: EnumLike;
  /** How enum keys are written. Default: `'value'`. */
  by?: 'value' | 'name';
  /** Bind to a plain object rather than a `Map`. */
  plain?: boolean;
}

/** A JSON object with free keys, held as a `Map`. The field's `@AsObject` or other `@As…` describes the values. */
export function AsMap(options: MapOptions = {}): FieldDecorator {
  return recording('AsMap', 'container', () => {
    checkOptions(options, { keys: is.anything, by: is.anything, plain: is.boolean });
    const { keys, by, plain = false } = options;
    return { is: 'map', keys: 'keys' in options ? enumKind(keys as EnumLike, { by }) : undefined, plain };
  });
}

/** A JSON list, held as a `Set`. The field's `@AsObject` or other `@As…` describes the items. */
export function AsSet(): FieldDecorator {
  return recording('AsSet', 'container', () => ({ is: 'set' }));
}
