import { getMetadataStorage, ValidationTypes } from 'class-validator';
import { DefinitionError } from '../base/options';
import type { ValidationMetadata } from '../decorators/foreign';
import { booleanKind } from '../kinds/boolean';
import { dateKind } from '../kinds/date';
import type { Kind } from '../kinds/kind';
import { intKind, numberKind } from '../kinds/number';
import type { FieldPlan } from './model';

export type Condition = (object: object, value: unknown) => unknown;

/** The class-validator decorators of a field that are in force for some groups. */
export interface Rules {
  readonly optional: boolean;
  readonly conditions: readonly Condition[];
  readonly constraints: readonly ValidationMetadata[];
  readonly nested: ValidationMetadata | undefined;
  readonly awaits: boolean;
}

export function constraintOf(rule: ValidationMetadata) {
  const [constraint] = constraintsOf(rule);
  if (!constraint)
    throw new DefinitionError(`${rule.constraintCls?.name} is no constraint; give it @ValidatorConstraint()`);
  return constraint;
}

function constraintsOf(rule: ValidationMetadata) {
  return getMetadataStorage().getTargetValidatorConstraints(rule.constraintCls);
}

function nameOf(rule: ValidationMetadata): string {
  return rule.name || constraintsOf(rule)[0]?.name || rule.type;
}

/** A base class's rule holds unless a subclass has one of the same name. Nameless constraints go by their class. */
function inherit(levels: FieldPlan['rules']): ValidationMetadata[] {
  const identity = (rule: ValidationMetadata) =>
    nameOf(rule) === ValidationTypes.CUSTOM_VALIDATION ? rule.constraintCls : nameOf(rule);
  const rules: ValidationMetadata[] = [];
  for (const level of levels) {
    const replaced = new Set(rules.map(identity));
    rules.push(...level.filter((rule) => !replaced.has(identity(rule))));
  }
  return rules;
}

export function rulesOf(field: FieldPlan, groups: readonly string[]): Rules {
  const applies = (rule: ValidationMetadata) =>
    rule.always || groups.length === 0 || rule.groups?.some((group) => groups.includes(group));
  const rules = inherit(field.rules.map((level) => level.filter(applies)));
  const ofType = (type: string) => rules.filter((rule) => rule.type === type);
  const conditional = ofType(ValidationTypes.CONDITIONAL_VALIDATION);
  return {
    optional: conditional.some(isOptionalRule),
    conditions: conditional.filter((rule) => !isOptionalRule(rule)).map((rule) => rule.constraints[0]),
    constraints: [...ofType(ValidationTypes.IS_DEFINED), ...ofType(ValidationTypes.CUSTOM_VALIDATION)],
    nested: ofType(ValidationTypes.NESTED_VALIDATION)[0],
    awaits: ofType(ValidationTypes.PROMISE_VALIDATION).length > 0,
  };
}

function isOptionalRule(rule: ValidationMetadata): boolean {
  return rule.name === 'isOptional';
}

/** What can excuse a missing `@As…` field. That demand is in no group, so a condition in no group always counts. */
export function excusesOf(field: FieldPlan, groups: readonly string[]): Pick<Rules, 'optional' | 'conditions'> {
  const always = (rule: ValidationMetadata) => (rule.groups?.length ? rule : { ...rule, always: true });
  return rulesOf({ ...field, rules: field.rules.map((level) => level.map(always)) }, groups);
}

export function hasRule(rules: FieldPlan['rules'], type: string): boolean {
  return rules.some((level) => level.some((rule) => rule.type === type));
}

export function suggestsList(rules: FieldPlan['rules']): boolean {
  return rules.flat().some((rule) => rule.each || /^(?:isArray|array[A-Z])/.test(rule.name ?? ''));
}

const NUMERIC = ['isNumber', 'min', 'max', 'isPositive', 'isNegative', 'isDivisibleBy'];
const DATED = ['isDate', 'minDate', 'maxDate'];

/** The values that an `@IsEnum`, `@IsIn` or `@Equals` allows. */
export function choicesOf(rule: ValidationMetadata): readonly unknown[] | undefined {
  const choices = { isEnum: rule.constraints?.[1], isIn: rule.constraints?.[0], equals: [rule.constraints?.[0]] }[
    rule.name ?? ''
  ];
  return Array.isArray(choices) ? choices : undefined;
}

/** What text must become for a field with only `@Is…` rules to have a chance. */
export function kindForText(levels: FieldPlan['rules']): Kind | undefined {
  const rules = levels.flat();
  const has = (...names: string[]) => rules.some((rule) => names.includes(rule.name ?? ''));
  const allowsOnly = (type: string) => rules.some((rule) => choicesOf(rule)?.every((choice) => typeof choice === type));
  if (has('isString')) return undefined;
  if (has('isInt')) return intKind;
  if (has(...NUMERIC) || allowsOnly('number')) return numberKind;
  if (has('isBoolean') || allowsOnly('boolean')) return booleanKind();
  return has(...DATED) ? dateKind() : undefined;
}
