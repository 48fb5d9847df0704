import { foldKey, tidy } from '../base/text';
import { memo } from '../base/values';
import type { Entry, Table } from './entries';

/** A label as most tables hold it: no full-width characters, and each accent joined to its letter. */
export function plainLabel(text: string): string {
  return tidy(text).normalize('NFC');
}

/** What `Big Co`, `big-co` and `ＢｉｇＣｏ` have in common. */
export function foldLabel(text: string): string {
  return foldKey(plainLabel(text));
}

export function byFoldedLabel(table: Table): Map<string, Entry[]> {
  const index = new Map<string, Entry[]>();
  for (const entry of table.values()) memo(index, foldLabel(entry.label), () => []).push(entry);
  return index;
}

/** `Ann [7]`, which tells namesakes apart. */
export function withCode(label: string, code: unknown): string {
  return `${label} [${code}]`;
}

/** The reverse of `withCode`. */
export function splitCode(text: string): { label: string; code: string } | undefined {
  const at = text.endsWith(']') ? text.lastIndexOf(' [') : -1;
  return at > 0 ? { label: text.slice(0, at), code: text.slice(at + 2, -1) } : undefined;
}
