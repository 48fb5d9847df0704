import { DefinitionError } from '../base/options';
import { isObject } from '../base/values';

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

/** Copies and checks entries. A row whose label is null has no label, so it is left out. */
export function toTable(entries: unknown): Table {
  const table = new Map<string, Entry>();
  for (const row of rowsOf(entries)) {
    const { code, label, disabled } = isObject(row) ? row : ({} as Partial<Entry>);
    if (label === null) continue;
    if (!isCode(code) || !isCode(label)) throw new DefinitionError('each entry must be { code, label }');
    // JSON, and so the cache, has no bigint.
    const entry = { code: typeof code === 'bigint' ? String(code) : code, label: String(label) };
    if (!table.has(String(code))) table.set(String(code), disabled ? { ...entry, disabled: true } : entry);
  }
  return table;
}

function rowsOf(entries: unknown): readonly unknown[] {
  if (Array.isArray(entries)) return entries;
  if (!isObject(entries)) throw new DefinitionError('entries must be a list of { code, label }, a Map or an object');
  return [...(entries instanceof Map ? entries : Object.entries(entries))].map(([code, label]) => ({ code, label }));
}
