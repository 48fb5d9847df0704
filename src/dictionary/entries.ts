import { DefinitionError } from '../base/options';
import { textOf } from '../base/scalars';
import { type Fields, isObject } from '../base/values';

/** A dictionary code. Codes match as text, so `0` and `"0"` are the same one. */
export type Code = string | number | boolean | bigint;

/** One row of a dictionary. */
export interface Entry {
  code: Code;
  label: string;
  /** Still labelled, but refused by `@Dict(type, { validate: true })`. */
  disabled?: boolean;
}

/** A list of entries, or labels by code in a Map or an object. */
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
  rows.forEach((row, index) => {
    const { code: given, label, disabled } = isObject(row) ? row : ({} as Fields);
    if (label === null) return;
    // JSON, and so the cache, has neither a bigint nor an ObjectId.
    const code = isCode(given) && typeof given !== 'bigint' ? given : textOf(given);
    if (code === undefined || !isCode(label)) bad.push(index);
    else if (!table.has(String(code)))
      table.set(String(code), { code, label: String(label), ...(Boolean(disabled) && { disabled: true }) });
  });
  if (bad.length === 0) return table;
  if (!onBadRows || bad.length === rows.length) throw new DefinitionError(BAD_ENTRY);
  onBadRows(
    new TypeError(`${bad.length} of ${rows.length} rows are left out, the first at index ${bad[0]}: ${BAD_ENTRY}`),
  );
  return table;
}

function rowsOf(entries: unknown): readonly unknown[] {
  if (Array.isArray(entries)) return entries;
  if (!isObject(entries)) throw new DefinitionError('entries must be a list of { code, label }, a Map or an object');
  return [...(entries instanceof Map ? entries : Object.entries(entries))].map(([code, label]) => ({ code, label }));
}
