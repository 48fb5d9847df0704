import type { Limits } from '../base/limits';
import { isDigit } from '../base/text';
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

/** The decimal places of text as we would write it: no plus, exponent, leading zero or minus zero. Else -1. */
export function placesOf(text: string): number {
  const start = text.charCodeAt(0) === 0x2d ? 1 : 0;
  let point = -1;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (isDigit(code)) continue;
    if (code !== 0x2e || point !== -1 || at === start || at === text.length - 1) return -1;
    point = at;
  }
  const wholeDigits = (point === -1 ? text.length : point) - start;
  if (wholeDigits === 0 || (text.charCodeAt(start) === 0x30 && (wholeDigits > 1 || start === 1))) return -1;
  return point === -1 ? 0 : text.length - point - 1;
}

/** big.js takes no plus sign. */
export function withoutPlus(text: string): string {
  return text.startsWith('+') ? text.slice(1) : text;
}
