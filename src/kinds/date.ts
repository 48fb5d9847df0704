import { checkOptions, either, is } from '../base/options';
import { Refusal } from '../messages/refusal';
import { type DateFormat, defineFormat, type InstantFormat } from '../time/formats';
import { type Acceptance, readWall } from '../time/reading';
import { localMillis, MAX_INSTANT } from '../time/wall';
import { defineZone, instantIn, UTC, type Zone } from '../time/zone';
import type { Kind } from './kind';

/** Options of `@AsDate` and the `@AsLocal…` decorators. */
export interface DateOptions {
  /** How the value is written, and first read. Default: the app's `dateFormat`; ISO 8601 for the local kinds. */
  format?: DateFormat;
  /**
   * The zone of text without an offset, and of what is written. Default: the request's, else the app's. For the local
   * kinds, the zone in which a `Date` from the database shows the stored value: `'UTC'`, or `'host'` for pg and mysql2.
   */
  timeZone?: string;
  /** More formats to read. */
  accepts?: DateFormat | readonly DateFormat[];
  /** Read only `format` and `accepts`. Strict `'iso'` is RFC 3339. */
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

export function dateKind(options: DateOptions = {}): Kind {
  checkDateOptions(options);
  const ownFormat = options.format === undefined ? undefined : defineFormat(options.format);
  const ownZone = options.timeZone === undefined ? undefined : defineZone(options.timeZone);
  const accepts = [options.accepts ?? []].flat().map(defineFormat);
  const fromClient: Acceptance = { accepts, strict: options.strict ?? false };
  const fromDatabase: Acceptance = { accepts, strict: false };

  return {
    read(raw, context) {
      const format = ownFormat ?? context.dateFormat;
      return new Date(instantOf(raw, format, fromClient, ownZone ?? context.audience.zone, context.fromText));
    },
    write(value, context) {
      const format = ownFormat ?? context.dateFormat;
      let instant = value instanceof Date ? value.getTime() : Number.NaN;
      if (Number.isNaN(instant)) {
        // Text without an offset means the same instant whoever asks for it, so the request's zone plays no part.
        instant = instantOf(value, format, fromDatabase, ownZone ?? context.audience.homeZone, false);
      }
      return format.write(instant, ownZone ?? context.audience.zone);
    },
    schema({ dateFormat }) {
      const format = ownFormat ?? dateFormat;
      const examples = [format.write(EXAMPLE_INSTANT, ownZone ?? UTC)];
      if (format.name === 'iso') return { type: 'string', format: 'date-time', examples };
      const type = typeof examples[0] === 'number' ? 'integer' : 'string';
      return { type, description: `A date as ${format.name}`, examples };
    },
  };
}

function instantOf(raw: unknown, format: InstantFormat, acceptance: Acceptance, zone: Zone, fromText: boolean): number {
  try {
    const instant = typeof raw === 'object' ? timeOf(raw) : parse(raw, format, acceptance, zone, fromText);
    if (Math.abs(instant) <= MAX_INSTANT) return instant;
    throw new Refusal('date');
  } catch (refusal) {
    throw withExample(refusal, format.write(EXAMPLE_INSTANT, UTC));
  }
}

function parse(raw: unknown, format: InstantFormat, acceptance: Acceptance, zone: Zone, fromText: boolean): number {
  const wall = readWall(raw, format, acceptance, fromText);
  if (!wall?.hasDate) return Number.NaN;
  return wall.offset === undefined ? instantIn(zone, localMillis(wall)) : localMillis(wall) - wall.offset;
}

/** The instant of a Date, or of a dayjs or Moment value. */
function timeOf(value: unknown): number {
  if (value instanceof Date) return value.getTime();
  const { toDate } = value as { toDate?: unknown };
  const date: unknown = typeof toDate === 'function' ? toDate.call(value) : undefined;
  return date instanceof Date ? date.getTime() : Number.NaN;
}
