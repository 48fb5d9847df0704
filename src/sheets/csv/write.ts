import type { stringify as Stringify } from 'csv-stringify/sync';
import type { Fields } from '../../base/values';
import { type Cell, type FoundCell, textOfCell } from '../cells';
import type { ExportColumn } from '../export';
import { looksLikeFormula, needsGuard, textOfFormula } from '../guards';
import type { RejectedSheet } from '../sheet';

const MARK = '\ufeff';

/** Quoted, such text stays in one cell where a spreadsheet splits at other signs than the file's. */
function linesOf(rows: readonly (readonly string[])[], stringify: typeof Stringify): string {
  return stringify(rows as string[][], { record_delimiter: '\r\n', quoted_match: /[\r\n;\t]/ });
}

function textOf(cell: Cell, isNumeric: boolean): string {
  if (typeof cell === 'string')
    return needsGuard(cell) && !(isNumeric && /^-[\d.]+(?:e[+-]\d+)?$/.test(cell)) ? `'${cell}` : cell;
  return textOfCell(cell);
}

export async function* writeCsv(
  columns: readonly ExportColumn[],
  batches: AsyncIterable<readonly unknown[]>,
  stringify: typeof Stringify,
): AsyncGenerator<string> {
  yield MARK + linesOf([columns.map(({ title }) => textOf(title, false))], stringify);
  const areNumeric = columns.map(({ sort, kind, label }) => sort === 'number' || (!label && kind?.holds === 'long'));
  const cellsOf = (row: unknown) =>
    columns.map((column, index) => textOf(column.cellOf((row ?? {}) as Fields), areNumeric[index] as boolean));
  for await (const rows of batches) yield linesOf(rows.map(cellsOf), stringify);
}

/** A cell as it was typed, unless that would run as a formula. It reads back as it did the first time. */
function retyped(cell: FoundCell): string {
  const typed = textOfCell(cell);
  const inner = textOfFormula(typed);
  if (inner !== undefined) return needsGuard(inner) ? `'${inner}` : inner;
  return looksLikeFormula(typed) && !/^-[\d.,]+(?:E[+-]\d+)?$/i.test(typed) ? `'${typed}` : typed;
}

/** `instruction` is the upload's `sep=` line, if it had one. */
export async function writeRejectedCsv(
  { titles, pages }: RejectedSheet,
  { delimiter, instruction }: { delimiter: string; instruction: string },
  stringify: typeof Stringify,
): Promise<File> {
  // A comma in a file of semicolons or tabs must not start a cell that is a formula where it is opened by commas.
  const quoted = (rows: string[][]) =>
    stringify(rows, { delimiter, record_delimiter: '\r\n', quoted_match: /[\r\n;\t]|,\s*[=+\-@＝＋－＠"]/ });
  const parts = [new Blob([MARK + instruction + quoted([titles.map((title) => textOf(title, false))])])];
  for await (const rows of pages) parts.push(new Blob([quoted(rows.map(({ cells }) => cells.map(retyped)))]));
  return new File(parts, 'rejected.csv', { type: 'text/csv; charset=utf-8' });
}
