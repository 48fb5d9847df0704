import { HIDDEN, quote } from '../base/text';
import { JsonNumber } from '../json/json-number';
import { parseExactly } from '../json/parse';
import type { CallerContext } from '../mapper/caller';
import { ReadRun } from '../mapper/read/run';
import type { MessageKey } from '../messages/en';
import { Refusal } from '../messages/refusal';
import { subjectOf } from '../plan/built-ins';
import { readIso } from '../time/formats';
import { DAY, faultOf, localMillis } from '../time/wall';
import { DAY_ZERO, DateCell, FIRST_DAY, type FoundCell, KEPT_DIGITS, LAST_SERIAL, NumberCell, ROUNDED } from './cells';
import { codeReader } from './codes';
import { isNumeric, type SheetColumn, wantsDateText } from './columns';
import { unguarded } from './guards';
import type { Dialect } from './sheet';

function exactAsText(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const isHuge = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return isHuge || this[key] instanceof JsonNumber ? String(this[key]) : value;
}

/** JSON takes twelve digits as milliseconds, which for `202403251430` is a day in 1976. */
const PACKED_MINUTE = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d[0-5]\d$/;

export interface ValueReader {
  /** The text that a cell of text stands for. */
  textOf(cell: string): string;
  /** Turns a cell that is not blank into what the column's field reads. Text has been through `textOf`. */
  read(cell: FoundCell): unknown;
  /** Refuses what the field would, but by the text as it was typed: to a German, `1,234` is not `1.234`. */
  checkRespelt(text: string, typed: string): void;
}

/** Each step throws a Refusal for a cell that the field would misread. */
export async function valueReader(column: SheetColumn, dialect: Dialect, caller: CallerContext): Promise<ValueReader> {
  const { member, kind, holds } = column;
  const context = new ReadRun(caller);
  const subjects = member.field.rules.flat().map((rule) => subjectOf(rule) ?? 'any');
  const isOpen = !kind && !column.label && member.field.emitted !== String && subjects.every((each) => each === 'any');
  const takesDateText = isOpen || wantsDateText(column);
  const wantsDigits = subjects.includes('digits');
  const takesShown = !isNumeric(column) && (!kind || kind.holds === 'text') && !kind?.calendar;
  const { codeOf, isCode } = await codeReader(column, caller);
  const refusal = (key: MessageKey, sent: string) => new Refusal(key, { sent: member.secret ? HIDDEN : quote(sent) });

  function ofNumber({ digits, format }: NumberCell): string | number {
    if (kind?.calendar?.isTime) throw new Refusal('date.time', { typed: digits, example: '18:30' });
    if (kind?.calendar && Number(digits) <= LAST_SERIAL) throw refusal('cell.serial', digits);
    if (digits.length > KEPT_DIGITS || digits.includes('e') || digits.includes('E'))
      if (!(Math.abs(Number(digits)) < 10 ** KEPT_DIGITS)) throw refusal('cell.rounded', digits);
    const shown = takesShown ? format?.spell(digits) : undefined;
    // A field that says nothing of its type gets the cell's, unless that would lose zeros.
    if (isOpen && holds === 'one') return shown !== undefined && /^0\d/.test(shown) ? shown : Number(digits);
    if (shown !== undefined && isCode(shown) && (!wantsDigits || /^[\d.]+$/.test(shown))) return shown;
    // Google Sheets stores 10115 as 10115.0. In a decimal, the places are a part of the value.
    const keepsZeros = kind?.holds === 'decimal' && (format !== undefined || !digits.endsWith('.0'));
    return keepsZeros || !digits.endsWith('0') || !digits.includes('.') ? digits : digits.replace(/\.?0+$/, '');
  }

  function ofDate({ local, parts }: DateCell): unknown {
    const iso = () => new Date(local).toISOString().replace(/T00:00:00.000Z|(?:\.000)?Z/, '');
    const time = ((local % DAY) + DAY) % DAY;
    if (kind?.calendar?.isTime) {
      if (local - time !== DAY_ZERO && (parts !== 'time' || local < DAY_ZERO)) throw refusal('cell.date', iso());
      return kind.calendar.take(time, context);
    }
    if (local < FIRST_DAY) throw new Refusal(kind?.calendar || takesDateText ? 'cell.early' : 'cell.time');
    if (kind?.calendar)
      return kind.calendar.take(kind.holds === 'day' && parts === 'date' ? local - time : local, context);
    if (takesDateText) return iso();
    throw refusal('cell.date', iso());
  }

  function textOf(cell: string): string {
    if (dialect.delimiter === undefined) return cell;
    const bare = unguarded(cell);
    const isRounded =
      bare === cell && cell.includes('+') && ROUNDED.test(kind?.holds === 'long' ? cell.toUpperCase() : cell);
    if (isRounded) throw refusal('cell.rounded', cell);
    return bare;
  }

  /** A field with a strict format must still read the dates of our own CSV. */
  function ofText(text: string): unknown {
    const wall = kind?.calendar?.isStrict ? readIso(text.replace(' ', 'T')) : undefined;
    const isOurs = wall && !faultOf(wall) && wall.nano % 1e6 === 0 && wall.hasDate !== kind?.calendar?.isTime;
    if (!isOurs) return text;
    return wall.offset === undefined
      ? kind?.calendar?.take(localMillis(wall), context)
      : new Date(localMillis(wall) - wall.offset);
  }

  function ofMany(text: string): unknown {
    if (kind?.wraps && holds === 'object') return text;
    if (holds === 'list' && !text.trimStart().startsWith('['))
      return text.split(',').map((item) => codeOf(item.trim()));
    // Exact numbers go on as text, which is how a sheet's fields read numbers anyway.
    const value: unknown = JSON.parse(JSON.stringify(parseExactly(text, context.limits), exactAsText));
    return Array.isArray(value) ? value.map(codeOf) : value;
  }

  function read(cell: FoundCell): unknown {
    if (cell instanceof Refusal) throw cell;
    const value =
      typeof cell === 'string'
        ? ofText(cell)
        : cell instanceof NumberCell
          ? ofNumber(cell)
          : cell instanceof DateCell
            ? ofDate(cell)
            : isOpen && holds === 'one'
              ? cell
              : String(cell);
    if (
      kind?.calendar &&
      typeof value === 'string' &&
      PACKED_MINUTE.test(value) &&
      !kind.calendar.declared?.(value, context)
    )
      throw new Refusal('date', { typed: value, example: '2024-03-25 14:30' });
    if (holds === 'one') return codeOf(value);
    return typeof value === 'string' ? ofMany(value) : [value];
  }

  function checkRespelt(text: string, typed: string): void {
    try {
      if (member.field.shape.is === 'kind') kind?.read(text, context);
    } catch (error) {
      // Anything else is for binding to meet and report.
      if (error instanceof Refusal) throw new Refusal(error.key, { ...error.params, typed });
    }
  }
  return { textOf, read, checkRespelt };
}
