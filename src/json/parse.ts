import type { Limits } from '../base/limits';
import type { Fields } from '../base/values';
import { Refusal } from '../messages/refusal';
import { diagnose } from './diagnose';
import { Digits } from './digits';
import { mayHaveLongNumber, mayHaveTinyNumber, quoteDoubtfulNumbers, SURE_DIGITS } from './number-scan';

/** Parsed data. It is also the holder of its own `value`, for a document that is one number. */
export interface Parsed {
  value: unknown;
  digits?: Digits | undefined;
}

const HAS_HUGE = 1;
const HAS_TINY = 2;
const SMALLEST_NORMAL = 2.3e-308;

/** `JSON.parse` within the limits, keeping the digits of any number that it may have rounded, in `known` if given. */
export function parseJson(text: string, limits: Limits, known?: Digits): Parsed {
  const parsed: Parsed = { value: undefined, digits: known };
  try {
    parsed.value = JSON.parse(text);
  } catch {
    throw diagnose(text);
  }
  const found = survey(parsed.value, limits.depth, limits);
  const doubtful =
    found & HAS_HUGE ||
    mayHaveLongNumber(text, Math.min(SURE_DIGITS, limits.numberDigits)) ||
    (found & HAS_TINY && mayHaveTinyNumber(text));
  if (!doubtful) return parsed;

  const quoted = quoteDoubtfulNumbers(text, (token) => checkDigits(token, limits));
  if (quoted === text) return parsed;
  const digits = known ?? new Digits();
  digits.pair(parsed as unknown as Fields, { value: JSON.parse(quoted) });
  parsed.digits = digits;
  return parsed;
}

/** Parses JSON that is to be written again. A number that a double cannot hold becomes a JsonNumber. */
export function parseExactly(text: string, limits: Limits): unknown {
  const parsed = parseJson(text, limits);
  parsed.digits?.restore();
  return parsed.value;
}

export function checkDigits(token: string, { numberDigits }: Limits): void {
  if (token.length > numberDigits && token.replace(/\D/g, '').length > numberDigits) {
    throw new Refusal('limit.numberDigits', { limit: numberDigits });
  }
}

/** Enforces `limits.depth` on data that someone else parsed. */
export function checkDepth(value: unknown, limits: Limits): void {
  survey(value, limits.depth, limits);
}

function sizeOf(value: number): number {
  const size = Math.abs(value);
  return size > Number.MAX_SAFE_INTEGER ? HAS_HUGE : size < SMALLEST_NORMAL ? HAS_TINY : 0;
}

/** Enforces the depth, and notes numbers at either end of what a double holds. */
function survey(value: unknown, room: number, limits: Limits): number {
  if (typeof value === 'number') return sizeOf(value);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return 0;
  if (room === 0) throw new Refusal('limit.depth', { limit: limits.depth });
  let found = 0;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) found |= survey(value[index], room - 1, limits);
  } else {
    for (const key in value) {
      const member = (value as Fields)[key];
      if (typeof member === 'number') found |= sizeOf(member);
      else if (typeof member === 'object' && member !== null) found |= survey(member, room - 1, limits);
    }
  }
  return found;
}

/** Whether text is itself a JSON object or list. */
export function holdsJson(text: string): boolean {
  if (!/^\s*[[{]/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
