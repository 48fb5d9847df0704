import Big from 'big.js';
import { readIso } from '../../time/formats';
import { DAY, faultOf, localMillis, MINUTE } from '../../time/wall';
import { DAY_ZERO, DateCell, FIRST_DAY, KEPT_DIGITS, LAST_SERIAL, NumberCell } from '../cells';
import type { NumberFormat } from './number-formats';

/** How a workbook stores its numbers. */
export interface Storage {
  /** Its days are counted from 1904. */
  readonly is1904: boolean;
  /** We wrote it and no spreadsheet has saved it since, so every digit is meant. */
  readonly isExact: boolean;
  /** It asks that its formulas be calculated when it is opened. */
  readonly isUncalculated: boolean;
}

const SHORT = /^-?\d{1,13}$|^(?=.{3,13}$)-?\d+\.\d+$/;
const NUMERAL = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i;
const DAYS_TO_1904 = 1462;

/** How far from a whole minute a time may lie by adding up, and still show as that minute. In milliseconds. */
const DRIFT = { minute: 499, second: 20, fraction: 0 };

/** The cell that a stored number stands for. What is no number stays text. */
export function cellOfStored(
  stored: string,
  format: NumberFormat | undefined,
  isFormula: boolean,
  storage: Storage,
): NumberCell | DateCell | string {
  const isShort = SHORT.test(stored);
  if (!isShort && (stored.length > 1000 || !NUMERAL.test(stored))) return stored;
  if (format?.parts && Math.abs(Number(stored)) < LAST_SERIAL + 1) return dateOf(Number(stored), format, storage);
  return new NumberCell(isShort ? stored : digitsOf(stored.trim(), format, isFormula, storage), format);
}

/** A date that is stored as ISO text. A spreadsheet shows its clock as it stands, whatever zone it names. */
export function cellOfIso(stored: string, format: NumberFormat | undefined): DateCell | string {
  const wall = readIso(stored.trim());
  if (!wall || faultOf(wall)) return stored;
  const local = localMillis(wall) + (wall.hasDate ? 0 : DAY_ZERO);
  return local < FIRST_DAY && !(local >= DAY_ZERO && local < DAY_ZERO + DAY)
    ? stored
    : new DateCell(local, format?.parts, format?.parts && format);
}

function dateOf(serial: number, format: NumberFormat, { is1904, isExact }: Storage): DateCell {
  const local = DAY_ZERO + Math.round(serial * DAY) + (is1904 && serial >= 1 ? DAYS_TO_1904 * DAY : 0);
  const minute = Math.round(local / MINUTE) * MINUTE;
  const hasDrifted = !isExact && Math.abs(local - minute) <= DRIFT[format.finest];
  return new DateCell(hasDrifted ? minute : local, format.parts, format);
}

/** A spreadsheet shows and means 15 digits. The rest are a double's noise. */
function digitsOf(stored: string, format: NumberFormat | undefined, isFormula: boolean, { isExact }: Storage): string {
  const value = Number(stored);
  if (!(Math.abs(value) < 10 ** KEPT_DIGITS)) return stored;
  const isPlain = /^-?\d+(?:\.\d+)?$/.test(stored);
  if (isExact && isPlain) return stored;
  const shortest = String(value);
  if (stored.length > KEPT_DIGITS && SHORT.test(shortest)) return shortest;
  const exact = new Big(shortest);
  if (isExact) return exact.toFixed();
  // Nobody can type more than 15 digits. LibreOffice stores no more than that of a result, less its last zeros.
  const isComputed = exact.c.length > (isFormula ? KEPT_DIGITS - 2 : KEPT_DIGITS);
  const meant = isComputed ? withoutNoise(value, format?.places) : undefined;
  if (meant === undefined && isPlain && stored.length <= KEPT_DIGITS) return stored;
  return new Big(meant ?? value.toPrecision(KEPT_DIGITS)).toFixed();
}

/**
 * A subtraction moves the noise up into the 15 digits: 1234.56 - 1200 is 34.559999999999945. It shows as six zeros or
 * nines in a row, after the cents and after all the places that the cell shows.
 */
function withoutNoise(value: number, shownPlaces: number | undefined): string | undefined {
  for (let places = Math.max(2, shownPlaces ?? 0); places <= 9; places++) {
    const rounded = Number(value.toFixed(places));
    // Without a fixed format, a tiny number is shown as what it is.
    if (rounded === 0 && shownPlaces === undefined) continue;
    if (Math.abs(value - rounded) < 10 ** -(places + 6)) return rounded.toPrecision(KEPT_DIGITS);
  }
  return undefined;
}
