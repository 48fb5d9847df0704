import { ValidationTypes } from 'class-validator';
import { canonical } from '../base/values';
import type { ValidationMetadata } from '../decorators/foreign';
import { builtInOf, wrappedValidatorOf } from '../decorators/library-rules';
import type { Holding, Kind } from '../kinds/kind';
import { kindOfType } from '../kinds/of-type';
import { type FieldPlan, leafOf } from './model';
import { choicesOf } from './rules';

// What class-validator's own rules are about, and so which of our kinds each can speak of.

export type Subject =
  'any' | 'text' | 'length' | 'digits' | 'number' | 'date' | 'date text' | 'boolean' | 'list' | 'object';

const SUBJECTS: Partial<Record<Subject, RegExp>> = {
  any: /^(?:isDefined|is(?:Not)?Empty|(?:notE|e)quals|is(?:Not)?In|isEnum|isInstance|isL(?:at|ong)itude)$/,
  length: /^(?:(?:is|min|max|isByte)Length|isBase64)$/,
  digits: /^(?:isNumberString|isDecimal)$/,
  number: /^(?:min|max|isPositive|isNegative|isDivisibleBy|isInt|isNumber)$/,
  date: /^(?:is|min|max)Date$/,
  'date text': /^(?:isDateString|isIso8601|isRFC3339)$/,
  boolean: /^isBoolean$/,
  list: /^(?:isArray|array[A-Z].*)$/,
  object: /^is(?:NotEmpty)?Object$/,
};

const TEXT: Subject[] = ['text', 'length', 'digits'];
const SPOKEN_OF: Record<Holding, readonly Subject[] | undefined> = {
  text: [...TEXT, 'date text'],
  number: ['number'],
  long: [...TEXT, 'number'],
  decimal: [...TEXT, 'number'],
  instant: ['date', 'date text', 'object'],
  day: [...TEXT, 'date', 'date text'],
  'day and time': [...TEXT, 'date', 'date text'],
  boolean: ['boolean'],
  bytes: ['length', 'object'],
  other: undefined,
};

/** Gives `undefined` for a rule of the app's own. */
export function subjectOf(rule: ValidationMetadata): Subject | undefined {
  const { name = '', type } = rule;
  if (type !== ValidationTypes.CUSTOM_VALIDATION || !builtInOf(rule)) return undefined;
  return (Object.keys(SUBJECTS) as Subject[]).find((subject) => SUBJECTS[subject]?.test(name)) ?? 'text';
}

export function holdingOf({ shape }: FieldPlan): Holding {
  const leaf = leafOf(shape);
  return leaf.is === 'kind' ? leaf.kind.holds : 'other';
}

/** Why a rule refuses whatever a field's kind makes, if it does. */
export function conflictOf(field: FieldPlan, rule: ValidationMetadata): string | undefined {
  const { conversion, shape, transforms } = field;
  const subject = subjectOf(rule);
  if (!conversion || conversion.kind.wraps || transforms.input.length > 0 || !subject || subject === 'any')
    return undefined;
  if (shape.is !== 'kind' && !rule.each) {
    const fits = subject === (shape.is === 'map' ? 'object' : 'list');
    return fits ? undefined : 'the field holds many values; give the rule { each: true }';
  }
  const holding = holdingOf(field);
  const fits = SPOKEN_OF[holding]?.includes(subject) ?? true;
  return fits ? undefined : `the field's @As… decorator makes a value of another sort (${holding}); remove the rule`;
}

/** Whether one of class-validator's own rules refuses empty text. */
export function refusesBlank(rule: ValidationMetadata): boolean {
  if (!subjectOf(rule) || rule.each || (rule as { validateIf?: unknown }).validateIf) return false;
  const { propertyName: property, constraints } = rule;
  try {
    return (
      wrappedValidatorOf(rule)?.validate('', { value: '', constraints, property, object: {}, targetName: '' }) === false
    );
  } catch {
    return false;
  }
}

const CONVERTED = new Set<unknown>([Number, Boolean, BigInt, canonical(Date)]);

/** The kind of a field that has none but its emitted type, unless its transforms or its rules were written for text. */
export function emittedKindOf({ emitted, transforms, rules }: FieldPlan): Kind | undefined {
  const wantsText = (rule: ValidationMetadata) =>
    /text|length|digits/.test(subjectOf(rule) ?? '') || choicesOf(rule)?.some((choice) => typeof choice === 'string');
  if (!CONVERTED.has(canonical(emitted)) || transforms.input.length > 0 || rules.flat().some(wantsText))
    return undefined;
  return kindOfType(emitted);
}
