import { isDigit } from '../base/text';

/** A double holds any 15 significant digits. */
export const SURE_DIGITS = 15;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const MINUS = 0x2d;
const POINT = 0x2e;
const NUMBER_TAIL = /[\d.eE+-]*/y;
/** What tells a number's exponent from a piece of a UUID. */
const EXPONENT_END = /-\d+(?:[\s,\]}]|$)/y;
const HUGE_EXPONENT = /[eE][+-]?\d{3}/;

function isDigitOrPoint(code: number): boolean {
  return isDigit(code) || code === POINT;
}

/**
 * Whether the text may have an unquoted run of more than `sure` digits. Such a run must cover one of every `sure + 1`
 * positions, so only those are looked at. A run inside a string may give a false alarm, which costs only time.
 */
export function mayHaveLongNumber(text: string, sure: number): boolean {
  const half = (sure + 1) >> 1;
  for (let probe = sure; probe < text.length; probe += sure + 1) {
    if (!isDigitOrPoint(text.charCodeAt(probe))) continue;
    // It must also reach half that far, to one side or the other.
    const last = text.length - 1;
    if (
      !isDigitOrPoint(text.charCodeAt(probe - half)) &&
      !isDigitOrPoint(text.charCodeAt(Math.min(last, probe + half)))
    )
      continue;
    let start = probe;
    while (start > 0 && isDigitOrPoint(text.charCodeAt(start - 1))) start--;
    let end = probe + 1;
    while (end < text.length && isDigitOrPoint(text.charCodeAt(end))) end++;
    if (end - start > sure && text.charCodeAt(start - 1) !== QUOTE) return true;
    probe = Math.max(probe, end - sure);
  }
  return false;
}

/** Whether the text may have a number so small that a double holds it as zero, or nearly so. */
export function mayHaveTinyNumber(text: string): boolean {
  for (let at = text.indexOf('-'); at !== -1; at = text.indexOf('-', at + 1)) {
    if ((text.charCodeAt(at - 1) | 0x20) !== 0x65 || !isDigit(text.charCodeAt(at - 2))) continue;
    EXPONENT_END.lastIndex = at;
    if (EXPONENT_END.test(text)) return true;
  }
  return false;
}

/**
 * Puts quotes around every number of valid JSON text that a double may not hold exactly, and returns the text with
 * them. `inspect` sees every number.
 */
export function quoteDoubtfulNumbers(text: string, inspect: (token: string) => void): string {
  let quoted = '';
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = closingQuote(text, at);
    else if (code === MINUS || isDigit(code)) {
      NUMBER_TAIL.lastIndex = at;
      NUMBER_TAIL.test(text);
      const token = text.slice(at, NUMBER_TAIL.lastIndex);
      inspect(token);
      if (isDoubtful(token)) {
        quoted += `${text.slice(copied, at)}"${token}"`;
        copied = at + token.length;
      }
      at += token.length - 1;
    }
  }
  return copied === 0 ? text : quoted + text.slice(copied);
}

function isDoubtful(token: string): boolean {
  if (token.length > SURE_DIGITS) return true;
  return token.length > 3 && (HUGE_EXPONENT.test(token) || Math.abs(Number(token)) > Number.MAX_SAFE_INTEGER);
}

function closingQuote(text: string, opening: number): number {
  let at = opening + 1;
  for (let code = text.charCodeAt(at); code !== QUOTE; code = text.charCodeAt(at)) at += code === BACKSLASH ? 2 : 1;
  return at;
}
