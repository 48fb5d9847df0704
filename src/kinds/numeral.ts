import type { Limits } from '../base/limits';
import { checkDigits } from '../json/parse';
import { Refusal } from '../messages/refusal';

const NUMERAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE]([+-]?\d+))?$/;

/** Whether tidy text is a decimal number, with or without an exponent. Throws if it is one beyond the limits. */
export function isNumeral(text: string, limits: Limits): boolean {
  const match = NUMERAL.exec(text);
  if (!match) return false;
  checkDigits(text, limits);
  if (Math.abs(Number(match[1])) > limits.numberExponent) {
    throw new Refusal('limit.numberExponent', { limit: limits.numberExponent });
  }
  return true;
}

/**
 * Makes the test for text as we would write it, with this many decimal places or with any: within the limit, and with no
 * plus, exponent, leading zero or minus zero. A loop over its characters gets five times slower once it has met all of
 * V8's forms of a string.
 */
export function plainNumeral(places?: number): (value: unknown, limits: Limits) => boolean {
  const fraction = places === undefined ? '(?:\\.\\d+)?' : places > 0 ? `\\.\\d{${places}}` : '';
  const pattern = new RegExp(`^(?:-?[1-9]\\d*|0)${fraction}$`);
  return (value, limits) => typeof value === 'string' && value.length <= limits.numberDigits && pattern.test(value);
}

/** big.js takes no plus sign. */
export function withoutPlus(text: string): string {
  return text.startsWith('+') ? text.slice(1) : text;
}
