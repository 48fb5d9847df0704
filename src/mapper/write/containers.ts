import { type Fields, isMap, isSet, setOwn } from '../../base/values';
import { blame } from './failure';
import { isListLike } from './holders';
import type { WriteRun, Writer } from './run';

export function writeItems(items: Iterable<unknown> & object, write: Writer, run: WriteRun): unknown[] {
  // A copy has no holes, unlike `new Array(length)`, and JSON.stringify is faster without them.
  let written: unknown[] = Array.from(items);
  let index = 0;
  run.enter(items);
  if (run.skipsCycles) written = written.filter((item) => !run.isSkipped(item));
  try {
    for (; index < written.length; index++) {
      const item = written[index];
      run.key = index;
      written[index] = item === null || item === undefined ? null : (write(item, run) ?? null);
    }
  } catch (error) {
    throw blame(error, items, index, written[index]);
  }
  run.leave();
  return written;
}

/** Writes the members of a list, a Set, a Map or another collection. Gives `undefined` for anything else. */
export function writeContainer(value: unknown, write: Writer, run: WriteRun): object | undefined {
  if (Array.isArray(value) || isListLike(value)) return writeItems(value, write, run);
  return isMap(value) ? writeEntries(value, write, run) : undefined;
}

/** Writes a Map, or an object's own enumerable properties, as an object. */
export function writeEntries(
  source: object,
  write: Writer,
  run: WriteRun,
  { keys, writeKey = String }: { keys?: readonly string[]; writeKey?: ((key: unknown) => string) | undefined } = {},
): Fields {
  const written: Fields = {};
  const isKeyed = isMap(source);
  run.enter(source);
  for (const key of keys ?? (isKeyed ? source.keys() : Object.keys(source))) {
    let value: unknown;
    try {
      value = isKeyed ? source.get(key) : (source as Fields)[key as string];
      run.key = String(key);
      const result = value === null || value === undefined ? value : write(value, run);
      if (result !== undefined) setOwn(written, writeKey(key), result);
    } catch (error) {
      throw blame(error, source, String(key), value);
    }
  }
  run.leave();
  return written;
}

export function isCollection(value: unknown): value is unknown[] | Set<unknown> {
  return Array.isArray(value) || isSet(value);
}
