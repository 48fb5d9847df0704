import { LRUCache } from 'lru-cache';
import { either, is, oneOf } from '../base/options';

/**
 * How a property's name is spelt outside your code. With `'snake_case'`, `maxSize` becomes `max_size`. A function is
 * given the property's name, and returns the spelling.
 */
export type NamingStrategy = 'snake_case' | 'kebab-case' | 'PascalCase' | ((property: string) => string);

/**
 * Which fields a response has. `'always'` keeps those that are null, `'non-null'` leaves them out, and `'non-empty'`
 * also leaves out `""`, `[]` and `{}`.
 */
export type Inclusion = 'always' | 'non-null' | 'non-empty';

function separated(property: string, separator: string): string {
  return property
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=[A-Za-z\d])[_-](?=[A-Za-z\d])/g, separator)
    .toLowerCase();
}

const STRATEGIES = {
  snake_case: (property: string) => separated(property, '_'),
  'kebab-case': (property: string) => separated(property, '-'),
  PascalCase: (property: string) =>
    property.replace(/(?:^|(?<=[a-z\d])[_-])([a-z])/g, (_, letter: string) => letter.toUpperCase()),
};

export const NAMING = either(oneOf(...Object.keys(STRATEGIES)), is.function);
export const INCLUSION = oneOf('always', 'non-null', 'non-empty');

export function renaming(strategy: NamingStrategy | undefined): (property: string) => string {
  return typeof strategy === 'string' ? STRATEGIES[strategy] : (strategy ?? ((property) => property));
}

/** Where people disagree on whether a word ends: beside a digit, in `IDs` or `IPv4`, and after the first letter of `iOS`. */
const DOUBTFUL = /(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=^[a-z])(?=[A-Z])/;
/** Each doubt doubles the spellings. */
const DOUBTS = 4;

/** The keys under which a row may hold a property, the strategy's own first: `user_i_ds` and `user_ids` for `userIDs`. */
export function rowKeysBy(strategy: NamingStrategy): (property: string) => string[] {
  const rename = renaming(strategy);
  if (strategy !== 'snake_case' && strategy !== 'kebab-case') return (property) => [rename(property)];
  const separator = strategy === 'snake_case' ? '_' : '-';
  const spell = (property: string) => {
    const [first = '', ...rest] = property.split(DOUBTFUL).map(rename);
    let keys = [first];
    for (const [index, piece] of rest.entries())
      keys = keys.flatMap((key) => (index < DOUBTS ? [key + piece, key + separator + piece] : key + piece));
    return [...new Set([rename(property), ...keys])];
  };
  // A getter asks for each row, and may ask for keys that come from data.
  const known = new LRUCache<string, string[]>({ max: 1000, memoMethod: spell });
  return (property) => known.memo(property);
}
