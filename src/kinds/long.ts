import Big from 'big.js';
import type { Limits } from '../base/limits';
import { checkOptions, DefinitionError, expecting, oneOf } from '../base/options';
import { tidy } from '../base/text';
import { sureDigits } from '../json/digits';
import { JsonNumber, jsonNumber } from '../json/json-number';
import { Refusal } from '../messages/refusal';
import type { Kind } from './kind';
import { lostDigits } from './lost-digits';
import { isNumeral, plainNumeral, withoutPlus } from './numeral';

/** Options of `@AsLong`. */
export interface LongOptions {
  /**
   * Whether responses have a string or a JSON number. `'auto'` writes a number if JavaScript can hold it exactly, and
   * otherwise a string. Default: `'string'`.
   */
  shape?: 'string' | 'number' | 'auto';
  /** The smallest value that a client may send. Default: -2⁶³. */
  min?: bigint | number | string;
  /** The largest value that a client may send. Default: 2⁶³ - 1. */
  max?: bigint | number | string;
}

const BOUND = expecting(
  'a whole number; beyond 2^53, a bigint or a string',
  (value) =>
    typeof value === 'bigint' || Number.isSafeInteger(value) || (typeof value === 'string' && /^-?\d+$/.test(value)),
);

const isPlain = plainNumeral(0);

export function longKind(options: LongOptions = {}): Kind {
  checkOptions(options, { shape: oneOf('string', 'number', 'auto'), min: BOUND, max: BOUND });
  const { shape = 'string' } = options;
  const min = BigInt(options.min ?? -(2n ** 63n));
  const max = BigInt(options.max ?? 2n ** 63n - 1n);
  if (min > max) throw new DefinitionError('min must not be greater than max');

  return {
    read(raw, context) {
      const source = typeof raw === 'number' ? context.digitsOf(raw) : raw;
      if (source === undefined) throw lostDigits('long.lost', context);
      const value = BigInt(wholeDigits(source, context.limits));
      if (value < min) throw new Refusal('min.value', { min });
      if (value > max) throw new Refusal('max.value', { max });
      return value;
    },
    write(value, { limits }) {
      const digits =
        typeof value === 'bigint'
          ? value.toString()
          : wholeDigits(typeof value === 'number' ? sureDigits(value) : value, limits);
      if (shape === 'string') return digits;
      return shape === 'number' || Number.isSafeInteger(Number(digits)) ? jsonNumber(digits) : digits;
    },
    schema({ direction }) {
      const range = { description: `A whole number from ${min} to ${max}` };
      if (shape === 'number' && direction === 'output') return { type: 'integer', format: 'int64' };
      const type = shape === 'string' && direction === 'output' ? 'string' : ['string', 'integer'];
      return { type, pattern: '^-?\\d+$', ...((options.min ?? options.max) !== undefined && range) };
    },
    splits: true,
    holds: 'long',
    notation: { isWhole: true },
    isClearable: true,
  };
}

function wholeDigits(raw: unknown, limits: Limits): string {
  if (isPlain(raw, limits)) return raw as string;
  if (typeof raw === 'bigint') return raw.toString();
  if (raw instanceof JsonNumber) return wholeDigits(String(raw), limits);
  if (raw === undefined) throw new Refusal('long.lost');
  if (typeof raw === 'string') {
    const text = tidy(raw);
    const digits = isNumeral(text, limits) ? new Big(withoutPlus(text)).toFixed() : '.';
    if (!digits.includes('.')) return digits;
  }
  throw new Refusal('long');
}
