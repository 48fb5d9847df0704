import type { ValidationMetadata } from '../../decorators/foreign';
import type { JsonSchema } from '../../kinds/kind';
import { choicesOf } from '../../plan/rules';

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
    matches: (pattern: RegExp | string, flags?: string) => ({ pattern: patternOf(new RegExp(pattern, flags)) }),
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

/** JSON Schema reads a pattern in Unicode mode, which allows no needless escape. One that cannot be said is left out. */
function patternOf({ source, flags }: RegExp): string | undefined {
  if (/[imsv]/.test(flags)) return undefined;
  if (flags.includes('u')) return source;
  const pattern = source.replace(/\\([^\w^$\\.*+?()[\]{}|/])|\\_|\\./gs, (escaped, needless?: string) => {
    const code = (needless ?? (escaped === '\\_' ? '_' : '')).charCodeAt(0);
    return Number.isNaN(code) ? escaped : `\\u${code.toString(16).padStart(4, '0')}`;
  });
  try {
    // Without the flag, `\p{L}` is no property, and half of a surrogate pair is a character.
    return new RegExp(pattern, 'u') && !/\\[pP]\{|\\u\{|[\ud800-\udfff]/.test(pattern) ? pattern : undefined;
  } catch {
    return undefined;
  }
}

/** Of two rules that set the same bound, the narrower one holds. */
function narrowed(schema: JsonSchema, keywords: JsonSchema | undefined): JsonSchema {
  const entries = Object.entries(keywords ?? {}).filter(
    ([, value]) => value !== undefined && typeof value !== 'bigint',
  );
  const narrower = ([keyword, value]: [string, unknown]) => {
    const earlier = schema[keyword];
    if (typeof earlier !== 'number' || typeof value !== 'number' || !/min|max/i.test(keyword)) return [keyword, value];
    return [keyword, /min/i.test(keyword) ? Math.max(earlier, value) : Math.min(earlier, value)];
  };
  return { ...schema, ...Object.fromEntries(entries.map(narrower)) };
}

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
  // A long or a decimal may be sent as text or as a number.
  const isExact = Array.isArray(schema.type) && /^string,(?:integer|number)$/.test(String(schema.type)) && !schema.enum;
  const known = RULES[isExact || schema.type === 'integer' ? 'number' : String(schema.type)];
  if (!known || ('examples' in schema && !isExact)) return schema;
  const { enum: choices } = typeFromRules(rules);
  const keywords = rules.map(({ name = '', constraints = [] }) =>
    Object.hasOwn(known, name) ? known[name]?.(...(constraints as never[])) : {},
  );
  const isFilled = schema.type === 'string' && rules.some(({ name }) => name === 'isNotEmpty');
  return keywords.reduce(
    narrowed,
    narrowed(schema, { minLength: isFilled ? 1 : undefined, enum: schema.enum ?? (isExact ? undefined : choices) }),
  );
}
