import type { Notation } from '../../kinds/kind';
import type { MessageKey } from '../../messages/en';
import type { Refusal } from '../../messages/refusal';
import { type CellContext, type Circumstances, type Spelling, settle } from './context';
import { currencyOf, NUMBER_FAMILY, readNumber, unmistakable } from './numbers';
import { COMMA, type ColumnHabits, onlyStyle, POINT, stylesOf } from './readings';

/** It has one reading, which is the field's own. Most cells are such. */
const PLAIN_NUMBER = /^[+-]?(?:\d+(?:\.(?!\d{3}$)\d+)?|\.\d+)$/;

export function numberSpelling(
  notation: Notation,
  { region, dialect, isMended }: Circumstances,
  refusal: (key: MessageKey, text: string, more?: object) => Refusal,
): Spelling {
  const ownCurrency = currencyOf(notation.prefix);
  const readingsOf = (text: string) => readNumber(text, notation);
  const regional = region?.decimalSign === ',' ? COMMA : POINT;
  const hasCommas = dialect.delimiter === ',';

  function read(text: string, cell: CellContext): string {
    const readings = PLAIN_NUMBER.test(text) ? undefined : readingsOf(text);
    if (!readings || stylesOf(readings) === 0) return text;
    const { currency, values } = readings;
    const other =
      currency && (ownCurrency ? [ownCurrency] : cell.evidence().habits.currencies).find((each) => each !== currency);
    if (other) throw refusal('cell.currency', text, { other });
    const only = onlyStyle(readings);
    if (only !== undefined) return values[only] as string;

    const sign = values[POINT]?.includes('.') ? '.' : ',';
    const isBare = currency ? currency === ownCurrency : /^-?[\d.,]+$/.test(text.trim());
    const fitsField = sign === '.' ? !notation.isWhole && (notation.scale ?? 3) >= 3 : Boolean(notation.grouping);
    // The field itself would write the number so.
    const isOwn = !isMended && isBare && fitsField;
    const usesSign = region?.decimalSign === sign || region?.groupSigns.includes(sign);
    // An export has points whatever the region.
    const isContested = usesSign && regional === COMMA && isOwn && sign === '.' && dialect.origin !== undefined;
    const stated = usesSign && !isContested ? regional : undefined;
    const isPresumed =
      isOwn && hasCommas && (!isContested || dialect.origin === 'export') && !cell.evidence().hasDecimalComma;
    const style = settle(text, readings, cell, stated, isPresumed ? 1 << POINT : 0);
    if (style === undefined) throw refusal(sign === '.' ? 'cell.point' : 'cell.comma', text);
    const value = values[style] as string;
    // Not even what the region has settled stays as it is: the spreadsheet that opens the file may be of another.
    cell.keepAs(unmistakable(text, value, notation));
    return value;
  }
  return { read, readingsOf: (text) => (/^-?\d+$/.test(text) ? undefined : readingsOf(text)) };
}

export function hasDecimalComma(habits: ColumnHabits): boolean {
  return !(habits.stylesOf(NUMBER_FAMILY) & (1 << POINT));
}
