import { checkOptions, oneOf } from '../base/options';
import { tidy } from '../base/text';
import { isBytes } from '../base/values';
import { Refusal } from '../messages/refusal';
import type { Kind } from './kind';

/** Options of `@AsBoolean`. */
export interface BooleanOptions {
  /**
   * How true and false are written: `'boolean'` as they are, `'number'` as `1` and `0`, or `'string'` as `"1"` and
   * `"0"`. Default: `'boolean'`.
   */
  shape?: 'boolean' | 'number' | 'string';
}

const WORDS = new Map([
  ...['true', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

const SHAPES = {
  boolean: { yes: true, no: false, schema: { type: 'boolean' } },
  number: { yes: 1, no: 0, schema: { type: 'integer', enum: [0, 1] } },
  string: { yes: '1', no: '0', schema: { type: 'string', enum: ['0', '1'] } },
};

function toBoolean(raw: unknown): boolean {
  if (typeof raw === 'boolean') return raw;
  // MySQL hands a BIT(1) column over as one byte.
  const scalar = isBytes(raw) && raw.length === 1 ? raw[0] : raw;
  const value = typeof scalar === 'object' ? undefined : WORDS.get(tidy(String(scalar)).toLowerCase());
  if (value === undefined) throw new Refusal('boolean');
  return value;
}

export function booleanKind(options: BooleanOptions = {}): Kind {
  checkOptions(options, { shape: oneOf(...Object.keys(SHAPES)) });
  const { yes, no, schema } = SHAPES[options.shape ?? 'boolean'];
  return {
    read: toBoolean,
    write: (value) => (toBoolean(value) ? yes : no),
    schema: () => schema,
    splits: true,
    holds: 'boolean',
    isClearable: true,
  };
}
