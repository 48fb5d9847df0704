import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import type { ValidationMetadata } from '../../decorators/foreign';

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

export function shortcutOf(
  { name, constraints = [] }: ValidationMetadata,
  validator: ValidatorConstraintInterface,
): Shortcut | undefined {
  const [first, second] = constraints;
  let shortcut: Shortcut | undefined;
  if (name === 'isLength' || name === 'minLength')
    shortcut = lengthShortcut(first, name === 'isLength' ? second : undefined);
  else if (name === 'maxLength') shortcut = lengthShortcut(0, first);
  else if (name === 'isEmail' && Object.keys(first ?? {}).length === 0) shortcut = isPlainEmail;
  return shortcut && isLibrarys(validator) ? shortcut : undefined;
}

/**
 * An app may register a stricter rule under the same name, and only the place of its code tells the two apart. In a bundle
 * that cannot be seen, so there is no shortcut.
 */
function isLibrarys(validator: ValidatorConstraintInterface): boolean {
  let caller = '';
  const args = {
    get constraints(): never {
      caller = String(new Error().stack).split('\n')[2] ?? '';
      throw new Error('Only its place was wanted');
    },
  };
  try {
    Promise.resolve(validator.validate('', args as unknown as ValidationArguments)).catch(() => {});
  } catch {
    // As intended.
  }
  return /class-validator[\\/]\w+[\\/]decorator[\\/]string[\\/]/.test(caller);
}
