import type { SheetRow } from './cells';
import { unguarded } from './guards';
import type { Evidence, Spelling } from './regional/context';
import { hasDecimalComma } from './regional/number-spelling';
import { ColumnHabits } from './regional/readings';
import type { Dialect } from './sheet';

/** What only all the rows together can tell. */
export interface Survey {
  /** By the index of a column. */
  readonly evidence: readonly Evidence[];
  /** The cells in the shortest row. */
  readonly leastCells: number;
}

/** Reads all the rows, and keeps none. `spellings` has that of each column at its index. */
export async function surveyOf(
  batches: AsyncIterable<readonly SheetRow[]>,
  spellings: readonly (Spelling | undefined)[],
  { delimiter }: Dialect,
): Promise<Survey> {
  const columns = spellings.flatMap((spelling, index) =>
    spelling ? { spelling, index, habits: new ColumnHabits() } : [],
  );
  let leastCells = Number.POSITIVE_INFINITY;
  for await (const rows of batches)
    for (const { cells } of rows) {
      // A line with no delimiter is a note, such as "End of report".
      if (cells.length > 1 || delimiter === '') leastCells = Math.min(leastCells, cells.length);
      for (const { spelling, index, habits } of columns) {
        const cell = cells[index];
        const readings =
          typeof cell === 'string' && spelling.readingsOf(delimiter === undefined ? cell : unguarded(cell));
        if (readings) habits.note(readings);
      }
    }
  const evidence: Evidence[] = [];
  const isSeen = columns.some(({ habits }) => hasDecimalComma(habits));
  for (const { index, habits } of columns) evidence[index] = { habits, hasDecimalComma: isSeen };
  return { evidence, leastCells };
}
