import Big from 'big.js';
import type { Limits } from '../base/limits';
import { tidy } from '../base/text';
import { JsonNumber } from '../json/json-number';
import { Refusal } from '../messages/refusal';
import type { Kind } from './kind';
import { isNumeral, withoutPlus } from './numeral';

function numeralOf(raw: unknown, limits: Limits): string | undefined {
  const text =
    typeof raw === 'string' ? tidy(raw) : typeof raw === 'bigint' || raw instanceof JsonNumber ? String(raw) : '';
  return isNumeral(text, limits) ? withoutPlus(text) : undefined;
}

function toInt(raw: unknown, limits: Limits): number {
  if (Number.isSafeInteger(raw)) return raw as number;
  if (typeof raw === 'number') throw new Refusal(Math.abs(raw) > Number.MAX_SAFE_INTEGER ? 'int.range' : 'int');
  const text = numeralOf(raw, limits);
  if (text === undefined || !/^-?\d+(?:\.0*)?$/.test(text)) throw new Refusal('int');
  return toInt(Number(text) || 0, limits);
}

function toNumber(raw: unknown, limits: Limits): number {
  if (Number.isFinite(raw)) return raw as number;
  const text = numeralOf(raw, limits);
  if (text === undefined) throw new Refusal('number');
  const value = Number(text);
  // A fraction is as near as a double gets, but a rounded whole number is somebody else's id.
  const isRounded =
    Math.abs(value) > Number.MAX_SAFE_INTEGER && !(Number.isFinite(value) && new Big(text).eq(String(value)));
  if (isRounded) throw new Refusal('number.range');
  return value;
}

export const intKind: Kind = {
  read(raw, context) {
    const value = toInt(raw, context.limits);
    const digits = context.hasLongNumbers && typeof raw === 'number' && context.digitsOf(raw);
    // 1.0000000000000000001 is parsed as 1.
    if (digits && !new Big(digits).eq(String(value))) throw new Refusal('int');
    return value;
  },
  write: (value, { limits }) => toInt(value, limits),
  schema: () => ({ type: 'integer' }),
  holds: 'number',
  notation: { isWhole: true },
  isClearable: true,
  splits: true,
};

export const numberKind: Kind = {
  read(raw, context) {
    const isHuge = typeof raw === 'number' && Math.abs(raw) > Number.MAX_SAFE_INTEGER;
    return toNumber((isHuge && context.digitsOf(raw)) || raw, context.limits);
  },
  write: (value, { limits }) => toNumber(value, limits),
  schema: () => ({ type: 'number' }),
  holds: 'number',
  isClearable: true,
  splits: true,
};
