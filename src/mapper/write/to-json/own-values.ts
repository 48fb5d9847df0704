import { foldKey } from '../../../base/text';
import type { Fields } from '../../../base/values';
import { namedStorageOf, silence } from '../storage';
import type { KeyRule } from './keys';

// What an object has itself, to set beside the copy that its `toJSON` gave.

/** What the object has under a key of its copy. It is not asked about nothing, since a lazy relation would load. */
export function originalOf(object: Fields, storage: Fields | undefined, key: string, copy: unknown): unknown {
  if (copy === undefined || copy === null || (Array.isArray(copy) && copy.length === 0)) return copy;
  const stored = storage?.[key];
  // An ORM's accessors are slow.
  if (stored === copy) return copy;
  const original = object[key];
  if (original === undefined) return stored;
  return typeof original === 'object' ? silence(original) : original;
}

/** Whether an object holds data under a key, rather than computes it. */
export function holds(object: Fields, storage: Fields | undefined, key: string): boolean {
  return Object.hasOwn(storage ?? object, key);
}

/** The property that a key spells in another style, as `first_name` does `firstName`. */
export function speltProperty(object: Fields, storage: Fields | undefined, rule: KeyRule): string | undefined {
  if (rule.spelt) return rule.spelt.field.property;
  if (rule.property !== undefined && holds(object, storage, rule.property)) return rule.property;
  // The keys of a class's rows are alike, so a search that failed is not made again.
  if (rule.isReported) return undefined;
  rule.property = Object.keys(storage ?? object).find((key) => foldKey(key) === rule.folded);
  return rule.property;
}

/** The property that holds this very object. */
export function propertyHolding(
  object: Fields,
  value: unknown,
  isVisible: (key: string) => boolean,
): string | undefined {
  if (typeof value !== 'object') return undefined;
  const holder = namedStorageOf(object) ?? object;
  return Object.keys(holder).find((key) => holder[key] === value && isVisible(key));
}
