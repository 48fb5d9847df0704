import { type Fields, setOwn } from '../base/values';
import { JsonNumber } from './json-number';

/** The second argument of `JSON.stringify`: a function, or the keys to keep. */
export type Replacer = ((this: Fields, key: string, value: unknown) => unknown) | readonly (string | number)[];

/** What is left of a written list under a replacer, as data. Going through text would lose the zero of `25.50`. */
export function replaceIn(list: readonly unknown[], replacer: Replacer): unknown[] {
  const kept = typeof replacer === 'function' ? undefined : replacer.map(String);

  function member(holder: object, key: string): unknown {
    const own = (holder as Fields)[key] as { toJSON?(key: string): unknown } | null | undefined;
    const shown = typeof own?.toJSON === 'function' ? own.toJSON(key) : own;
    const value = typeof replacer === 'function' ? replacer.call(holder as Fields, key, shown) : shown;
    if (own instanceof JsonNumber && value === shown) return own;
    if (typeof value === 'function' || typeof value === 'symbol') return undefined;
    if (typeof value !== 'object' || value === null) return value;
    return Array.isArray(value) ? items(value) : fields(value);
  }

  function items(holder: readonly unknown[]): unknown[] {
    return holder.map((_, index) => member(holder, String(index)) ?? null);
  }

  function fields(holder: object): Fields {
    const result: Fields = {};
    for (const key of kept?.filter((name) => Object.hasOwn(holder, name)) ?? Object.keys(holder)) {
      const value = member(holder, key);
      if (value !== undefined) setOwn(result, key, value);
    }
    return result;
  }

  return items(list);
}
