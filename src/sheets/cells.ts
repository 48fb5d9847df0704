import { isBlank } from '../mapper/read/containers';
import { Refusal } from '../messages/refusal';
import { isoText } from '../time/formats';

/** How a workbook shows a cell. */
export interface CellFormat {
  /** Such as `00000` or `dd.mm.yyyy`. */
  readonly code: string;
  /** What it shows of these digits, if that is the same number with zeros or signs that belong to it, as a postcode's do. */
  spell(digits: string): string | undefined;
}

/** A number, as its digits. It has a format unless that is the general one. */
export class NumberCell {
  constructor(
    readonly digits: string,
    readonly format?: CellFormat | undefined,
  ) {}
}

/** What a clock shows, as milliseconds since it showed 1970. */
export class DateCell {
  constructor(
    readonly local: number,
    /** The parts that a person sees. */
    readonly parts: 'date' | 'time' | 'date-time' = 'date-time',
    readonly format?: CellFormat | undefined,
  ) {}
}

export type Cell = string | boolean | NumberCell | DateCell | null;

/** A cell of a file, or why it cannot be read. */
export type FoundCell = Cell | Refusal;

export interface SheetRow {
  /** As a spreadsheet numbers it. */
  readonly number: number;
  readonly cells: (FoundCell | undefined)[];
  /** The indexes of its formulas, and of those among them that add up their own column. */
  readonly formulas?: readonly number[] | undefined;
  readonly sums?: readonly number[] | undefined;
}

export function isBlankCell(cell: FoundCell | undefined): cell is null | undefined {
  return cell === null || cell === undefined || isBlank(cell);
}

/** What a cell holds, as text. */
export function textOfCell(cell: FoundCell | undefined): string {
  if (cell instanceof Refusal) return String(cell.params.sent ?? '#N/A');
  if (cell instanceof DateCell) return isoText(cell.local, cell.parts);
  return cell instanceof NumberCell ? cell.digits : String(cell ?? '');
}

/** The day of a cell that holds only a time. */
export const DAY_ZERO = Date.UTC(1899, 11, 30);

/** Before this day, spreadsheets disagree about what a date's number means. */
export const FIRST_DAY = Date.UTC(1900, 2, 1);

/** The number of the last day that a date cell can hold. */
export const LAST_SERIAL = 2_958_465;

/** The digits that a spreadsheet keeps of a number. */
export const KEPT_DIGITS = 15;

export const LAST_ROW = 1_048_576;
export const MOST_COLUMNS = 16_384;

/** `A` for 0, `AA` for 26. */
export function lettersOf(index: number): string {
  return (index >= 26 ? lettersOf(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

/** 0 for `A7`, 26 for `AA7`, and -1 without letters. */
export function columnOf(address: string): number {
  let column = 0;
  for (let at = 0, code = address.charCodeAt(0); code >= 65 && code <= 90; code = address.charCodeAt(++at))
    column = column * 26 + code - 64;
  return column - 1;
}

/** What a spreadsheet makes of a long number, as in `1.52249E+18`. */
export const ROUNDED = /^\s*-?\d(?:[.,]\d+)?E\+(?:1[1-9]|[2-9]\d)\s*$/;
