import { memo } from './values';

/**
 * Copies of this package that have the same number can use each other's records: facts, kinds and carriers. Raise it with
 * any change to those that an earlier copy would misread.
 */
export const RECORD_FORMAT = 1;

const KEY = Symbol.for('express-advice');
const host = globalThis as { [KEY]?: Map<string, unknown> };
if (!host[KEY]) Object.defineProperty(host, KEY, { value: new Map() });

/** One value for all the copies of this package in a process, of whatever version. Its shape can never change. */
export function sharedByAll<T>(name: string, make: () => T): T {
  return memo(host[KEY] as Map<string, T>, name, make);
}

/** One value for all the copies that can use each other's records. */
export function shared<T>(name: string, make: () => T): T {
  return sharedByAll(`${name} ${RECORD_FORMAT}`, make);
}

/** Makes `instanceof` know the instances of the same class in those copies too. */
export function shareClass(name: string, type: abstract new (...args: never[]) => object): void {
  const brand = shared(name, () => Symbol(name));
  Object.defineProperty(type.prototype, brand, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value: (value: unknown) => typeof value === 'object' && value !== null && brand in value,
  });
}
