import dayjs from 'dayjs';

const english = dayjs.Ls.en as ILocale;

export const MONTHS = english.months as string[];
export const WEEKDAYS = english.weekdays as string[];

export function abbreviate(names: readonly string[]): string[] {
  return names.map((name) => name.slice(0, 3));
}

/** `1st` to `31st`. dayjs brackets them for its own formatter. */
export const ORDINALS = Array.from({ length: 31 }, (_, index) => String(english.ordinal?.(index + 1)).slice(1, -1));

/** The index of a name that is given whole or by at least its first three letters, else -1. */
export function indexOfName(names: readonly string[], word: string): number {
  const start = word.toLowerCase();
  return start.length < 3 ? -1 : names.findIndex((name) => name.toLowerCase().startsWith(start));
}
