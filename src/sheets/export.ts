import type { Fields } from '../base/values';
import type { FormatDetails } from '../formats/format';
import { JsonNumber, stringifyExactly } from '../json/json-number';
import type { KindContext } from '../kinds/kind';
import { Run } from '../mapper/run';
import { type Cell, DateCell, FIRST_DAY, KEPT_DIGITS, NumberCell } from './cells';
import { columnsOf, type SheetColumn } from './columns';
import { isLookup, Labels, tableOf } from './labels';

// A sheet is made from rows as they are written for JSON, so it can show nothing that JSON would not.

export interface ExportColumn extends SheetColumn {
  readonly labels: Labels | undefined;
  /** What its cells are, unless a value does not fit. */
  readonly sort: 'text' | 'number' | 'date' | 'other';
  cellOf(row: Fields): Cell;
}

export function exportColumnsOf(details: FormatDetails): Promise<ExportColumn[]> {
  const { caller } = details;
  const context = new Run(caller);
  return Promise.all(
    columnsOf(details, 'output').map(async (column) => {
      const { label } = column;
      const table = label && !isLookup(label.dict, caller) ? await tableOf(label.dict, caller) : undefined;
      const labels = table && new Labels(table);
      const sort = sortOf(column);
      return { ...column, labels, sort, cellOf: cellMaker(column, sort, labels, context) };
    }),
  );
}

function sortOf({ member: { field }, kind, label, holds }: SheetColumn): ExportColumn['sort'] {
  if (label || field.mask || field.i18n || holds !== 'one') return 'text';
  if (kind?.calendar) return 'date';
  if (kind?.holds === 'decimal' || kind?.holds === 'number') return 'number';
  return kind?.holds === 'boolean' || !kind ? 'other' : 'text';
}

/** A decimal as its field writes it. The app's `json replacer` may have put anything in its place. */
const DECIMAL = /^\D*\d[\d,]*(?:\.\d+)?$/;

function numberOrText(digits: string): Cell {
  const fits =
    digits.length <= KEPT_DIGITS || (digits.replace(/^[-0.]+|\./g, '').length <= KEPT_DIGITS && digits.length < 30);
  return fits && !digits.includes('e') ? new NumberCell(digits) : digits;
}

/** A spreadsheet holds the same doubles as JavaScript, but for the tiniest. One of 16 digits before the point may be an id. */
function doubleOrText(value: number): Cell {
  const size = Math.abs(value);
  return size === 0 || (size > 1e-307 && size < 10 ** KEPT_DIGITS) ? new NumberCell(String(value)) : String(value);
}

function textOf(value: unknown): string {
  return typeof value === 'object' && !(value instanceof JsonNumber) ? stringifyExactly(value) : String(value);
}

/** Items that a comma would not keep apart are written as JSON. */
function listText(items: readonly unknown[]): string {
  const texts = items.map(textOf);
  const isPlain =
    items.every((item) => item !== null) &&
    texts.every((text) => text !== '' && text === text.trim() && !/^[[{]|,/.test(text));
  return isPlain && items.length > 0 ? texts.join(', ') : stringifyExactly(items);
}

function cellMaker(
  column: SheetColumn,
  sort: ExportColumn['sort'],
  labels: Labels | undefined,
  context: KindContext,
): (row: Fields) => Cell {
  const {
    member: { name },
    kind,
    label,
    holds,
  } = column;
  const labelled = (code: unknown, text: unknown) =>
    typeof text === 'string' && text !== '' ? (labels?.textOf(text, code) ?? text) : code;

  function cellOf(value: unknown): Cell {
    if (typeof value === 'boolean') return value;
    if (typeof value === 'object' && !(value instanceof JsonNumber))
      return Array.isArray(value) && holds === 'list' ? listText(value) : textOf(value);
    const text = String(value);
    if (sort === 'date') {
      const shown = kind?.calendar?.show(text, context);
      if (typeof shown !== 'object') return shown ?? text;
      return shown.parts === 'time' || shown.local >= FIRST_DAY ? new DateCell(shown.local, shown.parts) : text;
    }
    // A decimal may have a prefix and grouping, which a number has not.
    if (sort === 'number' && kind?.holds === 'decimal' && DECIMAL.test(text))
      return numberOrText(/[^\d.-]/.test(text) ? text.replace(/^(-?)\D*/, '$1').replaceAll(',', '') : text);
    if (sort === 'text' || typeof value === 'string') return text;
    return typeof value === 'number' ? doubleOrText(value) : numberOrText(text);
  }

  return (row) => {
    let value = row[name];
    if (value === null || value === undefined) return null;
    if (label) {
      const texts = row[label.name];
      value = Array.isArray(value)
        ? value.map((code, index) => labelled(code, (texts as unknown[] | undefined)?.[index]))
        : labelled(value, texts);
    }
    return cellOf(value);
  };
}
