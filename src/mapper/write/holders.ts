import { type Fields, isMap, isPlainObject, isPromise } from '../../base/values';
import type { WriteRun, Writer } from './run';

// What ORMs put between a field and its value is known by what it offers.

/** What a reference holds. A collection that is not loaded holds nothing, which is not the same as being empty. */
export function unwrapped(value: unknown): unknown {
  if (typeof (value as Fields | undefined)?.isInitialized !== 'function') return value;
  const holder = value as { isInitialized(): unknown; unwrap?: unknown };
  if (typeof holder.unwrap === 'function') return holder.unwrap();
  return Symbol.iterator in holder && holder.isInitialized() === false ? undefined : value;
}

/** Whether an object that is no list, Set or Map can be gone through as a list of known length. */
export function isListLike(value: unknown): value is Iterable<unknown> {
  if (typeof value !== 'object' || value === null || !(Symbol.iterator in value)) return false;
  if (isMap(value) || value instanceof String || ArrayBuffer.isView(value) || isPlainObject(value)) return false;
  return 'length' in value || 'size' in value;
}

export const NOT_HELD = Symbol('not held');

/** Writes what a promise or a reference holds. Other thenables are queries that `then` would start, and are left alone. */
export function writeHeld(value: unknown, write: Writer, run: WriteRun): unknown {
  const writeAny = (held: unknown) => (held === null || held === undefined ? held : write(held, run));
  if (isPromise(value)) return run.afterPromise(value, writeAny);
  const held = unwrapped(value);
  return held === value ? NOT_HELD : writeAny(held);
}
