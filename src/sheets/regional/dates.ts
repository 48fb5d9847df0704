import { tidy } from '../../base/text';
import { indexOfName, MONTHS } from '../../time/names';
import { faultOf, Wall } from '../../time/wall';
import { DIRECTION_MARKS, type Readings } from './readings';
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
const END = '(?:\\.| ?[грr]\\.)?((?:,? |T).*)?$';
const NUMERIC = new RegExp(`^(\\d\\d?)([-/.]) ?(\\d\\d?)\\2 ?(\\d{4}|\\d\\d?)${END}`);
const YEAR_FIRST = new RegExp(`^(\\d{4})([./]) ?(\\d\\d?)\\2 ?(\\d\\d?)${END}`);
const NAMED_AFTER_YEAR = new RegExp(`^(\\d{4})\\. ([\\p{L}.]{3,20}) (\\d\\d?)${END}`, 'u');
const PACKED = new RegExp(`^(\\d\\d?)([a-z]{3})(\\d{4}|\\d\\d)${END}`, 'i');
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

/** The text after a day, with its time as JSON takes one. */
function timeOf(rest: string): string {
  return rest
    .replace(
      /^(,? \d\d?)(?:\.| ?h ?)(\d\d)(?:\.(\d\d))?$/,
      (_, hour, minute, second = '00') => `${hour}:${minute}:${second}`,
    )
    .replace(/ Uhr$/, '')
    .replace(/([ap])\. m\.$/i, '$1m')
    .replace('오전', '午前')
    .replace('오후', '午後');
}

function monthOf(name: string, region: Region | undefined): number {
  return region?.months.get(foldMonth(name)) ?? indexOfName(MONTHS, name) + 1;
}

/** Reads the dates that a spreadsheet shows and JSON does not take. One that exists in no order has no values. */
export function readDate(untidy: string, region: Region | undefined): DateReadings | undefined {
  if (untidy.length > MAX_LENGTH) return undefined;
  const text = tidy(untidy.replace(DIRECTION_MARKS, '')).replace(/\s+/g, ' ');
  const [, first = '', sign, second = '', third = '', after = ''] = NUMERIC.exec(text) ?? [];
  if (sign) {
    const values = [
      dayOf(third, Number(second), first, region),
      dayOf(third, Number(first), second, region),
      dayOf(first, Number(second), third, region),
    ];
    return { family: sign, values, rest: timeOf(after) };
  }
  const only = (year = '', month: number, day = '', rest = '') =>
    month > 0 ? { family: '', values: [dayOf(year, month, day, region)], rest: timeOf(rest) } : undefined;
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return only(yearFirst[1], Number(yearFirst[3]), yearFirst[4], yearFirst[5]);
  const afterYear = NAMED_AFTER_YEAR.exec(text);
  if (afterYear) return only(afterYear[1], monthOf(afterYear[2] as string, region), afterYear[3], afterYear[4]);
  const named = NAMED.exec(text) ?? PACKED.exec(text);
  if (named) return only(named[3], monthOf(named[2] as string, region), named[1], named[4]);
  const namedFirst = NAMED_FIRST.exec(text);
  return namedFirst
    ? only(namedFirst[3], monthOf(namedFirst[1] as string, region), namedFirst[2], namedFirst[4])
    : undefined;
}
