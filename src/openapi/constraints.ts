import type { ValidationMetadata } from '../decorators/foreign';
import type { JsonSchema } from '../kinds/kind';
import { choicesOf } from '../plan/rules';

type Describe = (...constraints: never[]) => JsonSchema;

/** For each type of JSON value, the rules that only such a value passes, and what they add to its schema. */
const RULES: Record<string, Record<string, Describe>> = {
  string: {
    isString: () => ({}),
    minLength: (minLength) => ({ minLength }),
    maxLength: (maxLength) => ({ maxLength }),
    isLength: (minLength, maxLength) => ({ minLength, maxLength }),
    isEmail: () => ({ format: 'email' }),
    isUuid: () => ({ format: 'uuid' }),
    isRFC3339: () => ({ format: 'date-time' }),
    isBase64: () => ({ contentEncoding: 'base64' }),
    matches: (pattern: RegExp | string, flags?: string) =>
      /[ims]/.test(flags ?? new RegExp(pattern).flags) ? {} : { pattern: new RegExp(pattern).source },
    ...Object.fromEntries(
      [
        'isUrl',
        'isIp',
        'isDateString',
        'isIso8601',
        'isNumberString',
        'isAlpha',
        'isAlphanumeric',
        'isPhoneNumber',
        'isMobilePhone',
        'isJson',
        'isHexColor',
        'contains',
      ].map((name) => [name, () => ({})]),
    ),
  },
  integer: { isInt: () => ({}) },
  number: {
    isNumber: () => ({}),
    min: (minimum) => ({ minimum }),
    max: (maximum) => ({ maximum }),
    isPositive: () => ({ exclusiveMinimum: 0 }),
    isNegative: () => ({ exclusiveMaximum: 0 }),
    isDivisibleBy: (multipleOf) => ({ multipleOf }),
  },
  boolean: { isBoolean: () => ({}) },
  array: {
    isArray: () => ({}),
    arrayNotEmpty: () => ({ minItems: 1 }),
    arrayMinSize: (minItems) => ({ minItems }),
    arrayMaxSize: (maxItems) => ({ maxItems }),
    arrayUnique: () => ({ uniqueItems: true }),
  },
  object: { isObject: () => ({}), isNotEmptyObject: () => ({ minProperties: 1 }) },
};

/** The JSON type that the rules of a field without a kind demand. */
export function typeFromRules(rules: readonly ValidationMetadata[]): JsonSchema {
  const type = Object.keys(RULES).find((each) =>
    rules.some(({ name = '' }) => Object.hasOwn(RULES[each] as object, name)),
  );
  const choices = rules.map(choicesOf).find(Boolean);
  return {
    ...(type && { type }),
    ...(choices?.every((choice) => /string|number|boolean/.test(typeof choice)) && { enum: [...choices] }),
  };
}

/** What the rules add to a schema. A rule about the value in code says nothing of a wire form of another type. */
export function constrain(schema: JsonSchema, rules: readonly ValidationMetadata[]): JsonSchema {
  const known = RULES[schema.type === 'integer' ? 'number' : String(schema.type)];
  if (!known || 'examples' in schema) return schema;
  const { enum: choices } = typeFromRules(rules);
  const keywords = rules.map(({ name = '', constraints = [] }) =>
    Object.hasOwn(known, name) ? known[name]?.(...(constraints as never[])) : {},
  );
  const isFilled = schema.type === 'string' && rules.some(({ name }) => name === 'isNotEmpty');
  return Object.assign(
    {},
    schema,
    isFilled && { minLength: 1 },
    choices && !schema.enum && { enum: choices },
    ...keywords,
  );
}

/** Whether a missing value breaks one of the rules, as far as can be told without running the app's own. */
export function demandsValue(rules: readonly ValidationMetadata[]): boolean {
  return rules.some(
    (rule) =>
      rule.name && !('validateIf' in rule && rule.validateIf) && !/^(?:isEmpty|notEquals|isNotIn)$/.test(rule.name),
  );
}
