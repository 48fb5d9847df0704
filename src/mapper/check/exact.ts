import Big from 'big.js';
import { isBytes, isDate, isMap, isSet } from '../../base/values';
import type { ValidationMetadata } from '../../decorators/foreign';
import type { Holding } from '../../kinds/kind';
import { holdingOf, subjectOf } from '../../plan/built-ins';
import type { FieldPlan } from '../../plan/model';
import { choicesOf } from '../../plan/rules';
import { localBoundOf } from '../../time/bound';
import { readIso } from '../../time/formats';
import { localMillis } from '../../time/wall';
import type { Zone } from '../../time/zone';

/** A rule as it holds for a kind. `original` is class-validator's own test, which knows only its own sorts of value. */
export type Meaning = (value: unknown, original: (value: unknown) => unknown, zoneOf: () => Zone) => unknown;

type Constraints = readonly unknown[];

function bigOf(value: unknown): Big | undefined {
  const isNumeral =
    typeof value === 'bigint' ||
    Number.isFinite(value) ||
    (typeof value === 'string' && /^-?\d+(?:\.\d+)?$/.test(value));
  return isNumeral ? new Big(String(value)) : undefined;
}

/** An infinite bound is no Big. */
const compare = (value: Big, bound: unknown) =>
  bigOf(bound) ? value.cmp(bigOf(bound) as Big) : -Math.sign(Number(bound));
const placesOf = (value: Big) => Math.max(0, value.c.length - value.e - 1);

const NUMERIC: Record<string, (value: Big, constraints: Constraints) => boolean> = {
  min: (value, [min]) => compare(value, min) >= 0,
  max: (value, [max]) => compare(value, max) <= 0,
  isPositive: (value) => value.gt(0),
  isNegative: (value) => value.lt(0),
  isInt: (value) => placesOf(value) === 0,
  isNumber: (value, [options]) =>
    !(placesOf(value) > Number((options as { maxDecimalPlaces?: number })?.maxDecimalPlaces)),
  isDivisibleBy: (value, [divisor]) => bigOf(divisor)?.eq(0) === false && value.mod(bigOf(divisor) as Big).eq(0),
};

/** What values are compared by, where equal ones are not identical. */
function keyOf(holding: Holding): ((value: unknown) => unknown) | undefined {
  if (holding === 'long' || holding === 'decimal') return (value) => bigOf(value)?.toFixed() ?? value;
  if (holding === 'instant') return (value) => (isDate(value) ? value.getTime() : value);
  return holding === 'bytes' ? (value) => (isBytes(value) ? Buffer.from(value).toString('hex') : value) : undefined;
}

/** How one of class-validator's rules is run on a field of ours, if it would not mean what it says there. */
export function meaningOf(rule: ValidationMetadata, field: FieldPlan): Meaning | undefined {
  const subject = subjectOf(rule);
  const holding = holdingOf(field);
  const { name = '', constraints = [] } = rule;
  if (subject === 'list' || subject === 'object')
    return (field.conversion ?? field.container) && ofContainer(rule, holding);
  if (subject === 'any') return ofChoice(rule, holding);
  if (subject === 'date')
    return holding === 'day' || holding === 'day and time' ? ofLocalDate(rule, holding) : undefined;
  if (subject === 'number') {
    // class-validator rounds a divisor to a whole number.
    const isInexact = holding === 'number' && field.conversion && name === 'isDivisibleBy';
    if (holding !== 'long' && holding !== 'decimal' && !isInexact) return undefined;
    return (value, original) => {
      const big = bigOf(value);
      return big ? NUMERIC[name]?.(big, constraints) : original(value);
    };
  }
  if (!subject || subject === 'boolean') return undefined;
  if (holding === 'long') return (value, original) => original(typeof value === 'bigint' ? String(value) : value);
  if (holding === 'instant' && subject === 'date text' && field.conversion)
    return (value, original) => original(isDate(value) ? value.toISOString() : value);
  if (holding !== 'bytes' || subject !== 'length') return undefined;
  return (value, original) =>
    isBytes(value) ? name === 'isBase64' || original('x'.repeat(value.length)) : original(value);
}

function ofChoice(rule: ValidationMetadata, holding: Holding): Meaning | undefined {
  const { name = '', constraints = [] } = rule;
  if (holding === 'bytes' && name === 'isNotEmpty')
    return (value, original) => (isBytes(value) ? value.length > 0 : original(value));
  if (holding === 'long' && /itude$/.test(name)) return (value, original) => original(String(value));
  const key = keyOf(holding);
  const refused = name === 'isNotIn' ? (constraints[0] as unknown[]) : name === 'notEquals' ? constraints : undefined;
  const listed = key && (refused ?? choicesOf(rule))?.map(key);
  return listed && ((value) => listed.includes(key?.(value)) === !refused);
}

function ofContainer({ name, constraints = [] }: ValidationMetadata, holding: Holding): Meaning {
  const key = keyOf(holding);
  const [given] = constraints;
  return (value, original) => {
    if (isMap(value)) return original(Object.fromEntries(value));
    const items = isSet(value) ? [...value] : value;
    if (!key || !Array.isArray(items)) return original(items);
    const keys = items.map(key);
    if (name === 'arrayUnique' && !given) return new Set(keys).size === keys.length;
    if (name !== 'arrayContains' && name !== 'arrayNotContains') return original(items);
    return (given as unknown[]).every((each) => keys.includes(key(each)) === (name === 'arrayContains'));
  };
}

function ofLocalDate({ name, constraints = [] }: ValidationMetadata, holding: Holding): Meaning {
  return (value, original, zoneOf) => {
    const wall = typeof value === 'string' ? readIso(value) : undefined;
    if (!wall) return original(value);
    if (name === 'isDate') return true;
    const bound = localBoundOf(constraints[0], holding === 'day', zoneOf);
    return name === 'minDate' ? localMillis(wall) >= bound : localMillis(wall) <= bound;
  };
}
