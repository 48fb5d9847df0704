import type { ValidationMetadata } from '../../decorators/foreign';
import { builtInOf } from '../../decorators/library-rules';

/** Accepts some of the values that a slow rule accepts, and no other. The rule itself judges the rest. */
export type Shortcut = (value: unknown) => boolean;

/** validator counts a surrogate pair, with a variation selector after it, as one character. */
const COUNTS_LESS = /[\ud800-\ufe0f]/;
const PLAIN_EMAIL = /^[\w+-]+(?:\.[\w+-]+)*@(?:[a-z\d]+(?:-[a-z\d]+)*\.)+[a-z]{2,}$/i;
/** Within this, neither part of an address can be too long. */
const SHORT_EMAIL = 63;

function lengthShortcut(min: unknown = 0, max: unknown = Number.POSITIVE_INFINITY): Shortcut | undefined {
  if (typeof min !== 'number' || typeof max !== 'number') return undefined;
  return (value) =>
    typeof value === 'string' &&
    value.length <= max &&
    (value.length >= 3 * min || (value.length >= min && !COUNTS_LESS.test(value)));
}

const isPlainEmail: Shortcut = (value) =>
  typeof value === 'string' && value.length <= SHORT_EMAIL && PLAIN_EMAIL.test(value);

export function shortcutOf(rule: ValidationMetadata): Shortcut | undefined {
  // A shortcut passes over the rule, so a stricter one that only looks like the library's must get none.
  if (!builtInOf(rule)?.isProven) return undefined;
  const { name, constraints: [first, second] = [] } = rule;
  if (name === 'isLength' || name === 'minLength')
    return lengthShortcut(first, name === 'isLength' ? second : undefined);
  if (name === 'maxLength') return lengthShortcut(0, first);
  return name === 'isEmail' && Object.keys(first ?? {}).length === 0 ? isPlainEmail : undefined;
}
