import { type Fields, isMap, isObject, isPlainObject, isSet, setOwn } from '../../base/values';
import { jsonParts } from '../../json/parts';
import { Refusal } from '../../messages/refusal';
import { hasExcludedPrefix, type Perspective } from '../../plan/layout';
import type { MapShape } from '../../plan/model';
import type { ReadRun } from './run';

/** Turns a raw value, never null or undefined, into a bound one. Throws a Refusal, or notes the issues inside it. */
export type Reader = (raw: unknown, run: ReadRun) => unknown;

/** How a shape's values come as text. */
export interface TextHabits {
  /** Blank text is a value, not the lack of one. */
  readonly keepsBlank: boolean;
  /** Commas separate values. */
  readonly splits: boolean;
}

export function isBlank(raw: unknown): boolean {
  return typeof raw === 'string' && raw.trim() === '';
}

/** A key that is repeated where one value is wanted is refused, rather than its first or last value taken. */
export function onlyItem(values: readonly unknown[]): unknown {
  if (values.length !== 1) throw new Refusal('repeated');
  return values[0];
}

/** One value, repeated keys, indexed keys with gaps and comma-separated values are all a list in a query or a form. */
export function listFromText(raw: unknown, { keepsBlank, splits }: TextHabits): unknown[] {
  const isIndexed =
    isPlainObject(raw) && Object.keys(raw).length > 0 && Object.keys(raw).every((key) => /^\d+$/.test(key));
  let items = Array.isArray(raw) ? raw : isIndexed ? Object.values(raw) : [raw];
  if (splits)
    items = items.flatMap((item) => (typeof item === 'string' ? item.split(',').map((part) => part.trim()) : [item]));
  return keepsBlank ? items : items.filter((item) => !isBlank(item));
}

/** Reads a part of a form that came as JSON. */
export function readAsJson(read: Reader, raw: unknown, run: ReadRun): unknown {
  run.fromText = false;
  try {
    return read(raw, run);
  } finally {
    run.fromText = true;
  }
}

/** An item that is refused leaves `undefined` in its place, which no rule then looks at. */
export function readItem(
  read: Reader,
  loose: boolean,
  run: ReadRun,
  holder: object,
  key: string | number,
  position: number,
  raw: unknown,
): unknown {
  const mark = run.notes.length;
  let value: unknown;
  try {
    if (typeof raw === 'number') run.focus(holder, key);
    if (run.fromText && jsonParts.has(raw as object)) value = readAsJson(read, raw, run);
    else if (raw !== null && raw !== undefined) value = read(raw, run);
    else if (loose) value = raw;
    else throw new Refusal('required.null');
  } catch (error) {
    run.refuse(error, raw);
  }
  if (run.notes.length !== mark) run.placeItem(mark, key, position);
  return value;
}

function readItems(items: readonly unknown[], read: Reader, loose: boolean, run: ReadRun): unknown[] {
  const values = [...items];
  for (let index = 0; index < items.length && !run.isFull; index++) {
    values[index] = readItem(read, loose, run, items, index, index, items[index]);
  }
  return values;
}

export function listReader(read: Reader, habits: TextHabits, loose: boolean, asSet: boolean): Reader {
  return (raw, run) => {
    const items = run.fromText ? listFromText(raw, habits) : isSet(raw) ? [...raw] : raw;
    if (!Array.isArray(items)) throw new Refusal('type.list');
    const values = readItems(items, read, loose, run);
    return asSet ? new Set(values) : values;
  };
}

/** As in class-transformer, a list gives a list and one value gives one; the field's rules say which it must be. */
export function eitherReader(read: Reader, habits: TextHabits, many: boolean, isScalar: boolean): Reader {
  const readEither: Reader = (raw, run) => {
    if (run.fromText && many) return readItems(listFromText(raw, habits), read, true, run);
    if (!Array.isArray(raw) || (run.fromText && isScalar)) return read(raw, run);
    return readItems(raw, readEither, true, run);
  };
  return readEither;
}

export function mapReader(read: Reader, habits: TextHabits, { keys, plain, loose = false }: MapShape): Reader {
  return (raw, run) => {
    // The keys 0, 1 and 2 in a query look like the indexes of a list.
    if (!isObject(raw) && !(run.fromText && Array.isArray(raw))) throw new Refusal('type.object');
    const map = new Map<unknown, unknown>();
    const readKey: Reader = (key) => {
      const bound = keys ? keys.read(key, run) : key;
      if (map.has(bound)) throw new Refusal('repeated.key');
      return bound;
    };
    let position = 0;
    for (const [name, item] of isMap(raw) ? raw : Object.entries(raw as Fields)) {
      if (run.isFull) break;
      if (run.fromText && !habits.keepsBlank && isBlank(item)) continue;
      const key = String(name);
      const bound = readItem(readKey, false, run, raw, key, position, key);
      const value = readItem(read, loose, run, raw, key, position++, item);
      if (bound !== undefined) map.set(bound, value);
    }
    if (!plain) return map;
    const record: Fields = {};
    for (const [key, value] of map) setOwn(record, String(key), value);
    return record;
  };
}

/** Reads a value of no type under the options with which class-transformer drops keys of plain objects too. */
export function plainFilter(perspective: Perspective): Reader {
  const stays = ([key]: [string, unknown]) =>
    perspective.transform.strategy !== 'excludeAll' && !hasExcludedPrefix(key, perspective);
  function filter(raw: unknown): unknown {
    if (Array.isArray(raw)) return raw.map(filter);
    if (!isPlainObject(raw)) return raw;
    const kept: Fields = {};
    for (const [key, value] of Object.entries(raw).filter(stays)) setOwn(kept, key, filter(value));
    return kept;
  }
  return filter;
}
