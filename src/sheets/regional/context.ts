import type { CallerContext } from '../../mapper/caller';
import type { Dialect } from '../sheet';
import type { ColumnHabits, Readings } from './readings';
import type { Region } from './region';

/** What the whole file says about one column. */
export interface Evidence {
  readonly habits: ColumnHabits;
  /** Some number in the file, in whatever column, has a comma before its fraction. */
  readonly hasDecimalComma: boolean;
}

/** The cell that is being read. */
export interface CellContext {
  /** It takes one more pass over the file, so it is asked for only when it is needed. */
  evidence(): Evidence;
  /** How the cell stands in the file of rejected rows, where it must mean the same without the other rows. */
  keepAs(text: string): void;
}

/** Reads a column's text as it is typed around the world. */
export interface Spelling {
  /** What a cell could mean, for the survey of its column. */
  readingsOf(text: string): Readings | undefined;
  /** The text that the field reads. Throws a Refusal rather than guess. */
  read(text: string, cell: CellContext): string;
}

export interface Circumstances {
  readonly caller: CallerContext;
  readonly region: Region | undefined;
  readonly dialect: Dialect;
  /** It is a file of rejected rows, whose delimiter and mark are ours and so say nothing of who typed it. */
  readonly isMended: boolean;
}

/** Chooses a style as `ColumnHabits` does. A cell that other rows have put in doubt must stay in doubt without them. */
export function settle(
  text: string,
  readings: Readings,
  cell: CellContext,
  stated: number | undefined,
  usual: number,
): number | undefined {
  const { habits } = cell.evidence();
  const style = habits.settle(readings, stated, usual);
  if (style === undefined && habits.speaksOf(readings)) cell.keepAs(`${text}?`);
  return style;
}
