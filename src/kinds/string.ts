import { checkOptions, is, oneOf } from '../base/options';
import { ownText } from '../base/scalars';
import { isDate } from '../base/values';
import { Refusal } from '../messages/refusal';
import type { Kind } from './kind';
import { lostDigits } from './lost-digits';

/** Options of `@AsString`. They apply to input; text is written as it is. */
export interface StringOptions {
  /** With `true`, white space is removed from both ends of the input. Default: `false`. */
  trim?: boolean;
  /** Changes the input to lower or upper case. Default: the case is kept. */
  case?: 'lower' | 'upper';
  /** With `true`, a number or a boolean is turned into text instead of refused. Default: `false`. */
  coerce?: boolean;
}

function scalarText(value: unknown): string {
  if (typeof value === 'object' || typeof value === 'function' || typeof value === 'symbol')
    throw new Refusal('string');
  return String(value);
}

export function stringKind(options: StringOptions = {}): Kind {
  checkOptions(options, { trim: is.boolean, case: oneOf('lower', 'upper'), coerce: is.boolean });
  const { trim, case: letterCase, coerce } = options;
  return {
    read(raw, context) {
      if (typeof raw !== 'string' && !coerce) throw new Refusal('string');
      let text = typeof raw === 'string' ? raw : typeof raw === 'number' ? context.digitsOf(raw) : scalarText(raw);
      if (text === undefined)
        throw typeof raw === 'number' ? lostDigits('long.lost', context) : new Refusal('long.lost');
      if (trim) text = text.trim();
      if (letterCase) text = letterCase === 'lower' ? text.toLowerCase() : text.toUpperCase();
      return text;
    },
    write(value) {
      if (typeof value === 'string') return value;
      // An ObjectId or a URL says what its text is. A plain object, a list or a Date does not.
      const text =
        typeof value === 'object' && value !== null && !Array.isArray(value) && !isDate(value)
          ? ownText(value)
          : undefined;
      return text ?? scalarText(value);
    },
    schema: () => ({ type: 'string' }),
    keepsBlank: true,
    holds: 'text',
  };
}
