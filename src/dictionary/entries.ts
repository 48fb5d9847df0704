import { DefinitionError } from '../base/options';
import { textOf } from '../base/scalars';
import { type Fields, isDate, isMap, isObject, isPlainObject } from '../base/values';

/**
 * A stored value that has a label, such as `1` or `'DE'`. Codes are compared as text, so `0` and `"0"` are the same
 * code.
 */
export type Code = string | number | boolean | bigint;

/** One code of a dictionary, with its label. */
export interface Entry {
  /** The value that a `@Dict` field holds, such as `'DE'`. */
  code: Code;
  /** The text that people see for the code, such as `'Germany'`. */
  label: string;
  /**
   * With `true`, the code still gets its label, but `@Dict(type, { validate: true })` refuses it in input. Default:
   * `false`.
   */
  disabled?: boolean;
  /**
   * More JSON about the entry, such as `{ color: 'red' }`, for the `from` option of `@Dict`. `dictionaryRouter` sends
   * it to clients, so keep secrets out of it.
   */
  // biome-ignore lint/suspicious/noExplicitAny: it is the app's own, and usable without a cast
  extra?: Record<string, any> | null;
}

/**
 * Codes with their labels: a list of `{ code, label }`, a `Map` from code to label, or an object such as
 * `{ DE: 'Germany' }`.
 */
export type Entries = readonly Entry[] | ReadonlyMap<Code, string> | Readonly<Record<string, string>>;

/** Entries by the text of their codes, in the source's order. */
export type Table = ReadonlyMap<string, Entry>;

export function isCode(value: unknown): value is Code {
  return (
    typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint'
  );
}

const BAD_ENTRY = 'each entry must be { code, label }';

/**
 * Copies and checks entries. A row whose label is null has no label, so it is left out. With `onBadRows`, so are rows that
 * are no entries, unless all are.
 */
export function toTable(entries: unknown, onBadRows?: (error: Error) => void): Table {
  const table = new Map<string, Entry>();
  const rows = rowsOf(entries);
  const bad: number[] = [];
  const faults: Error[] = [];
  rows.forEach((row, index) => {
    const { code: given, label, disabled, extra: givenExtra } = isObject(row) ? row : ({} as Fields);
    if (label === null) return;
    // JSON, and so the cache, has neither a bigint nor an ObjectId.
    const code = isCode(given) && typeof given !== 'bigint' ? given : textOf(given);
    const extra = extraOf(givenExtra, (error) => faults.push(error));
    if (code === undefined || !isCode(label)) bad.push(index);
    else if (!table.has(String(code)))
      table.set(String(code), {
        code,
        label: String(label),
        ...(Boolean(disabled) && { disabled: true }),
        ...(extra && { extra }),
      });
  });
  if (faults[0]) onBadRows?.(faults[0]);
  if (bad.length === 0) return table;
  if (!onBadRows || bad.length === rows.length) throw new DefinitionError(BAD_ENTRY);
  onBadRows(
    new TypeError(`${bad.length} of ${rows.length} rows are left out, the first at index ${bad[0]}: ${BAD_ENTRY}`),
  );
  return table;
}

/** A copy as the cache will give it back. An instance could hold hidden fields, so only plain data is taken. */
function extraOf(extra: unknown, report: (error: Error) => void): Fields | undefined {
  if (typeof extra !== 'object' || extra === null) return undefined;
  function plainOnly(this: Fields, key: string, value: unknown): unknown {
    const original = this[key];
    const isData =
      typeof original !== 'object' ||
      original === null ||
      isPlainObject(original) ||
      (key !== '' && (Array.isArray(original) || isDate(original)));
    if (!isData) throw new TypeError('it must be a plain object of JSON values');
    return typeof value === 'bigint' ? String(value) : value;
  }
  try {
    return JSON.parse(JSON.stringify(extra, plainOnly));
  } catch (error) {
    report(new TypeError(`An entry's extra is left out: ${(error as Error).message}`));
    return undefined;
  }
}

function rowsOf(entries: unknown): readonly unknown[] {
  if (Array.isArray(entries)) return entries;
  if (!isObject(entries)) throw new DefinitionError('entries must be a list of { code, label }, a Map or an object');
  return [...(isMap(entries) ? entries : Object.entries(entries))].map(([code, label]) => ({ code, label }));
}
