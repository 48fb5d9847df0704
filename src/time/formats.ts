import { Pattern } from './pattern';
import { readPlain, writePlain } from './plain-layout';
import { MAX_INSTANT, MINUTE, nanosOf, parseOffset, Wall, wallAt } from './wall';
import type { Zone } from './zone';

/**
 * How a date is spelt: `'iso'` (ISO 8601), `'epoch-millis'`, `'epoch-seconds'`, `'dotnet'` (`/Date(1709632800000)/`),
 * or a pattern in dayjs or Java letters, such as `'YYYY-MM-DD HH:mm'` or `'dd.MM.yyyy'`.
 */
export type DateFormat = 'iso' | 'epoch-millis' | 'epoch-seconds' | 'dotnet' | (string & {});

/** Reads one way of spelling a date or a time. */
export interface WallReader {
  read(text: string, strict: boolean): Wall | undefined;
}

/** One way in which an instant travels. */
export interface InstantFormat extends WallReader {
  readonly name: string;
  write(instant: number, zone: Zone): string | number;
}

const LETTER_T = 84;
const RFC_3339 =
  /^(?:(\d{4})-(\d\d)-(\d\d)(?:[Tt](?=\d)|$))?(?:(\d\d):(\d\d):(\d\d)(?:\.(\d+))?([Zz]|[+-]\d\d:\d\d)?)?$/;

/** Reads RFC 3339's date, its time, or both. The offset is optional here; each kind says whether it needs one. */
export function readIso(text: string): Wall | undefined {
  return readPlain(text, LETTER_T, true) ?? readAnyIso(text);
}

function readAnyIso(text: string): Wall | undefined {
  const match = RFC_3339.exec(text);
  if (!match || text === '') return undefined;
  const wall = new Wall();
  wall.hasDate = match[1] !== undefined;
  wall.hasTime = match[4] !== undefined;
  if (wall.hasDate) {
    wall.year = Number(match[1]);
    wall.month = Number(match[2]);
    wall.day = Number(match[3]);
  }
  if (wall.hasTime) {
    wall.hour = Number(match[4]);
    wall.minute = Number(match[5]);
    wall.second = Number(match[6]);
    if (match[7]) wall.nano = nanosOf(match[7]);
    if (match[8]) wall.offset = match[8] === 'Z' ? 0 : parseOffset(match[8]);
  }
  return wall;
}

/** Old offsets have seconds, which no pattern prints. Dropping them from the clock too keeps the instant exact. */
function printableOffset(zone: Zone, instant: number): number {
  return (Math.round(zone.offsetAt(instant) / MINUTE) * MINUTE) | 0;
}

function wallOfEpoch(millis: number): Wall | undefined {
  return Math.abs(millis) <= MAX_INSTANT ? wallAt(millis, 0) : undefined;
}

/** The offset's text is part of the pattern, which gives it a fixed layout. Offsets are whole minutes, so they are few. */
const isoPatterns = new Map<number, Pattern>();
const ISO_OFFSET = new Pattern('XXX');

const iso: InstantFormat = {
  name: 'iso',
  write(instant, zone) {
    const offset = printableOffset(zone, instant);
    const wall = wallAt(instant, offset);
    if (wall.year < 0 || wall.year > 9999) return new Date(instant).toISOString();
    if (offset === 0) return writePlain(wall, LETTER_T, true);
    if (!isoPatterns.has(offset))
      isoPatterns.set(offset, new Pattern(`YYYY-MM-DDTHH:mm:ss.SSS[${ISO_OFFSET.write(wall)}]`));
    return (isoPatterns.get(offset) as Pattern).write(wall);
  },
  read(text, strict) {
    const wall = readIso(text);
    return strict && wall?.offset === undefined ? undefined : wall;
  },
};

const epochMillis: InstantFormat = {
  name: 'epoch-millis',
  write: (instant) => instant,
  read: (text) => (/^-?\d{1,16}$/.test(text) ? wallOfEpoch(Number(text)) : undefined),
};

const epochSeconds: InstantFormat = {
  name: 'epoch-seconds',
  write: (instant) => Math.floor(instant / 1000),
  read(text) {
    // Twelve digits and more are milliseconds: as seconds they would lie beyond the year 5000.
    const [, sign, seconds, fraction = ''] = /^(-?)(\d{1,11})(?:\.(\d+))?$/.exec(text) ?? [];
    return seconds ? wallOfEpoch(Number(sign + seconds + fraction.slice(0, 3).padEnd(3, '0'))) : undefined;
  },
};

const DOTNET_OFFSET = new Pattern('ZZ');

const dotnet: InstantFormat = {
  name: 'dotnet',
  write(instant, zone) {
    const offset = printableOffset(zone, instant);
    return `/Date(${instant}${offset === 0 ? '' : DOTNET_OFFSET.write(wallAt(instant, offset))})/`;
  },
  read(text) {
    // The number is the instant; the offset only tells where the sender was.
    const millis = /^\\?\/Date\((-?\d{1,16})(?:[+-]\d{4})?\)\\?\/$/.exec(text)?.[1];
    return millis ? wallOfEpoch(Number(millis)) : undefined;
  },
};

export const NAMED_FORMATS: ReadonlyMap<string, InstantFormat> = new Map(
  [iso, epochMillis, epochSeconds, dotnet].map((format) => [format.name, format]),
);

export function defineFormat(name: string): InstantFormat {
  const named = NAMED_FORMATS.get(name);
  if (named) return named;
  const pattern = new Pattern(name);
  return {
    name,
    write: (instant, zone) =>
      pattern.write(wallAt(instant, pattern.hasOffset ? printableOffset(zone, instant) : zone.offsetAt(instant))),
    read: (text, strict) => pattern.read(text, strict),
  };
}

/** A time on a clock, as spreadsheets read it. */
export function isoText(local: number, parts: 'date' | 'time' | 'date-time'): string {
  const wall = wallAt(local, 0);
  return SHEET_PATTERNS[parts].write(wall) + (wall.nano === 0 || parts === 'date' ? '' : MILLIS.write(wall));
}

const SHEET_PATTERNS = {
  date: new Pattern('YYYY-MM-DD'),
  time: new Pattern('HH:mm:ss'),
  'date-time': new Pattern('YYYY-MM-DD HH:mm:ss'),
};
const MILLIS = new Pattern('.SSS');
