import type { Class } from './values';

/**
 * A type as you give it to a route or a mapper: a class, `String`, `Number`, `Boolean`, `Date`, `BigInt`, `[type]` for
 * a list, or `{ key: type }` for an object whose keys are all required.
 */
export type WireType = Class<unknown> | BigIntConstructor | readonly [WireType] | { readonly [key: string]: WireType };

/**
 * The TypeScript type of the value that your code gets for a {@link WireType}. `Infer<{ id: BigIntConstructor }>` is
 * `{ id: bigint }`, and `Infer<[typeof Order]>` is `Order[]`.
 */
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

/**
 * What a handler may return for the type `T`: a `T`, or a plain row as a database driver gives it, such as one with a
 * string for a `bigint`, or 0 and 1 for a `boolean`.
 */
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
