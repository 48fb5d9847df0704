import { HIDDEN, quote } from '../../base/text';
import type { KindContext, Notation } from '../../kinds/kind';
import type { CallerContext } from '../../mapper/caller';
import { Run } from '../../mapper/run';
import { codecFor } from '../../mapper/variant';
import type { MessageKey } from '../../messages/en';
import { Refusal } from '../../messages/refusal';
import { leafOf } from '../../plan/model';
import { isoText } from '../../time/formats';
import { localMillis } from '../../time/wall';
import { isNumeric, type SheetColumn, wantsDateText } from '../columns';
import type { Dialect } from '../sheet';
import { readBoolean } from './booleans';
import { NO_CENTURY, readDate } from './dates';
import { currencyOf, NUMBER_FAMILY, readNumber, unmistakable } from './numbers';
import { ANY_STYLE, COMMA, type ColumnHabits, MDY, onlyStyle, POINT, type Readings, stylesOf } from './readings';
import type { Region } from './region';

/** What the whole file says about one column. */
export interface Evidence {
  readonly habits: ColumnHabits;
  /** Some number in the file, in whatever column, has a comma before its fraction. */
  readonly hasDecimalComma: boolean;
}

/** What a cell means, where the file must be known to tell. */
export class Settled {
  constructor(
    readonly value: string,
    /** The same, spelt so that it needs no other cell. The file of rejected rows has only some of them. */
    readonly alone: string,
  ) {}
}

/** Reads a column's text as it is typed around the world. */
export interface Spelling {
  /** What a cell could mean, for the survey of its column. */
  readingsOf(text: string): Readings | undefined;
  /** The text that the field reads. Throws a Refusal rather than guess. Asks for the evidence only if it needs it. */
  read(text: string, evidence: () => Evidence): string | Settled;
}

export interface Circumstances {
  readonly caller: CallerContext;
  readonly region: Region | undefined;
  readonly dialect: Dialect;
  /** It is a file of rejected rows, whose delimiter and mark are ours and so say nothing of who typed it. */
  readonly isMended: boolean;
}

/** It has one reading, which is the field's own. Most cells are such. */
const PLAIN_NUMBER = /^-?\d+(?:\.(?!\d{3}$)\d+)?$/;
const POINT_BEFORE_THREE = /^\s*-?[1-9]\d{0,2}\.\d{3}\s*$/;
const BUDDHIST_YEAR = /^2[4-6]/;
const ISO_DAY = /^\d{4}-/;

export function spellingOf(column: SheetColumn, circumstances: Circumstances): Spelling | undefined {
  const { kind, member, holds, label } = column;
  const { caller, dialect, region } = circumstances;
  const leaf = leafOf(member.field.shape);
  const refusal = (key: MessageKey, text: string, more = {}) =>
    new Refusal(key, { sent: member.secret ? HIDDEN : quote(text), ...more });
  const checking = (isDoubtful: (text: string) => boolean, key: MessageKey): Spelling => ({
    readingsOf: () => undefined,
    read(text) {
      if (isDoubtful(text)) throw refusal(key, text);
      return text;
    },
  });

  // A transform or a codec was written for the text as it is typed, and would misread it in any other spelling.
  const isAppsOwn = member.transforms.input.length > 0 || (leaf.is === 'kind' && codecFor(caller.settings, leaf.type));
  if (isAppsOwn || label || kind?.choices || holds !== 'one') {
    if (!isNumeric(column)) return undefined;
    const mayHaveCommas = dialect.delimiter === ';' || region?.decimalSign === ',';
    if (holds === 'list' && mayHaveCommas && !isAppsOwn && !label && !kind?.choices && !kind?.notation?.isWhole)
      return checking((text) => !text.trimStart().startsWith('[') && /\d,\d/.test(text), 'cell.list');
    return dialect.delimiter === ';' ? checking((text) => POINT_BEFORE_THREE.test(text), 'cell.point') : undefined;
  }
  if (isNumeric(column)) return numberSpelling(kind?.notation ?? {}, circumstances, refusal);
  if (kind?.holds === 'boolean') return { readingsOf: () => undefined, read: readBoolean };
  const isDated = kind?.calendar ? !kind.calendar.isTime && !kind.calendar.isStrict : wantsDateText(column);
  return isDated ? dateSpelling(column, region, new Run(caller)) : undefined;
}

function numberSpelling(
  notation: Notation,
  { region, dialect, isMended }: Circumstances,
  refusal: (key: MessageKey, text: string, more?: object) => Refusal,
): Spelling {
  const ownCurrency = currencyOf(notation.prefix);
  const readingsOf = (text: string) => readNumber(text, notation);

  function read(text: string, evidence: () => Evidence): string | Settled {
    const readings = PLAIN_NUMBER.test(text) ? undefined : readingsOf(text);
    if (!readings || stylesOf(readings) === 0) return text;
    const { currency, values } = readings;
    const other =
      currency && (ownCurrency ? [ownCurrency] : evidence().habits.currencies).find((each) => each !== currency);
    if (other) throw refusal('cell.currency', text, { other });
    const only = onlyStyle(readings);
    if (only !== undefined) return values[only] as string;

    const sign = values[POINT]?.includes('.') ? '.' : ',';
    const isBare = currency ? currency === ownCurrency : /^-?[\d.,]+$/.test(text.trim());
    const fitsField = sign === '.' ? !notation.isWhole && (notation.scale ?? 3) >= 3 : Boolean(notation.grouping);
    // The field itself would write the number so.
    const isOwn = !isMended && isBare && fitsField;
    // An export has points whatever the region, and a region says nothing of a sign that it does not use.
    const regionHasSay =
      !(isOwn && sign === '.' && dialect.mayBeExport) &&
      (region?.decimalSign === sign || region?.groupSigns.includes(sign));
    const stated = regionHasSay ? (region?.decimalSign === ',' ? COMMA : POINT) : undefined;
    const { habits, hasDecimalComma } = evidence();
    const style = habits.settle(
      readings,
      stated,
      isOwn && dialect.delimiter === ',' && !hasDecimalComma ? 1 << POINT : 0,
    );
    if (style === undefined) throw refusal(sign === '.' ? 'cell.point' : 'cell.comma', text);
    const value = values[style] as string;
    return style === stated ? value : new Settled(value, unmistakable(value, style === POINT ? '.' : ',', notation));
  }
  return { read, readingsOf: (text) => (/^-?\d+$/.test(text) ? undefined : readingsOf(text)) };
}

export function hasDecimalComma(habits: ColumnHabits): boolean {
  return !(habits.stylesOf(NUMBER_FAMILY) & (1 << POINT));
}

function dateSpelling({ kind }: SheetColumn, region: Region | undefined, context: KindContext): Spelling {
  const readingsOf = (text: string) => (ISO_DAY.test(text) ? undefined : readDate(text, region));

  /** The day by the field's own formats. Null if the text has their shape, but no such day. */
  function declaredDayOf(text: string): string | null | undefined {
    try {
      const wall = kind?.calendar?.declared?.(text.trim(), context);
      return wall && isoText(localMillis(wall), 'date');
    } catch (error) {
      if (error instanceof Refusal) return null;
      throw error;
    }
  }

  function read(text: string, evidence: () => Evidence): string | Settled {
    const readings = readingsOf(text);
    if (!readings) return text;
    const { values, family, rest } = readings;
    const declared = declaredDayOf(text);
    const refusal = (key: MessageKey) => new Refusal(key, { typed: text, example: '2024-03-25' });
    const regional = region && values[region.dateOrder] !== undefined ? region.dateOrder : undefined;
    // The field's format settles the century in its own way.
    const own = declared ? values.findIndex((value) => value?.slice(2) === declared.slice(2)) : -1;
    if (declared === null ? regional === undefined : declared !== undefined && own === -1) return text;
    if (stylesOf(readings) === 0) throw refusal('date.impossible');

    const isDotted = family.startsWith('.');
    // No language puts the month first with points, so a region that puts it first speaks of other dates.
    const isContested =
      own === -1 ? isDotted && regional === MDY : regional !== undefined && values[regional] !== values[own];
    const stated = isContested ? undefined : own === -1 ? regional : own;
    const usual = isDotted && !isContested ? ANY_STYLE & ~(1 << MDY) : 0;
    const style = onlyStyle(readings) ?? evidence().habits.settle(readings, stated, usual);
    if (style === undefined) throw refusal('date.ambiguous');
    const isDeclared = own !== -1 && values[style] === values[own];
    if (!isDeclared && values[style]?.startsWith(NO_CENTURY)) throw refusal('date.century');
    if (!isDeclared && !region && BUDDHIST_YEAR.test(values[style] as string)) throw refusal('date.calendar');
    const plain = (isDeclared ? declared : values[style]) + rest;
    const value = isDeclared ? text : plain;
    const needsColumn = style !== stated && onlyStyle(readings) === undefined && onlyStyle(readings, usual) !== style;
    return needsColumn ? new Settled(value, plain) : value;
  }
  return { read, readingsOf };
}
