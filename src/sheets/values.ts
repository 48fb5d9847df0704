import Big from 'big.js';
import { ApiError } from '../base/errors';
import { HIDDEN, quote } from '../base/text';
import { memo } from '../base/values';
import { JsonNumber } from '../json/json-number';
import { parseExactly } from '../json/parse';
import type { KindContext } from '../kinds/kind';
import type { CallerContext } from '../mapper/caller';
import { Run } from '../mapper/run';
import { DICTIONARY_UNAVAILABLE, type MessageKey } from '../messages/en';
import { Refusal } from '../messages/refusal';
import { subjectOf } from '../plan/built-ins';
import { readIso } from '../time/formats';
import { DAY, faultOf, localMillis } from '../time/wall';
import { DateCell, FIRST_DAY, type FoundCell, KEPT_DIGITS, NumberCell, ROUNDED } from './cells';
import type { SheetColumn } from './columns';
import { everyLanguage, isLookup, Labels, tableOf } from './labels';

/** How the text of a file is to be taken. */
export interface Dialect {
  /** Every cell is text, even one that was a number. */
  readonly isText?: boolean;
  /** It comes from where a point may group thousands. */
  readonly mayGroupByPoint?: boolean;
}

/** An apostrophe keeps a spreadsheet from taking such text for a formula or a number. It is no part of the text. */
export function needsGuard(text: string): boolean {
  return /^'*\s*[=+\-@＝＋－＠]|^'*[\t\r]/.test(text) || (text.includes('E+') && ROUNDED.test(text.replace(/^'+/, '')));
}

export function unguarded(text: string): string {
  return text.startsWith("'") && needsGuard(text) ? text.slice(1) : text;
}

function exactAsText(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const isHuge = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return isHuge || this[key] instanceof JsonNumber ? String(this[key]) : value;
}

/** The day of a cell that holds only a time, in each date system. */
const DAY_ZERO = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];

/** The number of the last day that a date cell can hold. */
const LAST_SERIAL = 2_958_465;

/** Turns a cell that is not blank into what the column's field reads. Throws a Refusal for one that it would misread. */
export async function valueReader(
  column: SheetColumn,
  dialect: Dialect,
  caller: CallerContext,
): Promise<(cell: FoundCell) => unknown> {
  const { member, kind, holds } = column;
  const context: KindContext = new Run(caller);
  const isNumeric = kind?.holds === 'number' || kind?.holds === 'decimal' || kind?.holds === 'long';
  const wantsDateText = member.field.rules.flat().some((rule) => subjectOf(rule) === 'date text');
  const isOpen =
    !kind &&
    !column.label &&
    member.field.emitted !== String &&
    !member.field.rules.flat().some((rule) => (subjectOf(rule) ?? 'any') !== 'any');
  const codeOf = await codeReader(column, caller);
  const refusal = (key: MessageKey, sent: string) => new Refusal(key, { sent: member.secret ? HIDDEN : quote(sent) });

  function ofNumber({ digits }: NumberCell): string {
    if (kind?.calendar && Number(digits) <= LAST_SERIAL) throw refusal('cell.serial', digits);
    if (digits.length <= KEPT_DIGITS && /^-?\d+(?:\.\d+)?$/.test(digits)) return digits;
    const value = Number(digits);
    if (!(Math.abs(value) < 10 ** KEPT_DIGITS)) throw refusal('cell.rounded', digits);
    // A spreadsheet shows and means 15 digits. The rest are a double's noise.
    return new Big(value.toPrecision(KEPT_DIGITS)).toFixed();
  }

  function ofDate({ local }: DateCell): unknown {
    const iso = () => new Date(local).toISOString().replace(/T00:00:00.000Z|(?:\.000)?Z/, '');
    if (!(Math.abs(local) < 2.6e14)) throw refusal('cell.serial', String(local));
    if (kind?.calendar?.isTime) {
      const day = DAY_ZERO.find((zero) => local >= zero && local < zero + DAY);
      if (day === undefined) throw refusal('cell.date', iso());
      return kind.calendar.take(local - day, context);
    }
    if (local < FIRST_DAY) throw new Refusal('cell.early');
    if (kind?.calendar) return kind.calendar.take(local, context);
    if (wantsDateText || isOpen) return iso();
    throw refusal('cell.date', iso());
  }

  function ofText(text: string): unknown {
    if (dialect.isText) {
      const bare = unguarded(text);
      if (bare !== text) return bare;
      const isRounded = text.includes('+') && ROUNDED.test(kind?.holds === 'long' ? text.toUpperCase() : text);
      if (isRounded) throw refusal('cell.rounded', text);
      if (dialect.mayGroupByPoint && isNumeric && /^\s*-?[1-9]\d{0,2}\.\d{3}\s*$/.test(text))
        throw refusal('cell.point', text);
    }
    // A field with a strict format must still read the dates of our own CSV.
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

  return (cell) => {
    if (cell instanceof Refusal) throw cell;
    const value =
      typeof cell === 'string'
        ? ofText(cell)
        : cell instanceof NumberCell
          ? ofNumber(cell)
          : cell instanceof DateCell
            ? ofDate(cell)
            : String(cell);
    if (holds !== 'one') return typeof value === 'string' ? ofMany(value) : [value];
    // A field that says nothing of its type gets the cell's.
    const isUntyped = isOpen && (typeof cell === 'boolean' || cell instanceof NumberCell);
    return isUntyped ? (typeof cell === 'boolean' ? cell : Number(value)) : codeOf(value);
  };
}

/** Takes a label in any served language, or a code. What is neither is left for the field to judge. */
async function codeReader(
  { label, kind, member }: SheetColumn,
  caller: CallerContext,
): Promise<(value: unknown) => unknown> {
  if (!label || isLookup(label.dict, caller)) return (value) => value;
  const tables = await Promise.all(everyLanguage(caller).map((language) => tableOf(label.dict, language)));
  if (!tables[0]) throw new ApiError(503, DICTIONARY_UNAVAILABLE);
  const languages = tables.flatMap((table) => (table ? new Labels(table) : []));
  const isText = kind !== undefined || member.field.rules.flat().some(({ name }) => name === 'isString');
  const { separator } = label.dict;

  function codeOf(text: string): unknown {
    for (const labels of languages) {
      const entry = labels.find(text);
      if (entry) return isText ? String(entry.code) : entry.code;
    }
    return separator && text.includes(separator) ? text.split(separator).map(codeOf).join(separator) : text;
  }
  const known = new Map<string, unknown>();
  return (value) => {
    try {
      return typeof value === 'string' ? memo(known, value, () => codeOf(value)) : value;
    } catch (refusal) {
      // The choices that it lists would repeat the value.
      throw member.secret && refusal instanceof Refusal ? new Refusal('dict.ambiguous') : refusal;
    }
  };
}
