import { either, is, oneOf } from '../base/options';

/** How a property's name is spelled on the wire. */
export type NamingStrategy = 'snake_case' | 'kebab-case' | 'PascalCase' | ((property: string) => string);

/** Which fields are written. `'non-empty'` also leaves out `""`, `[]` and `{}`. */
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
