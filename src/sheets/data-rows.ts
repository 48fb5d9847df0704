import { isBlankCell, type SheetRow } from './cells';
import type { Header } from './header';
import { checkSize, HEAD_ROWS, type SheetLimits } from './options';
import type { Sheet } from './sheet';

/** Makes the test for a row that has nothing in the columns that are read. */
export function emptinessUnder({ columns }: Header): (row: SheetRow) => boolean {
  const indexes = columns.flatMap((column, index) => (column ? index : []));
  return ({ cells }) => indexes.every((index) => isBlankCell(cells[index]));
}

/** Whether a row of a CSV file has text beyond the header's last cell. */
export function overflows({ cells }: SheetRow, { header: { columns }, dialect }: Sheet): boolean {
  return (
    dialect.delimiter !== undefined && cells.length > columns.length && !cells.slice(columns.length).every(isBlankCell)
  );
}

/** The rows of a sheet without the empty ones, and without the totals at its end. Totals further up stay, to be refused. */
export async function* dataRowsOf(sheet: Sheet, limits: SheetLimits): AsyncGenerator<SheetRow[]> {
  const isEmpty = emptinessUnder(sheet.header);
  const totals: SheetRow[] = [];
  let count = 0;
  for await (const found of sheet.rows()) {
    const rows: SheetRow[] = [];
    for (const row of found) {
      if (isEmpty(row) && !overflows(row, sheet)) continue;
      if (row.sumAt !== undefined && totals.length < HEAD_ROWS) totals.push(row);
      else if (totals.length === 0) rows.push(row);
      else rows.push(...totals.splice(0), row);
    }
    count += rows.length;
    checkSize(count, 0, limits);
    if (rows.length > 0) yield rows;
  }
}
