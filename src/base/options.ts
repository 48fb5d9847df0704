import { isObject } from './values';

/** A mistake in options or decorators. Its message gains a place as it travels up. */
export class DefinitionError extends TypeError {
  constructor(
    readonly problem: string,
    readonly place = '',
  ) {
    super(place ? `${place}: ${problem}` : problem);
  }
}

/** Runs `define`, and puts `place` in front of any mistake that it finds. */
export function within<T>(place: string, define: () => T): T {
  try {
    return define();
  } catch (error) {
    if (!(error instanceof DefinitionError)) throw error;
    throw new DefinitionError(error.problem, error.place ? `${place} > ${error.place}` : place);
  }
}

export interface Expectation {
  readonly wanted: string;
  test(value: unknown): boolean;
}

export function expecting(wanted: string, test: (value: unknown) => boolean): Expectation {
  return { wanted, test };
}

export const is = {
  boolean: expecting('true or false', (value) => typeof value === 'boolean'),
  text: expecting('a string', (value) => typeof value === 'string'),
  name: expecting('a non-empty string', (value) => typeof value === 'string' && value !== ''),
  names: expecting('a list of strings', (value) => Array.isArray(value) && value.every(is.name.test)),
  function: expecting('a function', (value) => typeof value === 'function'),
  object: expecting('an object', isObject),
  list: expecting('a list', Array.isArray),
  number: expecting('a number', Number.isFinite),
  count: expecting('a whole number', (value) => Number.isSafeInteger(value) && (value as number) >= 0),
  positive: expecting('a whole number above 0', (value) => Number.isSafeInteger(value) && (value as number) > 0),
  anything: expecting('anything', () => true),
} as Record<
  'boolean' | 'text' | 'name' | 'names' | 'function' | 'object' | 'list' | 'number' | 'count' | 'positive' | 'anything',
  Expectation
>;

export function oneOf(...choices: readonly unknown[]): Expectation {
  const wanted = choices.map((choice) => (typeof choice === 'string' ? `'${choice}'` : String(choice))).join(' or ');
  return expecting(wanted, (value) => choices.includes(value));
}

export function either(...expectations: readonly Expectation[]): Expectation {
  const wanted = expectations.map((expectation) => expectation.wanted).join(' or ');
  return expecting(wanted, (value) => expectations.some((expectation) => expectation.test(value)));
}

export function check(name: string, value: unknown, expectation: Expectation): void {
  if (!expectation.test(value)) throw new DefinitionError(`${name} must be ${expectation.wanted}`);
}

/** Refuses unknown options and options of the wrong type. An `undefined` option counts as not given. */
export function checkOptions<T extends object>(options: T, expected: Record<keyof T, Expectation>): void {
  check('the options', options, is.object);
  if ('httpVersion' in options && 'headers' in options)
    throw new DefinitionError('it is mounted without its parentheses; call it, as in app.use(advice())');
  for (const name of Object.keys(options)) {
    const value = options[name as keyof T];
    if (!Object.hasOwn(expected, name)) {
      throw new DefinitionError(`unknown option "${name}"; the options are ${Object.keys(expected).join(', ')}`);
    }
    if (value !== undefined) check(name, value, expected[name as keyof T]);
  }
}

/** The options that were given, ready to be spread over defaults. */
export function given<T extends object>(options: T | undefined): Partial<T> {
  return Object.fromEntries(Object.entries(options ?? {}).filter(([, value]) => value !== undefined)) as Partial<T>;
}
