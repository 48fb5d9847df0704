import { type Fields, isPlainObject, isPromise, memo } from '../../base/values';
import { backedProperty } from '../../plan/layout';

// A model may keep its columns in one record behind accessors, and what governs an accessor must govern that record too.
// Any other record that it holds is data, such as a JSON column, whatever keys it has.

const STORAGE_NAMES = new Set(['dataValues', '_previousDataValues', '_doc']);

/** Where a Sequelize or a Mongoose model keeps its columns. */
export function namedStorageOf(model: Fields): Fields | undefined {
  const key = model.dataValues === undefined ? '_doc' : 'dataValues';
  const storage = model[key];
  if (storage === undefined || !isPlainObject(storage) || isPlainObject(model)) return undefined;
  // A nested object of Mongoose's has its document's storage, but unlisted.
  return Object.prototype.propertyIsEnumerable.call(model, key) ? storage : undefined;
}

/** A column that a model has no accessor for, as with an aggregate that a query has added. */
export function extraColumnOf(model: Fields, key: string): unknown {
  const storage = namedStorageOf(model);
  return storage && Object.hasOwn(storage, key) && !(key in model) ? storage[key] : undefined;
}

export function isAccessor(object: object, property: string): boolean {
  if (!(property in object)) return false;
  const own = Object.getOwnPropertyDescriptor(object, property);
  return own ? 'get' in own : !(property in Object.prototype);
}

export function descriptorOf(object: object, property: string): PropertyDescriptor | undefined {
  let holder: object | null = object;
  while (holder && !Object.hasOwn(holder, property)) holder = Object.getPrototypeOf(holder);
  return holder ? Object.getOwnPropertyDescriptor(holder, property) : undefined;
}

/** Whether the value of a model's own key is its storage, or an earlier state of that storage. */
export function isStorage(model: Fields, key: string, value: unknown): value is Fields {
  if (!isPlainObject(value) || isPlainObject(model) || !Object.hasOwn(model, key)) return false;
  if (isInUse(model, key, value)) return true;
  const names = Object.keys(value);
  const isStateOf = ([otherKey, other]: [string, unknown]) =>
    otherKey !== key && isPlainObject(other) && names.every((name) => name in other) && isInUse(model, otherKey, other);
  return names.some((name) => isAccessor(model, name)) && Object.entries(model).some(isStateOf);
}

function isInUse(model: Fields, key: string, record: Fields): boolean {
  if (STORAGE_NAMES.has(key)) return true;
  return Object.keys(record).some((name) => {
    // `_meta` is the value of the accessor `meta`, though it may have a key of that name too.
    const get = name !== backedProperty(key) && isAccessor(model, name) && descriptorOf(model, name)?.get;
    if (!get) return false;
    const reads = memo(
      memo(findings, get, () => new Map()),
      key,
      () => probe(model, name, get, key),
    );
    return reads === 'unknown' ? givesSame(model, name, record[name]) : reads;
  });
}

const findings = new WeakMap<object, Map<string, boolean | 'unknown'>>();
const STOP = Symbol('stop');

/**
 * Whether a getter reads one key of its model. It is stopped as soon as that shows, and also where it turns to a place of
 * its own, such as `__has_author__`: past that, a lazy relation would start its query.
 */
function probe(model: Fields, name: string, get: () => unknown, key: string): boolean | 'unknown' {
  let reads: boolean | undefined;
  const watched = new Proxy(Object.create(Object.getPrototypeOf(model)), {
    get(_, asked, receiver) {
      if (asked === key) reads ??= true;
      else if (typeof asked === 'string' && backedProperty(asked) === name) reads ??= false;
      if (reads !== undefined) throw STOP;
      return Reflect.get(model, asked, receiver);
    },
    set: () => true,
  });
  try {
    silence(get.call(watched));
  } catch {
    // A getter that reads a #private field works on the model alone.
    return reads ?? 'unknown';
  }
  return reads ?? false;
}

function givesSame(model: Fields, name: string, stored: unknown): boolean {
  try {
    return silence(model[name]) === stored;
  } catch {
    return true;
  }
}

/** Nobody waits for a promise that was only looked at, so its failure must not end the process. */
export function silence<T>(value: T): T {
  if (isPromise(value)) value.catch(() => {});
  return value;
}
