import { tidy } from '../../base/text';
import { indexOfName, MONTHS } from '../../time/names';
import { faultOf, Wall } from '../../time/wall';
import type { Readings } from './readings';
import { foldMonth, type Region } from './region';

/** A date's values are its days as `2024-03-25`. */
export interface DateReadings extends Readings {
  /** The text after the day, such as its time. */
  readonly rest: string;
}

/** Stands for the century of a year that has two digits, where that cannot be told. */
export const NO_CENTURY = '??';

const MAX_LENGTH = 80;
/** Some languages end a date with a point, or with their word for a year. */
const END = '(?:\\.| ?[гр]\\.)?((?:,? |T).*)?$';
const NUMERIC = new RegExp(`^(\\d\\d?)([-/.]) ?(\\d\\d?)\\2 ?(\\d{4}|\\d\\d?)${END}`);
const YEAR_FIRST = new RegExp(`^(\\d{4})\\. ?(\\d\\d?)\\. ?(\\d\\d?)(?=\\.)${END}`);
const NAMED = new RegExp(
  `^(\\d\\d?)(?:\\. ?|[ /-])(?:de )?([\\p{L}\\p{M}.]{2,20}?)\\.?,?[ /-](?:de )?(\\d{4}|\\d\\d)${END}`,
  'u',
);
const NAMED_FIRST = new RegExp(`^(\\p{L}{3,20})\\.?[ -](\\d\\d?),?[ -](\\d{4}|\\d\\d)${END}`, 'u');

/** Excel puts a year of two digits before 2030 or before 2050, depending on its version. */
function yearOf(digits: string, region: Region | undefined): string {
  const year = Number(digits);
  if (digits.length === 4) return region?.calendar === 'buddhist' && year >= 2400 ? String(year - 543) : digits;
  const isSure = (year < 30 || year >= 50) && (region?.calendar ?? 'gregory') === 'gregory';
  return (isSure ? (year < 30 ? '20' : '19') : NO_CENTURY) + digits;
}

function dayOf(digits: string, month: number, day: string, region: Region | undefined): string | undefined {
  if (digits.length === 1 || day.length > 2) return undefined;
  const year = yearOf(digits, region);
  const wall = new Wall();
  [wall.year, wall.month, wall.day] = [Number(year.replace(NO_CENTURY, '20')), month, Number(day)];
  return faultOf(wall) ? undefined : `${year}-${String(month).padStart(2, '0')}-${day.padStart(2, '0')}`;
}

function monthOf(name: string, region: Region | undefined): number {
  return region?.months.get(foldMonth(name)) ?? indexOfName(MONTHS, name) + 1;
}

/** Reads the dates that a spreadsheet shows and JSON does not take. One that exists in no order has no values. */
export function readDate(untidy: string, region: Region | undefined): DateReadings | undefined {
  if (untidy.length > MAX_LENGTH) return undefined;
  const text = tidy(untidy).replace(/\s+/g, ' ');
  const [, first = '', sign, second = '', third = '', after = ''] = NUMERIC.exec(text) ?? [];
  if (sign) {
    const values = [
      dayOf(third, Number(second), first, region),
      dayOf(third, Number(first), second, region),
      dayOf(first, Number(second), third, region),
    ];
    return { family: sign + (third.length === 4 ? 'yyyy' : 'yy'), values, rest: after };
  }
  const only = (year = '', month: number, day = '', rest = '') =>
    month > 0 ? { family: '', values: [dayOf(year, month, day, region)], rest } : undefined;
  const dotted = YEAR_FIRST.exec(text);
  if (dotted) return only(dotted[1], Number(dotted[2]), dotted[3], dotted[4]);
  const named = NAMED.exec(text);
  if (named) return only(named[3], monthOf(named[2] as string, region), named[1], named[4]);
  const namedFirst = NAMED_FIRST.exec(text);
  return namedFirst
    ? only(namedFirst[3], monthOf(namedFirst[1] as string, region), namedFirst[2], namedFirst[4])
    : undefined;
}
