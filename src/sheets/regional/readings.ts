// A style is an index into the values of some readings, and a set of styles has a bit for each.

/** The sign before a number's fraction. */
export const [POINT, COMMA] = [0, 1];
/** The order of a date's parts. */
export const [DMY, MDY, YMD] = [0, 1, 2];

export const ANY_STYLE = 0b111;

/** Unseen, they stand around numbers in text that runs from right to left. */
export const DIRECTION_MARKS = /[\u200e\u200f\u061c]/g;

/** What a cell's text means in each style. */
export interface Readings {
  /** Only cells of one family say something about each other: `25.03.2024` tells nothing of `03/04/2024`. */
  readonly family: string;
  /** As the field reads it. A style in which the text means nothing has none. */
  readonly values: readonly (string | undefined)[];
  readonly currency?: string | undefined;
}

export function stylesOf({ values }: Readings): number {
  return values.reduce((styles: number, value, style) => (value === undefined ? styles : styles | (1 << style)), 0);
}

/** A style among these, if the text means the same in all of them that give it a meaning. */
export function onlyStyle({ values }: Readings, styles = ANY_STYLE): number | undefined {
  let found: number | undefined;
  for (let style = 0; style < values.length; style++) {
    if (values[style] === undefined || !(styles & (1 << style))) continue;
    if (found !== undefined && values[found] !== values[style]) return undefined;
    found ??= style;
  }
  return found;
}

/** What the cells of one column, all taken together, say about how it was written. */
export class ColumnHabits {
  /** The first two that it has. */
  readonly currencies: string[] = [];
  private readonly styles = new Map<string, number>();

  note(readings: Readings): void {
    const { family, currency } = readings;
    const styles = stylesOf(readings);
    if (styles === 0) return;
    this.styles.set(family, this.stylesOf(family) & styles);
    if (currency && this.currencies.length < 2 && !this.currencies.includes(currency)) this.currencies.push(currency);
  }

  /** The styles that fit every cell of a family. None, if its cells contradict each other. */
  stylesOf(family: string): number {
    return this.styles.get(family) ?? ANY_STYLE;
  }

  /** Whether the column rules out some reading of a cell. */
  speaksOf(readings: Readings): boolean {
    return this.stylesOf(readings.family) !== stylesOf(readings);
  }

  /**
   * The style of a cell that has several readings: the one that the app has stated, unless the column speaks against it;
   * else the one that the column shows; else the usual one for such text, if the column allows it.
   */
  settle(readings: Readings, stated: number | undefined, usual = 0): number | undefined {
    const shown = this.stylesOf(readings.family);
    if (stated === undefined || readings.values[stated] === undefined)
      return onlyStyle(readings, shown) ?? onlyStyle(readings, shown & usual);
    return shown === 0 || shown & (1 << stated) ? stated : undefined;
  }
}
