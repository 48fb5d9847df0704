import { getMetadataStorage, ValidationTypes, type ValidatorOptions } from 'class-validator';
import { DefinitionError } from '../base/options';
import type { ValidationMetadata } from '../decorators/foreign';
import { booleanKind } from '../kinds/boolean';
import { dateKind } from '../kinds/date';
import type { Kind } from '../kinds/kind';
import { intKind, numberKind } from '../kinds/number';
import type { FieldPlan } from './model';

export type Condition = (object: object, value: unknown) => unknown;

/** The class-validator decorators of a field that are in force under some options. */
export interface Rules {
  /** It has `@IsOptional()`. */
  readonly optional: boolean;
  /** By the `skip…` options, only `@IsDefined()` looks at such a value. */
  readonly skips: { readonly absent: boolean; readonly null: boolean };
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

/** The name that a rule was given. class-validator calls a nameless constraint after its class, which then stands for it. */
function identity(rule: ValidationMetadata): unknown {
  const name = rule.name || constraintsOf(rule)[0]?.name;
  if (rule.name || !rule.constraintCls) return name || rule.type;
  return name && name !== rule.constraintCls.name ? name : rule.constraintCls;
}

/** A base class's rule holds unless a subclass has the same one. */
function inherit(levels: FieldPlan['rules']): ValidationMetadata[] {
  const rules: ValidationMetadata[] = [];
  for (const level of levels) {
    const replaced = new Set(rules.map(identity));
    rules.push(...level.filter((rule) => !replaced.has(identity(rule))));
  }
  return rules;
}

function inForce(field: FieldPlan, { groups = [], always, strictGroups }: ValidatorOptions): ValidationMetadata[] {
  function applies({ always: isAlways, groups: own = [] }: ValidationMetadata): boolean {
    if (isAlways ?? (always && own.length === 0)) return true;
    return groups.length === 0 ? !strictGroups || own.length === 0 : own.some((group) => groups.includes(group));
  }
  return inherit(field.rules.map((level) => level.filter(applies)));
}

/** Whether `whitelist` lets a field in. Our decorators that check a value count as rules. */
export function isWhitelisted(field: FieldPlan, options: ValidatorOptions): boolean {
  const isChecked = field.demanded || field.unwrapped || field.dicts?.some((dict) => dict.validate);
  return Boolean(!options.whitelist || isChecked || inForce(field, options).length > 0);
}

export function rulesOf(field: FieldPlan, options: ValidatorOptions = {}): Rules {
  const rules = inForce(field, options);
  const { skipMissingProperties, skipUndefinedProperties, skipNullProperties } = options;
  const ofType = (type: string) => rules.filter((rule) => rule.type === type);
  const conditional = ofType(ValidationTypes.CONDITIONAL_VALIDATION);
  return {
    optional: conditional.some(isOptionalRule),
    skips: {
      absent: Boolean(skipMissingProperties || skipUndefinedProperties || field.partialOf),
      null: Boolean(skipMissingProperties || skipNullProperties),
    },
    conditions: conditional.filter((rule) => !isOptionalRule(rule)).map((rule) => rule.constraints[0]),
    constraints: [...ofType(ValidationTypes.IS_DEFINED), ...ofType(ValidationTypes.CUSTOM_VALIDATION)],
    nested: ofType(ValidationTypes.NESTED_VALIDATION)[0],
    awaits: ofType(ValidationTypes.PROMISE_VALIDATION).length > 0,
  };
}

/** A child is validated under `@ValidateNested`, as in class-validator, and always where its nesting is ours. */
export function isDescendedInto(field: FieldPlan, options: ValidatorOptions): boolean {
  return Boolean(field.unwrapped ?? field.conversion?.kind.wraps?.type ?? rulesOf(field, options).nested);
}

function isOptionalRule(rule: ValidationMetadata): boolean {
  return rule.name === 'isOptional';
}

/** What can excuse a missing `@As…` field. That demand is in no group, so a condition in no group always counts. */
export function excusesOf(
  field: FieldPlan,
  options: ValidatorOptions,
): Pick<Rules, 'optional' | 'skips' | 'conditions'> {
  const always = (rule: ValidationMetadata) => (rule.groups?.length ? rule : { ...rule, always: true });
  // A key of a `{ key: type }` has no rules at all, and no option of class-validator's speaks of it.
  return rulesOf(
    { ...field, rules: field.rules.map((level) => level.map(always)) },
    field.rules.length > 0 ? options : {},
  );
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

/** Whether a `@ValidateIf` may switch a field's rules off for this value. One that looks at another field may. */
export function mayExcuse(conditions: readonly Condition[], property: string, value: null | undefined): boolean {
  let looksFurther = false;
  const look = (key: string | symbol) => {
    looksFurther ||= key !== property;
  };
  const object = new Proxy(
    {},
    {
      get: (_, key) => look(key) ?? value,
      has: (_, key) => look(key) ?? value !== undefined,
      getOwnPropertyDescriptor: () => void look(''),
      ownKeys: () => look('') ?? [],
    },
  );
  try {
    return !conditions.every((holds) => holds(object, value)) || looksFurther;
  } catch {
    return true;
  }
}

/** Whether a missing value breaks one of the rules, as far as can be told without running the app's own. */
export function demandsValue(rules: readonly ValidationMetadata[]): boolean {
  return rules.some(
    (rule) =>
      rule.name && !('validateIf' in rule && rule.validateIf) && !/^(?:isEmpty|notEquals|isNotIn)$/.test(rule.name),
  );
}

/** Whether input may lack all the fields of an `@Unwrapped` child. */
export function isExcusable(field: FieldPlan, options: ValidatorOptions): boolean {
  const { optional, skips, conditions } = excusesOf(field, options);
  return optional || skips.absent || conditions.length > 0;
}
