import { inspect } from 'node:util';
import { type Fields, isBytes, isMap, isObject, isPlainObject, isSet } from './values';

/** The prototypes of objects whose `toJSON` gives a record. It may be slow, so it is not asked again. */
const models = new WeakSet<object>();

/**
 * The one value that an object stands for, as text: that of a Date, an ObjectId, a Decimal128, a Long or a Temporal
 * value. A primitive is its own text. Gives `undefined` for a record, a list or a model.
 */
export function textOf(value: unknown): string | undefined {
  if (value === null || value === undefined || typeof value === 'function' || typeof value === 'symbol')
    return undefined;
  if (typeof value !== 'object') return String(value);
  if (isBytes(value)) return Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64');
  if (Array.isArray(value) || isPlainObject(value) || models.has(Object.getPrototypeOf(value))) return undefined;
  const { toJSON } = value as Fields;
  if (typeof toJSON !== 'function') return ownText(value);
  const json: unknown = toJSON.call(value, '');
  if (typeof json !== 'object' || json === null) return textOf(json);
  // MongoDB's extended JSON, such as { $numberDecimal: '2.5' }.
  const [entry, other] = Object.entries(json);
  if (entry?.[0].startsWith('$') && !other && typeof entry[1] === 'string') return entry[1];
  models.add(Object.getPrototypeOf(value));
  return undefined;
}

/** What an object's own `toString` says. A Mongoose document's is a dump of all its fields, and no text of a value. */
export function ownText(value: object): string | undefined {
  if (typeof value.toString !== 'function') return undefined;
  const text = String(value);
  return text.startsWith('[object ') || (text.startsWith('{') && inspect.custom in value) ? undefined : text;
}

/** Whether two values say the same in JSON, as a copy by `toJSON` and its original do. */
export function isCopyOf(copy: unknown, original: unknown, room = 100): boolean {
  if (copy === original) return true;
  if (copy instanceof Date && original instanceof Date) return copy.getTime() === original.getTime();
  const text = textOf(copy);
  if (text !== undefined || typeof copy !== 'object' || copy === null)
    return text !== undefined && text === textOf(original);
  const [left, right] = [jsonOf(copy), jsonOf(original)];
  if (room === 0 || !left || !right || Array.isArray(left) !== Array.isArray(right)) return false;
  const keys = Object.keys({ ...left, ...right });
  return keys.every((key) => isCopyOf(left[key], right[key], room - 1));
}

function jsonOf(value: unknown): Fields | undefined {
  const json: unknown = isObject(value) && typeof value.toJSON === 'function' ? value.toJSON('') : value;
  if (isMap(json)) return Object.fromEntries(json);
  return typeof json === 'object' && json !== null ? ((isSet(json) ? [...json] : json) as Fields) : undefined;
}
