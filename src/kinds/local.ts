import { check, DefinitionError, is } from '../base/options';
import { textOf } from '../base/scalars';
import { isDate, isObject } from '../base/values';
import { Refusal } from '../messages/refusal';
import { isoText, NAMED_FORMATS, readIso, type WallReader } from '../time/formats';
import { Pattern } from '../time/pattern';
import { type Acceptance, readFormats, readWall } from '../time/reading';
import { DAY, localMillis, type Wall, wallAt } from '../time/wall';
import { defineZone, type Zone } from '../time/zone';
import {
  checkDateOptions,
  type DateOptions,
  dateOf,
  EXAMPLE_INSTANT,
  isNoDate,
  isTellingDay,
  NO_DATE,
  TELLING_DAY,
  withExample,
} from './date';
import type { Kind, ReadContext } from './kind';

/** Which parts a value without a zone has. */
export type LocalParts = 'date' | 'time' | 'date-time';

interface LocalFormat extends WallReader {
  write(wall: Wall): string;
}

const ISO_PATTERNS = { date: 'YYYY-MM-DD', time: 'HH:mm:ss', 'date-time': 'YYYY-MM-DDTHH:mm:ss' };

const HOST: Zone = {
  name: 'host',
  // getTimezoneOffset drops the seconds of old offsets, so they are taken from the clock.
  offsetAt(instant) {
    const date = new Date(instant);
    const minutes = -date.getTimezoneOffset();
    const seconds = (date.getSeconds() - date.getUTCSeconds() + 60) % 60;
    return (Math.trunc(minutes) * 60 + (minutes < 0 && seconds ? seconds - 60 : seconds)) * 1000;
  },
};

export interface InstantOption {
  /**
   * With `true`, a client may send a full timestamp, as date pickers do. Your code gets the day on which it falls in
   * the request's time zone. Default: `false`.
   */
  acceptInstant?: boolean;
}

const HOLDINGS = { date: 'day', time: 'text', 'date-time': 'day and time' } as const;

export function localKind(parts: LocalParts, given: DateOptions & InstantOption = {}): Kind {
  const { acceptInstant = false, ...options } = given;
  checkDateOptions(parts === 'date' ? options : given);
  check('acceptInstant', acceptInstant, is.boolean);
  const iso = isoFormat(parts);
  const define = (name: string) => (name === 'iso' ? iso : definePattern(name, parts));
  const format = define(options.format ?? 'iso');
  const accepts = [options.accepts ?? []].flat().map(define);
  const fromClient: Acceptance = { accepts, strict: options.strict ?? false };
  const fromCode: Acceptance = { accepts: [format], strict: false };
  const { timeZone } = options;
  const zone = timeZone === undefined ? undefined : timeZone === 'host' ? HOST : defineZone(timeZone);
  const example = format.write(wallAt(EXAMPLE_INSTANT, 0));
  const keepsDay = parts === 'time' || isTellingDay(format.read(format.write(wallAt(TELLING_DAY, 0)), false));

  function wallOf(raw: unknown, first: WallReader, acceptance: Acceptance): Wall {
    try {
      if (isDate(raw) && !Number.isNaN(raw.getTime())) return wallOfDate(raw.getTime(), parts, zone);
      const wall = typeof raw === 'object' ? undefined : readWall(raw, first, acceptance, false);
      // A date column that has been through JSON is midnight with an offset.
      const isStoredDate = parts === 'date' && acceptance === fromCode;
      if (wall?.offset !== undefined && !isStoredDate) throw new Refusal('date.local');
      if (wall && fits(wall, parts, acceptance.strict)) return wall;
      throw new Refusal(parts === 'time' ? 'date.time' : 'date');
    } catch (refusal) {
      throw withExample(refusal, example);
    }
  }

  /** The day in the request's zone, if the value is an instant. */
  function dayOf(raw: unknown, { caller, fromText }: ReadContext): Wall | undefined {
    try {
      const sent = typeof raw === 'object' ? undefined : readWall(raw, format, { accepts, strict: false }, fromText);
      const instant =
        sent?.offset !== undefined && sent.hasDate && sent.hasTime
          ? localMillis(sent) - sent.offset
          : dateOf(raw)?.getTime();
      if (instant === undefined || Number.isNaN(instant)) return undefined;
      const day = wallAt(Math.floor((instant + caller.zone.offsetAt(instant)) / DAY) * DAY, 0);
      return fits(day, parts, false) ? day : undefined;
    } catch (refusal) {
      throw withExample(refusal, example);
    }
  }

  return {
    read: (raw, context) => iso.write((acceptInstant && dayOf(raw, context)) || wallOf(raw, format, fromClient)),
    write(value, context) {
      if (isNoDate(value)) return context.lose(NO_DATE, null);
      return format.write(ownWallOf(value, parts) ?? wallOf(dateOf(value) ?? value, iso, fromCode));
    },
    calendar: {
      isTime: parts === 'time',
      isStrict: fromClient.strict,
      show(written) {
        const wall = keepsDay ? format.read(written, false) : undefined;
        return wall && wall.nano % 1e6 === 0 ? { local: localMillis(wall), parts } : undefined;
      },
      take(local) {
        if (parts === 'date' && local % DAY !== 0) return isoText(local, 'date-time');
        return (fromClient.strict ? format : iso).write(wallAt(local, 0));
      },
      declared: (text) => readFormats(text, format, fromClient),
    },
    holds: HOLDINGS[parts],
    isClearable: true,
    schema({ direction }) {
      if (acceptInstant && direction === 'input')
        return { type: 'string', description: 'A day, or an instant in it', examples: [example] };
      if (parts === 'date' && format === iso) return { type: 'string', format: 'date' };
      const description = `A ${parts} without a zone, as ${format === iso ? ISO_PATTERNS[parts] : options.format}`;
      return { type: 'string', description, examples: [example] };
    },
  };
}

function isoFormat(parts: LocalParts): LocalFormat {
  const pattern = new Pattern(ISO_PATTERNS[parts]);
  return {
    read(text, strict) {
      const wall = readIso(text);
      return strict && wall?.hasTime !== (parts !== 'date') ? undefined : wall;
    },
    write: (wall) => pattern.write(wall) + fractionOf(wall.nano),
  };
}

/** Three, six or nine digits, as many as it takes. */
function fractionOf(nano: number): string {
  return nano === 0 ? '' : `.${String(nano).padStart(9, '0')}`.replace(/(?:000)+$/, '');
}

function definePattern(name: string, parts: LocalParts): LocalFormat {
  const pattern = NAMED_FORMATS.has(name) ? undefined : new Pattern(name);
  if (!pattern || pattern.hasOffset) {
    throw new DefinitionError(`the format "${name}" needs a time zone; use a pattern without an offset, or @AsDate`);
  }
  if (parts === 'time' && pattern.hasDate)
    throw new DefinitionError(`the pattern "${name}" has a date; use @AsLocalDateTime`);
  return pattern;
}

/** A date may come with the time 00:00, as .NET prints it. Any other time would be lost. */
function fits(wall: Wall, parts: LocalParts, strict: boolean): boolean {
  if (parts === 'time') return wall.hasTime && !wall.hasDate;
  if (!wall.hasDate || wall.year < 0 || wall.year > 9999) return false;
  return parts === 'date' ? wall.hour + wall.minute + wall.second + wall.nano === 0 : wall.hasTime || !strict;
}

/** What a Luxon or Temporal value with both a date and a time shows on its own clock. */
function ownWallOf(value: unknown, parts: LocalParts): Wall | undefined {
  if (!isObject(value) || typeof value.year !== 'number' || typeof value.hour !== 'number') return undefined;
  const wall = readIso(textOf(value)?.replace(/(?<=T.*)(?:Z|[+-]\d\d:|\[).*/, '') ?? '');
  if (wall && parts === 'date') wall.nano = 0;
  return wall;
}

/** Drivers hand a zoneless column over as a Date that shows the stored value in UTC (Prisma) or on the host (pg). */
function wallOfDate(instant: number, parts: LocalParts, zone: Zone | undefined): Wall {
  const wall = wallAt(instant, zone ? zone.offsetAt(instant) : storedOffset(instant, parts));
  if (parts === 'date') wall.nano = 0;
  return wall;
}

function storedOffset(instant: number, parts: LocalParts): number {
  const hostOffset = HOST.offsetAt(instant);
  if (parts === 'date') {
    if (instant % DAY === 0) return 0;
    // A day's first instant is not always midnight: some zones skip that hour.
    if (new Date(instant - 1).getDate() !== new Date(instant).getDate()) return hostOffset;
  } else if (hostOffset === 0 || (parts === 'time' && instant >= 0 && instant < DAY)) return 0;
  const cause = "this Date shows different values in UTC and on the host; give the field timeZone: 'UTC' or 'host'";
  throw new Error(cause);
}
