import { expecting, is } from './options';

/** A number of bytes, or text such as `'512kb'` or `'1.5mb'`. A kb is 1024 bytes, as in Express's own parsers. */
export type Size = number | string;

const SPELLING = /^(\d+(?:\.\d+)?) ?(?:([kmg])i?b|b)?$/i;

/** Gives NaN for text that is no size. */
export function bytesIn(size: Size): number {
  if (typeof size === 'number') return size;
  const [, amount, unit = ' '] = SPELLING.exec(size) ?? [];
  return Math.floor(Number(amount) * 1024 ** ' kmg'.indexOf(unit.toLowerCase()));
}

export const SIZE = expecting("a whole number of bytes above 0, or a size such as '1mb'", (size) =>
  is.positive.test(typeof size === 'string' ? bytesIn(size) : size),
);
