import type { Params } from './refusal';

/** A value in a message that each language writes in its own way. */
class Localized {
  constructor(readonly textIn: (locale: string) => string) {}

  toString(): string {
    return this.textIn('en');
  }
}

/** The values of a message, as its language writes them. */
export function localize(params: Params, locale: string): Params {
  function textOf(value: Localized): string {
    try {
      return value.textIn(locale.replaceAll('_', '-'));
    } catch {
      // An app may call a locale what it likes, and Intl takes only well-formed tags.
      return String(value);
    }
  }
  return Object.fromEntries(
    Object.entries(params).map(([name, value]) => [name, value instanceof Localized ? textOf(value) : value]),
  );
}

const UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte'];

/** The values of a message about a size: `limit` in bytes, and `size` as people write it. */
export function sized(limit: number): Params {
  const power = Math.max(
    0,
    UNITS.findLastIndex((_, index) => limit >= 1024 ** index),
  );
  // Rounded down, so that "larger than" stays true.
  const amount = Math.floor((limit / 1024 ** power) * 10) / 10;
  const style = { style: 'unit', unit: UNITS[power], unitDisplay: power === 0 ? 'long' : 'short' } as const;
  return { limit, size: new Localized((locale) => amount.toLocaleString(locale, style)) };
}

/** "a, b, or c". */
export function anyOf(choices: readonly string[]): unknown {
  return new Localized((locale) => new Intl.ListFormat(locale, { type: 'disjunction' }).format(choices));
}
