import { Refusal } from '../messages/refusal';
import { indexOfName, MONTHS, WEEKDAYS } from './names';
import { DAY, epochDay, faultOf, hourOf, localMillis, nanosOf, parseOffset, Wall, wallAt, weekdayOf } from './wall';
import { findZone, instantIn } from './zone';

/** Longer than any spelling. It also bounds the work that the expressions below can be made to do. */
const MAX_LENGTH = 120;

const YEAR_FIRST =
  /^(\d{4}|[+-]\d{6})(?:([-/.]) ?(\d\d?)\2 ?(\d\d?)|-?(\d\d)(\d\d)| ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日号일]?)/;
const ISO_WEEK = /^(\d{4})-?W(\d\d)-?([1-7])/;
const ISO_ORDINAL = /^(\d{4})-(\d{3})(?!\d)/;
const DAY_OR_MONTH_FIRST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{2,4})(?!\d)/;

const WEEKDAY = /^([a-z]{3,9})\.?,? /i;
const MONTH_FIRST = /^(?<month>[a-z]{3,9})\.?[ -](?<day>\d\d?)(?:st|nd|rd|th)?,?[ -](?<year>\d{4})(?<rest>\D.*)?$/i;
const DAY_FIRST =
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-](?:of )?(?<month>[a-z]{3,9})\.?,?[ /-](?<year>\d{4})(?<rest>\D.*)?$/i;
const NAMED_YEAR_FIRST = /^(?<year>\d{4})[ /-](?<month>[a-z]{3,9})\.?[ /-](?<day>\d\d?)(?<rest>\D.*)?$/i;
/** Java's `Date.toString`, C's `ctime` and Unix `date`. */
const YEAR_LAST = /^(?<month>[a-z]{3,9}) (?<day>\d\d?)(?<rest> \d\d?:.*) (?<year>\d{4})$/i;

const BEFORE_TIME = /^(?:T|,? (?:at )?|:)/i;
const CLOCK = /^(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?|[时時点](?:(\d\d?)分(?:(\d\d?)秒)?)?|(?= ?[ap]\.?m))/i;
const BASIC_CLOCK = /^(\d\d)(?:(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)?(?![\d:])/;
const MERIDIEM_BEFORE = /^(上午|下午|午前|午後) ?/;
const MERIDIEM_AFTER = /^ ?([ap])\.?m\.?(?![a-z])/i;
/** An offset, then what JavaScript, Go and Java add to it: a zone's name, and Go's monotonic clock. */
const ZONE =
  /^ ?((?:GMT|UTC?)?[+-][\d:]+|Z|GMT|UTC?)?(?: \([^)]*\)| ?([A-Z]{2,5})| [+-]\d{2,4}|\[([^\]]+)\])?(?: m=[+-][\d.]+)?$/i;

/**
 * Reads ISO 8601, year-first and month-name spellings. Gives `undefined` for text that is none of them, and throws for
 * text that could mean two things. The result may still be a date that does not exist.
 */
export function readSpelling(tidyText: string): Wall | undefined {
  if (tidyText.length > MAX_LENGTH) return undefined;
  const text = tidyText.replace(/\s+/g, ' ');
  const wall = new Wall();
  const rest = readDigitDate(text, wall) ?? readNamedDate(text, wall);
  if (rest === undefined) {
    const yearLast = DAY_OR_MONTH_FIRST.exec(text);
    if (yearLast) return refuseYearLast(yearLast);
    wall.hasDate = false;
    return readTime(text.replace(/^T/, ''), wall, text.startsWith('T'));
  }
  wall.hasTime = rest !== '';
  if (!wall.hasTime) return wall;
  const separator = BEFORE_TIME.exec(rest)?.[0] ?? '';
  const isCompact = /^\d{14}$/.test(text);
  if (!separator && !isCompact && /\d$/.test(text.slice(0, -rest.length))) return undefined;
  return readTime(rest.slice(separator.length), wall, isCompact || /t/i.test(separator));
}

/** Such a date is never read, or a client would work until the 1st of a month. But the reason that is given must be true. */
function refuseYearLast([, first, , second, year = '']: RegExpExecArray): undefined {
  const exists = (day: unknown, month: unknown) =>
    !faultOf(Object.assign(new Wall(), { year: Number(year), month: Number(month), day: Number(day) }));
  const [dayFirst, monthFirst] = [exists(first, second), exists(second, first)];
  if (dayFirst && monthFirst && Number(first) !== Number(second)) throw new Refusal('date.ambiguous');
  // Two digits at the end may be the day.
  if (!dayFirst && !monthFirst && year.length === 4) throw new Refusal('date.impossible');
}

/** Fills in the date, and returns the text after it. */
function readDigitDate(text: string, wall: Wall): string | undefined {
  const calendar = YEAR_FIRST.exec(text);
  if (calendar) {
    wall.year = Number(calendar[1]);
    wall.month = Number(calendar[3] ?? calendar[5] ?? calendar[7]);
    wall.day = Number(calendar[4] ?? calendar[6] ?? calendar[8]);
    return text.slice(calendar[0].length);
  }
  const counted = ISO_WEEK.exec(text) ?? ISO_ORDINAL.exec(text);
  if (!counted) return undefined;
  const [year, count, weekday] = [Number(counted[1]), Number(counted[2]), Number(counted[3])];
  const fourthOfJanuary = epochDay(year, 1, 4);
  // A week belongs to the year of its Thursday.
  const thursday = fourthOfJanuary - ((weekdayOf(fourthOfJanuary) + 6) % 7) + 3 + (count - 1) * 7;
  const anchor = weekday ? thursday : epochDay(year, 1, count);
  if (wallAt(anchor * DAY, 0).year !== year) throw new Refusal('date.impossible');
  const date = wallAt((weekday ? thursday + weekday - 4 : anchor) * DAY, 0);
  [wall.year, wall.month, wall.day] = [date.year, date.month, date.day];
  return text.slice(counted[0].length);
}

function readNamedDate(text: string, wall: Wall): string | undefined {
  const first = WEEKDAY.exec(text);
  const weekday = indexOfName(WEEKDAYS, first?.[1] ?? '');
  const date = first && weekday !== -1 ? text.slice(first[0].length) : text;
  const match = MONTH_FIRST.exec(date) ?? DAY_FIRST.exec(date) ?? NAMED_YEAR_FIRST.exec(date) ?? YEAR_LAST.exec(date);
  const { year, month = '', day, rest = '' } = match?.groups ?? {};
  if (indexOfName(MONTHS, month) === -1) return undefined;
  [wall.year, wall.month, wall.day] = [Number(year), indexOfName(MONTHS, month) + 1, Number(day)];
  if (weekday !== -1) wall.weekday = weekday;
  return rest;
}

function readTime(text: string, wall: Wall, mayBeBasic: boolean): Wall | undefined {
  const before = MERIDIEM_BEFORE.exec(text);
  let rest = text.slice(before?.[0].length);
  const clock = CLOCK.exec(rest) ?? (mayBeBasic ? BASIC_CLOCK.exec(rest) : null);
  if (!clock) return undefined;
  wall.hour = Number(clock[1]);
  wall.minute = Number(clock[2] ?? clock[5] ?? 0);
  wall.second = Number(clock[3] ?? clock[6] ?? 0);
  wall.nano = nanosOf(clock[4]);
  rest = rest.slice(clock[0].length);

  const after = before ? null : MERIDIEM_AFTER.exec(rest);
  const meridiem = (before ?? after)?.[1];
  if (meridiem) wall.hour = hourOf(wall.hour, /p|下|後/i.test(meridiem));
  return readZone(rest.slice(after?.[0].length), wall);
}

function readZone(text: string, wall: Wall): Wall | undefined {
  if (text === '') return wall;
  const [whole, offset, abbreviation, name] = ZONE.exec(text) ?? [];
  if (whole === undefined) return undefined;
  if (offset) {
    // "UTC" must not be read as "UT" with a name after it, nor "ZULU" as "Z".
    if (abbreviation && /^[a-z]+$/i.test(offset) && !text.includes(` ${abbreviation}`))
      throw new Refusal('date.zoneName');
    wall.offset = parseOffset(offset);
  } else if (name) {
    const zone = findZone(name);
    wall.offset = zone && localMillis(wall) - instantIn(zone, localMillis(wall));
  } else if (abbreviation || text.includes('(')) throw new Refusal('date.zoneName');
  return wall.offset === undefined ? undefined : wall;
}
