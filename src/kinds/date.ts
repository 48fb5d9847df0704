import { check, checkOptions, either, is } from '../base/options';
import { isDate, memo } from '../base/values';
import { Refusal } from '../messages/refusal';
import { type DateFormat, defineFormat, type InstantFormat } from '../time/formats';
import { type Acceptance, readFormats, readWall } from '../time/reading';
import { DAY, localMillis, MAX_INSTANT, type Wall } from '../time/wall';
import { defineZone, instantIn, UTC, type Zone } from '../time/zone';
import type { Kind } from './kind';

/** Options of `@AsDate` and the `@AsLocal…` decorators. */
export interface DateOptions {
  /**
   * The format in which the value is written, and the first that is tried on input. Default: the app's `dateFormat` for
   * `@AsDate`, and ISO 8601 for `@AsLocal…`.
   */
  format?: DateFormat;
  /**
   * For `@AsDate`: the time zone of output, and of input that has no offset. Default: the request's zone, else the
   * app's.
   *
   * For `@AsLocal…`: the zone in which a `Date` from the database driver shows the stored value. That is `'UTC'` for
   * Prisma, and `'host'` for pg and mysql2.
   */
  timeZone?: string;
  /** More formats that input may have, tried in order after `format`. */
  accepts?: DateFormat | readonly DateFormat[];
  /**
   * With `true`, input must match `format` or `accepts`, and `'iso'` means RFC 3339. Default: `false`, which also reads
   * other common spellings.
   */
  strict?: boolean;
}

export function checkDateOptions(options: DateOptions): void {
  checkOptions(options, { format: is.name, timeZone: is.name, accepts: either(is.name, is.names), strict: is.boolean });
}

/** The 25th tells a reader which number is the day. */
export const EXAMPLE_INSTANT = Date.UTC(2024, 2, 25, 18, 30);

/** Gives a refusal from the time readers the example that its message shows. */
export function withExample(refusal: unknown, example: string | number): unknown {
  return refusal instanceof Refusal ? new Refusal(refusal.key, { example }) : refusal;
}

export const NO_DATE = 'it is an invalid date, or a zero date such as 0000-00-00';

/** Whether a stored value is what MySQL and the date libraries have in the place of a date. */
export function isNoDate(value: unknown): boolean {
  if (typeof value === 'string') return /^\d{4}-(?:00-\d\d|\d\d-00)(?:[ T]|$)/.test(value);
  return Number.isNaN(dateOf(value)?.getTime() ?? 0);
}

export interface EndOfDayOption {
  /**
   * With `true`, a date with no time is read as that day's last millisecond, so that a "to" filter includes the day.
   * Default: `false`.
   */
  endOfDay?: boolean;
}

interface Reading extends Acceptance, EndOfDayOption {}

export function dateKind({ endOfDay = false, ...options }: DateOptions & EndOfDayOption = {}): Kind {
  checkDateOptions(options);
  check('endOfDay', endOfDay, is.boolean);
  const ownFormat = options.format === undefined ? undefined : defineFormat(options.format);
  const ownZone = options.timeZone === undefined ? undefined : defineZone(options.timeZone);
  const accepts = [options.accepts ?? []].flat().map(defineFormat);
  const fromClient: Reading = { accepts, strict: options.strict ?? false, endOfDay };
  const fromDatabase: Acceptance = { accepts, strict: false };

  return {
    read(raw, context) {
      const format = ownFormat ?? context.dateFormat;
      return new Date(instantOf(raw, format, fromClient, ownZone ?? context.caller.zone, context.fromText));
    },
    write(value, context) {
      const format = ownFormat ?? context.dateFormat;
      let instant = isDate(value) ? value.getTime() : Number.NaN;
      if (Number.isNaN(instant)) {
        if (isNoDate(value)) return context.lose(NO_DATE, null);
        // Text without an offset means the same instant whoever asks for it, so the request's zone plays no part.
        instant = instantOf(value, format, fromDatabase, ownZone ?? context.caller.homeZone, false);
      }
      return format.write(instant, ownZone ?? context.caller.zone);
    },
    schema({ dateFormat }) {
      const format = ownFormat ?? dateFormat;
      const examples = [format.write(EXAMPLE_INSTANT, ownZone ?? UTC)];
      if (format.name === 'iso') return { type: 'string', format: 'date-time', examples };
      const type = typeof examples[0] === 'number' ? 'integer' : 'string';
      return { type, description: `A date as ${format.name}`, examples };
    },
    calendar: {
      isTime: false,
      isStrict: fromClient.strict,
      show(written, context) {
        const format = ownFormat ?? context.dateFormat;
        const wall = keepsDay(format) ? format.read(written, false) : undefined;
        if (!wall || wall.year > 9999) return undefined;
        if (wall.offset === undefined) return { local: localMillis(wall), parts: wall.hasTime ? 'date-time' : 'date' };
        const zone = ownZone ?? context.caller.zone;
        const instant = localMillis(wall) - wall.offset;
        const local = instant + zone.offsetAt(instant);
        // In the second of two hours that a clock shows alike, only an offset tells which.
        return instantIn(zone, local) === instant ? { local, parts: 'date-time' } : String(ISO.write(instant, zone));
      },
      take: (local, { caller }) => new Date(instantIn(ownZone ?? caller.zone, local)),
      declared: (text, context) => readFormats(text, ownFormat ?? context.dateFormat, fromClient),
    },
    holds: 'instant',
    isClearable: true,
  };
}

const ISO = defineFormat('iso');
const dayKeepers = new WeakMap<InstantFormat, boolean>();

/** A day of which no part is what a reader assumes where text lacks it, nor in the century of a two-digit year. */
export const TELLING_DAY = Date.UTC(1925, 2, 25);

function keepsDay(format: InstantFormat): boolean {
  return memo(dayKeepers, format, () => isTellingDay(format.read(String(format.write(TELLING_DAY, UTC)), false)));
}

export function isTellingDay(wall: Wall | undefined): boolean {
  return wall !== undefined && localMillis(wall) === TELLING_DAY;
}

function instantOf(raw: unknown, format: InstantFormat, acceptance: Reading, zone: Zone, fromText: boolean): number {
  try {
    const instant =
      typeof raw === 'object' ? (dateOf(raw)?.getTime() ?? Number.NaN) : parse(raw, format, acceptance, zone, fromText);
    if (Math.abs(instant) <= MAX_INSTANT) return instant;
    throw new Refusal('date');
  } catch (refusal) {
    throw withExample(refusal, format.write(EXAMPLE_INSTANT, UTC));
  }
}

function parse(raw: unknown, format: InstantFormat, acceptance: Reading, zone: Zone, fromText: boolean): number {
  const wall = readWall(raw, format, acceptance, fromText);
  if (!wall?.hasDate) return Number.NaN;
  // A day's last hour may be skipped or repeated, so its end is found from the start of the next.
  const isEnd = acceptance.endOfDay && !wall.hasTime;
  const local = localMillis(wall) + (isEnd ? DAY : 0);
  return (wall.offset === undefined ? instantIn(zone, local) : local - wall.offset) - (isEnd ? 1 : 0);
}

/** A Date, or that of a dayjs, Moment, Luxon or Temporal value that is an instant. */
export function dateOf(value: unknown): Date | undefined {
  if (isDate(value)) return value;
  if (typeof value !== 'object' || value === null) return undefined;
  const { toDate, toJSDate = toDate, epochMilliseconds } = value as Record<string, unknown>;
  if (typeof epochMilliseconds === 'number') return new Date(epochMilliseconds);
  const date: unknown = typeof toJSDate === 'function' ? toJSDate.call(value) : undefined;
  return isDate(date) ? date : undefined;
}
