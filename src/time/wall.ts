export const MINUTE = 60_000;
export const DAY = 86_400_000;
export const MAX_INSTANT = 8.64e15;

/** What a calendar and a clock show. The parts that text did not have keep the values of 1970-01-01T00:00. */
export class Wall {
  year = 1970;
  month = 1;
  day = 1;
  hour = 0;
  minute = 0;
  second = 0;
  nano = 0;
  /** Milliseconds ahead of UTC, if known. */
  offset: number | undefined = undefined;
  /** The day of the week that text named, 0 for Sunday. */
  weekday: number | undefined = undefined;
  /** What text said beside a 12-hour clock. */
  isAfternoon: boolean | undefined = undefined;
  hasDate = true;
  hasTime = true;
}

// The two conversions below count years from 1 March, which puts the leap day last, in eras of 400 years. They start
// early enough for every Date to have a positive day number, so that all the arithmetic is on small whole numbers.

const FIRST_YEAR = -280_000;
const DAYS_BEFORE_1970 = 719_468 + (-FIRST_YEAR / 400) * 146_097;

export function wallAt(instant: number, offset: number): Wall {
  const local = instant + offset;
  const days = Math.floor(local / DAY) | 0;
  const millis = (local - days * DAY) | 0;
  // Counted in quarter days, a century and a year both have a whole average length.
  const quarters = (4 * (days + DAYS_BEFORE_1970) + 3) | 0;
  const century = (quarters / 146_097) | 0;
  const ofCentury = (quarters - century * 146_097) | 3;
  const year = (ofCentury / 1461) | 0;
  const dayOfYear = (ofCentury - year * 1461) >> 2;
  const monthIndex = ((5 * dayOfYear + 2) / 153) | 0;

  const wall = new Wall();
  wall.year = FIRST_YEAR + 100 * century + year + (monthIndex < 10 ? 0 : 1);
  wall.month = monthIndex < 10 ? monthIndex + 3 : monthIndex - 9;
  wall.day = dayOfYear - daysBeforeMonth(monthIndex) + 1;
  const seconds = (millis / 1000) | 0;
  const minutes = (seconds / 60) | 0;
  wall.hour = (minutes / 60) | 0;
  wall.minute = minutes - 60 * wall.hour;
  wall.second = seconds - 60 * minutes;
  wall.nano = Math.imul(millis - 1000 * seconds, 1e6);
  wall.offset = offset;
  return wall;
}

export function epochDay(year: number, month: number, day: number): number {
  const years = (month <= 2 ? year - 1 : year) - FIRST_YEAR;
  const centuries = (years / 100) | 0;
  const leapDays = (years >> 2) - centuries + (centuries >> 2);
  return years * 365 + leapDays + daysBeforeMonth(month > 2 ? month - 3 : month + 9) + day - 1 - DAYS_BEFORE_1970;
}

function daysBeforeMonth(monthsSinceMarch: number): number {
  return ((153 * monthsSinceMarch + 2) / 5) | 0;
}

/** The instant at which clocks in UTC show this wall time. */
export function localMillis(wall: Wall): number {
  const seconds = wall.hour * 3600 + wall.minute * 60 + wall.second;
  return epochDay(wall.year, wall.month, wall.day) * DAY + seconds * 1000 + ((wall.nano / 1e6) | 0);
}

export function weekdayOf(day: number): number {
  return (((day + 4) % 7) + 7) % 7;
}

function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

/** Why no calendar and clock ever show this, if so. */
export function faultOf(wall: Wall): 'date.impossible' | 'date.leapSecond' | 'date.weekday' | undefined {
  const { year, month, day, weekday } = wall;
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return 'date.impossible';
  if (wall.hour > 23 || wall.minute > 59 || wall.second > 60 || Number.isNaN(wall.offset)) return 'date.impossible';
  if (wall.second === 60) return 'date.leapSecond';
  return weekday === undefined || weekday === weekdayOf(epochDay(year, month, day)) ? undefined : 'date.weekday';
}

/** A 12-hour reading as a 24-hour one. What no such clock shows, as in "13 AM", becomes an impossible hour. */
export function hourOf(hour: number, afternoon: boolean): number {
  if (hour > 12) return afternoon ? hour : 99;
  return (hour % 12) + (afternoon ? 12 : 0);
}

/** The digits after a second's point, as nanoseconds. */
export function nanosOf(fraction = ''): number {
  return Number(fraction.slice(0, 9).padEnd(9, '0'));
}

const OFFSET = /^(?:Z|(?:GMT|UTC?)?([+-])(\d\d?)(?::?(\d\d)(?::?(\d\d))?)?|GMT|UTC?)$/i;

/** Reads `Z`, `+08`, `+0800`, `+08:00` or `GMT+8`. Gives NaN for such text that is out of range. */
export function parseOffset(text: string): number | undefined {
  const match = OFFSET.exec(text);
  if (!match) return undefined;
  const [hours, minutes, seconds] = [Number(match[2] ?? 0), Number(match[3] ?? 0), Number(match[4] ?? 0)];
  if (hours > 23 || minutes > 59 || seconds > 59) return Number.NaN;
  const size = (hours * 3600 + minutes * 60 + seconds) * 1000;
  return (match[1] === '-' ? -size : size) | 0;
}
