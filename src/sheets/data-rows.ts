import { Refusal } from '../messages/refusal';
import type { SheetRow } from './cells';
import { checkSize, HEAD_ROWS, type SheetLimits } from './options';
import { RowJudge } from './row-faults';
import type { Sheet } from './sheet';

/** The rows of a sheet without the empty ones, and without the totals at its end. Totals further up stay, to be refused. */
export async function* dataRowsOf(sheet: Sheet, limits: SheetLimits): AsyncGenerator<SheetRow[]> {
  const judge = new RowJudge(sheet);
  const totals: SheetRow[] = [];
  let count = 0;
  let otherHeader: number | undefined;
  for await (const found of sheet.rows()) {
    const rows: SheetRow[] = [];
    for (const row of found) {
      const sort = judge.sortOf(row);
      if (sort === 'other header') otherHeader ??= row.number;
      if (sort !== 'data') continue;
      // Under other titles, every row would be misread. With no row under them, they are such as a line for signatures.
      if (otherHeader) throw new Refusal('column.again', { row: otherHeader });
      if (judge.isTotals(row) && totals.length < HEAD_ROWS) totals.push(row);
      else if (totals.length === 0) rows.push(row);
      else rows.push(...totals.splice(0), row);
    }
    count += rows.length;
    checkSize(count, 0, limits);
    if (rows.length > 0) yield rows;
  }
}
