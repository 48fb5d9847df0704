import type { Calendar } from '../../kinds/kind';
import { Run } from '../../mapper/run';
import type { MessageKey } from '../../messages/en';
import { Refusal } from '../../messages/refusal';
import { isoText } from '../../time/formats';
import { localMillis } from '../../time/wall';
import { type CellContext, type Circumstances, type Spelling, settle } from './context';
import { NO_CENTURY, readDate } from './dates';
import { ANY_STYLE, MDY, onlyStyle, stylesOf, YMD } from './readings';

const ISO_DAY = /^\d{4}-/;
/** Today's years in the Persian, the Islamic and the Buddhist calendar. */
const OTHER_YEARS = /^(?:1[34]|2[4-6])/;

export function dateSpelling(calendar: Calendar | undefined, { region, caller }: Circumstances): Spelling {
  const context = new Run(caller);
  const readingsOf = (text: string) => (ISO_DAY.test(text) ? undefined : readDate(text, region));

  /** The day by the field's own formats. Null if the text has their shape, but no such day. */
  function declaredDayOf(text: string): string | null | undefined {
    try {
      const wall = calendar?.declared?.(text.trim(), context);
      return wall && isoText(localMillis(wall), 'date');
    } catch (error) {
      if (error instanceof Refusal) return null;
      throw error;
    }
  }

  function read(text: string, cell: CellContext): string {
    const readings = readingsOf(text);
    if (!readings) return text;
    const { values, family, rest } = readings;
    const declared = declaredDayOf(text);
    const refusal = (key: MessageKey) => new Refusal(key, { typed: text, example: '2024-03-25' });
    // Whether a year of two digits stands first goes with the sign: Sweden writes 24-03-25, but also 25.03.24.
    const mayBeForeign = () =>
      family !== region?.dateSign &&
      onlyStyle(readings) === undefined &&
      values[YMD] !== undefined &&
      (region?.dateOrder === YMD || (family !== '/' && cell.evidence().habits.stylesOf(family) & (1 << YMD)));
    const regional = region && values[region.dateOrder] !== undefined && !mayBeForeign() ? region.dateOrder : undefined;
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
    const only = onlyStyle(readings);
    const style = only ?? settle(text, readings, cell, stated, usual);
    if (style === undefined) throw refusal('date.ambiguous');
    const isDeclared = own !== -1 && values[style] === values[own];
    const day = (isDeclared ? declared : values[style]) as string;
    if (day.startsWith(NO_CENTURY)) throw refusal('date.century');
    if (!isDeclared && OTHER_YEARS.test(day)) throw refusal('date.calendar');
    if (only === undefined && style !== stated && onlyStyle(readings, usual) !== style) cell.keepAs(day + rest);
    return isDeclared ? text : day + rest;
  }
  return { read, readingsOf };
}
