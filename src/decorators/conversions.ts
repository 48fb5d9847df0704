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

/** The option that turns an `@As…` field into a list. */
export interface EachOption {
  /** With `true`, the field is a list, and the decorator applies to each item. Default: `false`. */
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

/**
 * Converts a field to and from a `Date`. It reads ISO 8601, epoch milliseconds and other common spellings, and writes
 * the app's `dateFormat`, which is ISO 8601 by default. A day that does not exist is refused, and so is text that could
 * mean two days, such as `03/04/2024`.
 *
 * @example
 * `class Visit { @AsDate({ format: 'YYYY-MM-DD HH:mm' }) at!: Date }`
 * ```ts
 * await createMapper().read({ at: '2024-03-05 10:00' }, Visit); // => { at: new Date('2024-03-05T10:00Z') }
 * ```
 */
export function AsDate(options: DateOptions & EndOfDayOption & EachOption = {}): FieldDecorator {
  return converting('AsDate', options, dateKind);
}

/**
 * Converts a field to and from a calendar day with no time zone, such as a birthday. Your code gets `YYYY-MM-DD` text.
 *
 * @example
 * `class Person { @AsLocalDate() born!: string }`
 * ```ts
 * await createMapper().read({ born: '5 March 1990' }, Person); // => { born: '1990-03-05' }
 * ```
 */
export function AsLocalDate(options: DateOptions & InstantOption & EachOption = {}): FieldDecorator {
  return converting('AsLocalDate', options, (rest) => localKind('date', rest));
}

/**
 * Converts a field to and from a time of day with no time zone, such as an opening time. Your code gets `HH:mm:ss`
 * text, with the fraction of a second if there is one.
 *
 * @example
 * `class Shop { @AsLocalTime() opens!: string }`
 * ```ts
 * await createMapper().read({ opens: '09:30' }, Shop); // => { opens: '09:30:00' }
 * ```
 */
export function AsLocalTime(options: DateOptions & EachOption = {}): FieldDecorator {
  return converting('AsLocalTime', options, (rest) => localKind('time', rest));
}

/**
 * Converts a field to and from a date and time with no time zone, as a wall clock shows it. Your code gets
 * `YYYY-MM-DDTHH:mm:ss` text, with the fraction of a second if there is one. Input with an offset is refused.
 *
 * @example
 * `class Show { @AsLocalDateTime() starts!: string }`
 * ```ts
 * await createMapper().read({ starts: '2024-03-05 18:00' }, Show); // => { starts: '2024-03-05T18:00:00' }
 * ```
 */
export function AsLocalDateTime(options: DateOptions & EachOption = {}): FieldDecorator {
  return converting('AsLocalDateTime', options, (rest) => localKind('date-time', rest));
}

/**
 * Limits a field to the members of an enum, a const object or a list. A client may send a member's value or its name,
 * in any letter case that matches only one member. Responses have the value, unless you set `by: 'name'`.
 *
 * @example
 * `class Shirt { @AsEnum(['small', 'large']) size!: 'small' | 'large' }`
 * ```ts
 * await createMapper().read({ size: 'LARGE' }, Shirt); // => { size: 'large' }
 * ```
 */
export function AsEnum(members: EnumLike, options: EnumOptions & EachOption = {}): FieldDecorator {
  return converting('AsEnum', options, (rest) => enumKind(members, rest));
}

/**
 * Converts a field to and from a `bigint`, for 64-bit ids that a `number` would round. Every digit is read, whether or
 * not the client quotes the number. Responses have a string by default.
 *
 * @example
 * `class Tweet { @AsLong() id!: bigint }`
 * ```ts
 * await createMapper().parse('{"id":9007199254740993}', Tweet); // => { id: 9007199254740993n }
 * ```
 */
export function AsLong(options: LongOptions & EachOption = {}): FieldDecorator {
  return converting('AsLong', options, longKind);
}

/**
 * Converts a field to and from an exact decimal, such as an amount of money. Your code gets text such as `'25.50'`, so
 * no digit is lost to floating point. Responses have a string by default.
 *
 * @example
 * `class Bill { @AsDecimal({ scale: 2 }) total!: string }`
 * ```ts
 * await createMapper().read({ total: 25.5 }, Bill); // => { total: '25.50' }
 * ```
 */
export function AsDecimal(options: DecimalOptions & EachOption = {}): FieldDecorator {
  return converting('AsDecimal', options, decimalKind);
}

/**
 * Converts a field to a whole `number`, from a number or its digits. A fraction is refused, and so is a number beyond
 * `Number.MAX_SAFE_INTEGER`; for those, use `@AsNumber` or `@AsLong`.
 *
 * @example
 * `class Line { @AsInt() @Min(1) qty!: number }`
 * ```ts
 * await createMapper().read({ qty: '3' }, Line); // => { qty: 3 }
 * ```
 */
export function AsInt(options: EachOption = {}): FieldDecorator {
  return convertingTo('AsInt', options, () => intKind);
}

/**
 * Converts a field to a finite `number`, from a number or decimal text. For money, use `@AsDecimal`.
 *
 * @example
 * `class Parcel { @AsNumber() weight!: number }`
 * ```ts
 * await createMapper().read({ weight: '1.5' }, Parcel); // => { weight: 1.5 }
 * ```
 */
export function AsNumber(options: EachOption = {}): FieldDecorator {
  return convertingTo('AsNumber', options, () => numberKind);
}

/**
 * Converts a field to a `boolean`. A client may send true or false, 1 or 0, yes or no, on or off.
 *
 * @example
 * `class Search { @AsBoolean() active!: boolean }`
 * ```ts
 * await createMapper().read({ active: 'no' }, Search); // => { active: false }
 * ```
 */
export function AsBoolean(options: BooleanOptions & EachOption = {}): FieldDecorator {
  return converting('AsBoolean', options, booleanKind);
}

/**
 * Declares a field that holds text, and can trim the input or change its letter case. A number or a boolean is refused,
 * unless you set `coerce`.
 *
 * @example
 * `class Login { @AsString({ trim: true, case: 'lower' }) name!: string }`
 * ```ts
 * await createMapper().read({ name: ' Ann ' }, Login); // => { name: 'ann' }
 * ```
 */
export function AsString(options: StringOptions & EachOption = {}): FieldDecorator {
  return converting('AsString', options, stringKind);
}

/**
 * Converts a field between base64 text in JSON and a `Buffer` in your code. base64url is read too.
 *
 * @example
 * `class Note { @AsBytes() content!: Buffer }`
 * ```ts
 * (await createMapper().read({ content: 'SGk=' }, Note)).content.toString(); // => 'Hi'
 * ```
 */
export function AsBytes(options: EachOption = {}): FieldDecorator {
  return convertingTo('AsBytes', options, () => bytesKind);
}

/**
 * Declares a field that holds an object of another class, or with `each: true` a list of such objects. The nested
 * object is converted and validated by its own class's decorators. It is required, unless the field has `@IsOptional()`
 * or a default value.
 *
 * @example
 * `class Line { @AsInt() qty!: number }`
 *
 * `class Cart { @AsObject(() => Line, { each: true }) lines!: Line[] }`
 * ```ts
 * await createMapper().read({ lines: [{ qty: '2' }] }, Cart); // => { lines: [{ qty: 2 }] }
 * ```
 */
export function AsObject(type: () => Class, options: EachOption = {}): FieldDecorator {
  return recording('AsObject', 'conversion', () => {
    checkOptions(options, { each: is.boolean });
    return { kind: childKind(type), each: options.each ?? false, child: type };
  });
}

/**
 * Declares a field that holds JSON, which may come inside a string, as from a query parameter or a text column. The
 * content is converted and validated as `type`; without a `type`, any JSON but a bare string is taken. Responses have
 * real JSON.
 *
 * @example
 * `class Search { @AsJson(() => ({ tags: [String] })) filter!: { tags: string[] } }`
 * ```ts
 * await createMapper().read({ filter: '{"tags":["new"]}' }, Search); // => { filter: { tags: ['new'] } }
 * ```
 */
export function AsJson(type?: () => WireType, options: EachOption = {}): FieldDecorator {
  return convertingTo('AsJson', options, () => jsonKind(type));
}

/**
 * Converts a field with your own `read` and `write` functions, for a type that no other `@As…` decorator covers. See
 * {@link Codec}.
 *
 * @example
 * `class Post { @As({ read: (raw) => String(raw).split(' '), write: (tags) => tags.join(' ') }) tags!: string[] }`
 * ```ts
 * await createMapper().read({ tags: 'new sale' }, Post); // => { tags: ['new', 'sale'] }
 * ```
 */
// biome-ignore lint/suspicious/noExplicitAny: a codec written in place needs no annotation
export function As<T = any>(codec: Codec<T>, options: EachOption = {}): FieldDecorator {
  return convertingTo('As', options, () => codecKind(codec));
}

/** Options of `@AsMap`. */
export interface MapOptions {
  /** An enum, a const object or a list, of which each key must be a member. Default: any text is a key. */
  keys?: EnumLike;
  /** Whether a key from `keys` is written as the member's value or as its name. Default: `'value'`. */
  by?: 'value' | 'name';
  /** With `true`, your code gets a plain object instead of a `Map`. Default: `false`. */
  plain?: boolean;
}

/**
 * Converts a field between a JSON object with any keys and a `Map`. Add `@AsObject` or another `@As…` decorator to say
 * what the values are.
 *
 * @example
 * `class Stock { @AsMap() @AsInt() counts!: Map<string, number> }`
 * ```ts
 * await createMapper().read({ counts: { red: '2' } }, Stock); // => { counts: new Map([['red', 2]]) }
 * ```
 */
export function AsMap(options: MapOptions = {}): FieldDecorator {
  return recording('AsMap', 'container', () => {
    checkOptions(options, { keys: is.anything, by: is.anything, plain: is.boolean });
    const { keys, by, plain = false } = options;
    return { is: 'map', keys: 'keys' in options ? enumKind(keys as EnumLike, { by }) : undefined, plain };
  });
}

/**
 * Converts a field between a JSON list and a `Set`. Add `@AsObject` or another `@As…` decorator to say what the items
 * are.
 *
 * @example
 * `class Selection { @AsSet() @AsInt() ids!: Set<number> }`
 * ```ts
 * await createMapper().read({ ids: [7, '7', 8] }, Selection); // => { ids: new Set([7, 8]) }
 * ```
 */
export function AsSet(): FieldDecorator {
  return recording('AsSet', 'container', () => ({ is: 'set' }));
}
