import type { Refusal } from '../messages/refusal';

/** A number, as its digits. */
export class NumberCell {
  constructor(readonly digits: string) {}
}

/** What a clock shows, as milliseconds since it showed 1970. */
export class DateCell {
  constructor(
    readonly local: number,
    readonly parts: 'date' | 'time' | 'date-time' = 'date-time',
  ) {}
}

export type Cell = string | boolean | NumberCell | DateCell | null;

/** A cell of a file, or why it cannot be read. */
export type FoundCell = Cell | Refusal;

/** Before this day, spreadsheets disagree about what a date's number means. */
export const FIRST_DAY = Date.UTC(1900, 2, 1);

/** The digits that a spreadsheet keeps of a number. */
export const KEPT_DIGITS = 15;

/** `A` for 0, `AA` for 26. */
export function lettersOf(index: number): string {
  return (index >= 26 ? lettersOf(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

/** What a spreadsheet makes of a long number, as in `1.52249E+18`. */
export const ROUNDED = /^\s*-?\d(?:[.,]\d+)?E\+(?:1[1-9]|[2-9]\d)\s*$/;
