import Big from 'big.js';
import { DEFAULT_LIMITS, type Limits } from '../base/limits';
import { check, checkOptions, DefinitionError, type Expectation, either, expecting, is, oneOf } from '../base/options';
import { tidy } from '../base/text';
import { JsonNumber, jsonNumber } from '../json/json-number';
import { blameless, Refusal } from '../messages/refusal';
import type { FieldContext, Kind } from './kind';
import { lostDigits } from './lost-digits';
import { isNumeral, plainNumeral, withoutPlus } from './numeral';

/**
 * How a decimal is rounded. `'half-up'` rounds a half away from zero, and `'half-even'` to the even digit. The others
 * round every value one way: `'floor'` to the lower, `'ceil'` to the higher, `'down'` towards zero and `'up'` away from
 * it.
 */
export type Rounding = 'half-up' | 'half-even' | 'floor' | 'ceil' | 'down' | 'up';

/** Options of `@AsDecimal`. */
export interface DecimalOptions {
  /**
   * The number of decimal places, or a function that gives it. Output is rounded to it. Input that would lose a digit
   * is refused, unless you set `roundInput`. Default: as many places as the value has.
   */
  scale?: number | ((context: FieldContext) => number);
  /** How a value is rounded to `scale`, or a function that says so. Default: `'half-up'`. */
  rounding?: Rounding | ((context: FieldContext) => Rounding);
  /** Whether responses have the string `"25.50"` or the JSON number `25.50`. Default: `'string'`. */
  shape?: 'string' | 'number';
  /** The smallest value that a client may send. Default: no limit. */
  min?: string | number | bigint;
  /** The largest value that a client may send. Default: no limit. */
  max?: string | number | bigint;
  /** With `true`, input that has more places than `scale` is rounded instead of refused. Default: `false`. */
  roundInput?: boolean;
  /**
   * Writes a comma between groups of three or four digits, as in `"1,234.50"`, and accepts such input. `true` means
   * three. Default: no commas.
   */
  grouping?: 3 | 4 | boolean;
  /** Text to write before the digits, such as `'$'`. Input may have it too. Default: none. */
  prefix?: string;
}

/** big.js rounds by size alone, so floor and ceil differ by sign: [when positive, when negative]. */
const MODES: Record<Rounding, readonly [Big.RoundingMode, Big.RoundingMode]> = {
  'half-up': [Big.roundHalfUp, Big.roundHalfUp],
  'half-even': [Big.roundHalfEven, Big.roundHalfEven],
  floor: [Big.roundDown, Big.roundUp],
  ceil: [Big.roundUp, Big.roundDown],
  down: [Big.roundDown, Big.roundDown],
  up: [Big.roundUp, Big.roundUp],
};

const SCALE = expecting('a whole number from 0 to 1000', (value) => is.count.test(value) && (value as number) <= 1000);
const isPlain = plainNumeral();
const ROUNDING = oneOf(...Object.keys(MODES));
const BOUND = expecting(
  'a decimal number',
  (value) => typeof value !== 'object' && isNumeral(String(value), DEFAULT_LIMITS),
);

export function decimalKind(options: DecimalOptions = {}): Kind {
  checkOptions(options, {
    scale: either(SCALE, is.function),
    rounding: either(ROUNDING, is.function),
    shape: oneOf('string', 'number'),
    min: BOUND,
    max: BOUND,
    roundInput: is.boolean,
    grouping: oneOf(3, 4, true, false),
    prefix: expecting('text without digits or signs', (value) => typeof value === 'string' && !/[\d+-]/.test(value)),
  });
  const { scale, rounding = 'half-up', shape = 'string', roundInput = false, prefix = '' } = options;
  const group = options.grouping === true ? 3 : options.grouping || 0;
  const [min, max] = [options.min, options.max].map((bound) =>
    bound === undefined ? undefined : plainDigits(String(bound)),
  );
  const isDressed = group > 0 || prefix !== '';
  if (isDressed && shape === 'number')
    throw new DefinitionError("grouping and prefix make text; leave out shape: 'number'");
  if (min && max && new Big(min).gt(max)) throw new DefinitionError('min must not be greater than max');
  const wellGrouped = new RegExp(`^[+-]?[1-9]\\d{0,${Math.max(0, group - 1)}}(?:,\\d{${group}})+(?:\\.\\d*)?$`);
  const tidyPrefix = tidy(prefix);

  function undress(raw: unknown, limits: Limits): string {
    if (typeof raw !== 'string') throw new Refusal('decimal');
    let text = tidy(raw);
    const at = tidyPrefix ? text.indexOf(tidyPrefix) : -1;
    if (at === 0 || (at === 1 && /^[+-]/.test(text)))
      text = text.slice(0, at) + text.slice(at + tidyPrefix.length).trimStart();
    if (group && text.length <= 2 * limits.numberDigits && wellGrouped.test(text)) text = text.replaceAll(',', '');
    if (isNumeral(text, limits)) return plainDigits(text);
    throw new Refusal(
      /^[+-]?[\d,. ']+$/.test(text) && /\d[, ']\d|\.\d+\./.test(text) ? 'decimal.separator' : 'decimal',
    );
  }

  /** Plain digits with exactly the field's number of places. */
  function toScale(raw: unknown, context: FieldContext, limits: Limits, mayRound: boolean): string {
    const text = isPlain(raw, limits) ? (raw as string) : undress(raw, limits);
    const point = text.indexOf('.');
    const places = point === -1 ? 0 : text.length - point - 1;
    const wanted = typeof scale === 'function' ? resolve('scale', scale, context, SCALE) : scale;
    if (wanted === undefined || wanted === places) return text;
    if (wanted > places) return `${text}${places === 0 ? '.' : ''}${'0'.repeat(wanted - places)}`;
    const value = new Big(text);
    const mode = typeof rounding === 'function' ? resolve('rounding', rounding, context, ROUNDING) : rounding;
    const rounded = value.round(wanted, MODES[mode][value.s < 0 ? 1 : 0]);
    if (!mayRound && !rounded.eq(value)) throw new Refusal('decimal.scale', { scale: wanted });
    return rounded.toFixed(wanted);
  }

  /** Most values need no work at all. */
  const isReady = typeof scale === 'function' ? () => false : plainNumeral(scale);

  function dress(digits: string): string {
    const [, sign, whole = '', fraction] = /^(-?)(\d+)(.*)$/.exec(digits) as string[];
    const groups: string[] = [];
    for (let end = whole.length; end > 0; end -= group || end)
      groups.unshift(whole.slice(Math.max(0, end - (group || end)), end));
    return `${sign}${prefix}${groups.join(',')}${fraction}`;
  }

  return {
    read(raw, context) {
      const source = typeof raw === 'number' ? context.digitsOf(raw) : textOf(raw);
      if (source === undefined) throw lostDigits('decimal.lost', context);
      const digits = isReady(source, context.limits)
        ? (source as string)
        : toScale(source, context.caller, context.limits, roundInput);
      if (min !== undefined && isLess(digits, min)) throw new Refusal('min.value', { min });
      if (max !== undefined && isLess(max, digits)) throw new Refusal('max.value', { max });
      return digits;
    },
    write(value, context) {
      const digits = isReady(value, context.limits)
        ? (value as string)
        : toScale(textOf(value), context.caller, context.limits, true);
      if (isDressed) return dress(digits);
      return shape === 'number' ? jsonNumber(digits) : digits;
    },
    schema({ direction }) {
      const isInput = direction === 'input';
      const range = isInput && { ...(min && { minimum: Number(min) }), ...(max && { maximum: Number(max) }) };
      if (shape === 'number' && !isInput) return { type: 'number' };
      const fixed = typeof scale === 'number' && !isInput;
      const fraction = fixed ? (scale > 0 ? `\\.\\d{${scale}}` : '') : '(\\.\\d+)?';
      const example = new Big('1234.5').toFixed(typeof scale === 'number' ? scale : 2);
      const text = isDressed ? { examples: [dress(example)] } : { pattern: `^-?\\d+${fraction}$`, examples: [example] };
      return { type: isInput ? ['string', 'number'] : 'string', ...text, ...range };
    },
    holds: 'decimal',
    notation: { scale: typeof scale === 'number' ? scale : undefined, grouping: group, prefix: tidyPrefix },
    isClearable: true,
  };
}

/** Numbers, bigints and decimal.js-like values as text. Anything else stays, to be refused. */
function textOf(value: unknown): unknown {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  if (value instanceof JsonNumber) return String(value);
  const { toFixed } = value as { toFixed?: unknown };
  return typeof toFixed === 'function' ? toFixed.call(value) : value;
}

/** A numeral without an exponent or leading zeros. Its trailing zeros stay. */
function plainDigits(numeral: string): string {
  const value = new Big(withoutPlus(numeral));
  return /e/i.test(numeral) ? value.toFixed() : value.toFixed(numeral.split('.')[1]?.length ?? 0);
}

function isLess(left: string, right: string): boolean {
  const isNegative = left.charCodeAt(0) === 0x2d;
  if (isNegative !== (right.charCodeAt(0) === 0x2d)) return isNegative;
  return right !== '0' && new Big(left).lt(right);
}

function resolve<T>(
  name: string,
  option: (context: FieldContext) => T,
  context: FieldContext,
  expectation: Expectation,
): T {
  const value = blameless(() => option(context));
  check(`what the ${name} function returns`, value, expectation);
  return value;
}
