import qs from 'qs';
import type { Limits } from '../base/limits';
import { type Fields, isPlainObject, setOwn } from '../base/values';
import { Refusal } from '../messages/refusal';
import { type Charset, UTF_8 } from './charset';

export interface FormSyntax {
  readonly charset: Charset;
  readonly limits: Limits;
  readonly keyLimit: 'queryKeys' | 'formKeys';
  /** Whether `a.b` is nested, like `a[b]`. */
  readonly dots: boolean;
}

/**
 * qs would read `prices[7]` as a place in a list, close the gaps, and so lose the 7. This mark before an index makes it
 * a key like any other; `unmark` then makes lists of those that count up from 0.
 */
const MARK = '~';

/** Parses a query string or a form, given with one character for each byte, and keeps every index. */
export function parseForm(bytes: string, syntax: FormSyntax): Fields {
  function markKey(decoded: string): string {
    const key = syntax.dots || decoded.includes('].') ? bracketed(decoded) : decoded;
    return key.replace(/\[(?=\d+\]|~)|^(?=~)/g, `$&${MARK}`);
  }
  return unmarkMembers(parseWithQs(bytes, syntax, markKey, { arrayLimit: syntax.limits[syntax.keyLimit] }));
}

/** For `a[999]` qs sets aside a thousand slots. A form that would take more than this keeps its indexes as keys. */
const MAX_SLOTS = 2_000_000;

/** Parses a form into the shape that `express.urlencoded()` gives it. */
export function parseLikeExpress(bytes: string, syntax: FormSyntax, extended: boolean): Fields {
  const arrayLimit = Math.max(100, countKeys(bytes, syntax.limits[syntax.keyLimit]));
  if (!extended) return parseWithQs(bytes, syntax, (key) => key, { arrayLimit, depth: 0 });
  const indexes = unescapeToBytes(bytes).matchAll(/\[(\d+)\]/g);
  let slots = 0;
  for (const [, index] of indexes) if (Number(index) <= arrayLimit) slots += Number(index);
  return slots > MAX_SLOTS ? parseForm(bytes, syntax) : parseWithQs(bytes, syntax, (key) => key, { arrayLimit });
}

/** Counts no further than `most`. `split` would take Infinity for 0. */
function countKeys(bytes: string, most: number): number {
  return bytes.split('&', Math.min(most, bytes.length + 1)).length;
}

function parseWithQs(
  bytes: string,
  { charset, limits, keyLimit }: FormSyntax,
  readKey: (key: string) => string,
  options: qs.IParseOptions,
): Fields {
  const limit = limits[keyLimit];
  if (countKeys(bytes, limit + 1) > limit) throw new Refusal(`limit.${keyLimit}`, { limit });

  function decoder(text: string, _: unknown, __: unknown, type: 'key' | 'value'): string {
    const decoded = unescapeBytes(text, charset);
    return type === 'value' ? decoded : readKey(decoded);
  }

  try {
    const depth = limits.depth - 1;
    return qs.parse(bytes, {
      decoder,
      allowPrototypes: true,
      depth,
      strictDepth: true,
      parameterLimit: limit,
      ...options,
    });
  } catch (error) {
    throw error instanceof RangeError ? new Refusal('limit.depth', { limit: limits.depth }) : error;
  }
}

/** Text as `parseForm` wants it, in UTF-8. */
export function asBytes(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** Nests the dotted and bracketed keys that another parser left flat. */
export function nestKeys(fields: unknown, limits: Limits, keyLimit: FormSyntax['keyLimit']): unknown {
  if (!isPlainObject(fields)) return fields;
  const flat = Object.entries(fields).filter(([key]) => /.[.[]/s.test(key));
  if (flat.length === 0) return fields;
  const roots = new Set(flat.map(([key]) => key.replace(/(?<=.)[.[].*/s, '')));
  const isAffected = ([key]: [string, unknown]) => roots.has(key.replace(/(?<=.)[.[].*/s, ''));
  const entries = Object.entries(fields);
  const text = entries
    .filter(isAffected)
    .map(([key, value]) => qs.stringify({ [key]: value }, { arrayFormat: key.endsWith('[]') ? 'repeat' : 'indices' }))
    .join('&');
  const untouched = Object.fromEntries(entries.filter((entry) => !isAffected(entry)));
  return { ...untouched, ...parseForm(text, { charset: UTF_8, limits, keyLimit, dots: true }) };
}

function unescapeBytes(text: string, charset: Charset): string {
  const spaced = text.replaceAll('+', ' ');
  if (!/[%\x80-\xff]/.test(spaced)) return spaced;
  return charset.decode(Buffer.from(unescapeToBytes(spaced), 'latin1'));
}

/** Gives one character for each escaped byte. */
function unescapeToBytes(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

function bracketed(key: string): string {
  return key.replace(/\[[^[\]]*\]|(?<=.)\.([^.[]+)/gs, (brackets, name?: string) => (name ? `[${name}]` : brackets));
}

function unmark(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unmark);
  if (!isPlainObject(value)) return value;
  const fields = unmarkMembers(value);
  const keys = Object.keys(fields);
  return keys.length > 0 && keys.every((key, index) => key === String(index)) ? Object.values(fields) : fields;
}

function unmarkMembers(marked: Fields): Fields {
  const fields: Fields = {};
  for (const [key, value] of Object.entries(marked)) {
    const name = key.startsWith(MARK) ? key.slice(1) : key;
    // `a[]=x&a[0]=y` names one place twice. Both values are kept, for the reader to refuse.
    setOwn(fields, name, Object.hasOwn(fields, name) ? [fields[name], unmark(value)] : unmark(value));
  }
  return fields;
}
