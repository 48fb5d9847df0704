import type { Class } from './values';

/** A class, `String`, `Number`, `Boolean`, `Date`, `BigInt`, `[type]` or `{ key: type }`. */
export type WireType = Class<unknown> | BigIntConstructor | readonly [WireType] | { readonly [key: string]: WireType };

/** The value that a {@link WireType} binds to. */
export type Infer<T> = T extends StringConstructor
  ? string
  : T extends NumberConstructor
    ? number
    : T extends BooleanConstructor
      ? boolean
      : T extends BigIntConstructor
        ? bigint
        : T extends Class<infer Instance>
          ? Instance
          : T extends readonly (infer Item)[]
            ? Infer<Item>[]
            : { -readonly [Key in keyof T]: Infer<T[Key]> };

/** What may be written as a `T`: a `T`, or a plain row with its data in the forms that database drivers use. */
export type Writable<T> = T extends Date
  ? Date | string | number
  : T extends bigint
    ? bigint | string | number
    : T extends boolean
      ? boolean | 0 | 1
      : T extends Uint8Array
        ? Uint8Array
        : T extends ReadonlyMap<infer Key, infer Value>
          ? ReadonlyMap<Key, Writable<Value>> | Record<string, Writable<Value>>
          : T extends ReadonlySet<infer Item> | readonly (infer Item)[]
            ? readonly Writable<Item>[] | ReadonlySet<Writable<Item>>
            : T extends object
              ? T | Row<T>
              : T;

/** Methods and read-only members may be getters of the class, so a row need not have them. */
type Row<T> = { [Key in keyof T as IsData<T, Key> extends true ? Key : never]: Cell<T[Key]> } & {
  [Key in keyof T as IsData<T, Key> extends true ? never : Key]?: Cell<T[Key]>;
};

/** A column may be null where the field is optional. Decimals and local dates are text in a DTO, but not in every row. */
type Cell<T> =
  | Writable<T>
  | (undefined extends T ? null : never)
  | (string extends T ? number | Date | { toFixed(): string } : never);

type IsData<T, Key extends keyof T> = T[Key] extends (...args: never[]) => unknown
  ? false
  : (<G>() => G extends Pick<T, Key> ? 1 : 2) extends <G>() => G extends Readonly<Pick<T, Key>> ? 1 : 2
    ? false
    : true;

/** What a handler may give for a `T`: a {@link Writable}, or the same made of what ORMs and date libraries have. */
export type Loaded<T> =
  Writable<T> | Foreign<T> | Promise<Writable<T> | Foreign<T>> | { unwrap(): Writable<T> | Foreign<T> };

type Foreign<T> = T extends Date
  ? { toDate(): Date } | { toJSDate(): Date } | { epochMilliseconds: number }
  : T extends bigint
    ? { toBigInt(): bigint }
    : T extends Uint8Array
      ? { buffer: Uint8Array; position: number }
      : T extends ReadonlySet<infer Item> | readonly (infer Item)[]
        ? Iterable<Loaded<Item>> & { length: number; map: unknown }
        : T extends object
          ? { [Key in keyof Row<T>]: Row<T>[Key] | Loaded<T[Key & keyof T]> }
          : string extends T
            ? { toJSON(): string | null | { $numberDecimal: string } }
            : never;
