import { types } from 'node:util';
import { isDigit } from './text';

/** Any class, whatever its constructor takes. */
export type Class<T = object> = abstract new (...args: never[]) => T;

/** A value, or a promise of one. */
export type Awaitable<T> = T | PromiseLike<T>;

export type Fields = Record<string, unknown>;

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isPlainObject(value: unknown): value is Fields {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

// Fake timers replace Date, and under Jest, what Node's own modules make is of another realm. `instanceof` knows neither.

const isForeign = (value: unknown) => typeof value === 'object' && !(value instanceof Object);

export function isDate(value: unknown): value is Date {
  return value instanceof Date || (typeof value === 'object' && types.isDate(value));
}

export function isMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map || (isForeign(value) && types.isMap(value));
}

export function isSet(value: unknown): value is Set<unknown> {
  return value instanceof Set || (isForeign(value) && types.isSet(value));
}

export function isPromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise || (isForeign(value) && types.isPromise(value));
}

export const isBytes: (value: unknown) => value is Uint8Array = types.isUint8Array;

const FIRST_DATE = Date;

/** A type itself, but one and the same for every realm's and every fake clock's `Date`. */
export function canonical(type: unknown): unknown {
  if (type === Date) return FIRST_DATE;
  if (typeof type !== 'function' || !Object.hasOwn(type, 'now')) return type;
  // An app's subclass of Date inherits `UTC`. So does sinon's clock, which says that it is one.
  return Object.hasOwn(type, 'UTC') || ('UTC' in type && 'isFake' in type) ? FIRST_DATE : type;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as Fields).then === 'function';
}

/** Continues with a value at once, and with a promise when it has settled. */
export function andThen<T, R>(value: Awaitable<T>, next: (value: T) => Awaitable<R>): Awaitable<R> {
  return isThenable(value) ? Promise.resolve(value as PromiseLike<T>).then(next) : next(value as T);
}

/** Does work, and hands what it throws or rejects with to `fail`, which throws something better. */
export function rethrowing<T>(work: () => Awaitable<T>, fail: (error: unknown) => never): Awaitable<T> {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(fail) : result;
  } catch (error) {
    return fail(error);
  }
}

const FAR_INDEX = 2 ** 32 - 2;

/** Sets an own property whose key may be a client's, even `__proto__`. */
export function setOwn(target: Fields, key: string, value: unknown): void {
  if (key === '__proto__') {
    Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
    return;
  }
  // For the key "999" V8 would set aside a thousand slots, so that a megabyte of small objects could take a gigabyte.
  // Once an object has had a far index, it keeps its numeric keys in a hash table.
  if (key.length > 1 && isDigit(key.charCodeAt(0)) && !(FAR_INDEX in target)) {
    target[FAR_INDEX] = undefined;
    delete target[FAR_INDEX];
  }
  target[key] = value;
}

/**
 * A class and its base classes, nearest first. `extends` links both the constructors and their prototypes, but
 * `util.inherits` and Mongoose's discriminators link the prototypes only.
 */
export function lineageOf(type: Class): Class[] {
  const lineage = new Set<Class>();
  const add = (link: unknown) => {
    if (typeof link === 'function' && link.prototype && !isRoot(link.prototype, link)) lineage.add(link as Class);
  };
  add(type);
  // The loop also visits what it adds.
  for (const link of lineage) {
    add(Object.getPrototypeOf(link.prototype)?.constructor);
    add(Object.getPrototypeOf(link));
  }
  // Where the two chains differ, a class must still come before all that it inherits from.
  const ordered: Class[] = [];
  for (const link of lineage) {
    const base = ordered.findIndex(({ prototype }) => Object.prototype.isPrototypeOf.call(prototype, link.prototype));
    ordered.splice(base < 1 ? ordered.length : base, 0, link);
  }
  return ordered;
}

/** Whether a class is `Object`, of any realm. */
function isRoot(prototype: object, type: object): boolean {
  return Object.getPrototypeOf(prototype) === null && Object.prototype.isPrototypeOf.call(prototype, type);
}

export function memo<K, V>(
  cache: { get(key: K): V | undefined; set(key: K, value: never): unknown },
  key: K,
  make: () => V,
): V {
  let value = cache.get(key);
  if (value === undefined) {
    value = make();
    cache.set(key, value as never);
  }
  return value;
}
