import { type Fields, setOwn } from '../../base/values';
import { blame } from './failure';
import type { WriteRun, Writer } from './run';

export function writeItems(items: readonly unknown[] | ReadonlySet<unknown>, write: Writer, run: WriteRun): unknown[] {
  // A copy has no holes, unlike `new Array(length)`, and JSON.stringify is faster without them.
  const written: unknown[] = Array.from(items);
  let index = 0;
  run.enter(items);
  try {
    for (; index < written.length; index++) {
      const item = written[index];
      written[index] = item === null || item === undefined ? null : (write(item, run) ?? null);
    }
  } catch (error) {
    throw blame(error, items, index, written[index]);
  }
  run.leave();
  return written;
}

/** Writes the members of a list, a Set or a Map. Gives `undefined` for anything else. */
export function writeContainer(value: unknown, write: Writer, run: WriteRun): object | undefined {
  if (isCollection(value)) return writeItems(value, write, run);
  return value instanceof Map ? writeEntries(value, write, run) : undefined;
}

/** Writes a Map, or an object's own enumerable properties, as an object. */
export function writeEntries(
  source: object,
  write: Writer,
  run: WriteRun,
  writeKey: (key: unknown) => string = String,
): Fields {
  const written: Fields = {};
  const isMap = source instanceof Map;
  run.enter(source);
  for (const key of isMap ? source.keys() : Object.keys(source)) {
    let value: unknown;
    try {
      value = isMap ? source.get(key) : (source as Fields)[key];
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
  return Array.isArray(value) || value instanceof Set;
}
