import { ValidationTypes } from 'class-validator';
import { DefinitionError, within } from '../base/options';
import type { Warn } from '../base/warnings';
import { conflictOf } from './built-ins';
import { layoutOf, unwrappedPlan } from './layout';
import { type ClassPlan, type FieldPlan, plansIn, type Shape } from './model';
import { constraintOf, hasRule } from './rules';
import { bareFilesOf, uncheckedChildrenOf } from './unchecked';

/** Refuses decorators that contradict each other, or that could never do what they say. */
export function verifyField(field: FieldPlan): void {
  const { conversion, unwrapped, dicts, mask, injected, aliases } = field;
  if (unwrapped && (!unwrappedPlan(field) || conversion || dicts || mask || aliases || injected)) {
    throw new DefinitionError(
      '@Unwrapped() needs @Type(() => TheClass) on a single object, and no other decorator of ours',
    );
  }
  if (injected && aliases) throw new DefinitionError('an @Injected field is never read from the client; remove @Alias');
}

/** The checks that need a whole class, and the classes that it refers to. */
export function verifyPlan(plan: ClassPlan): void {
  const values = plan.fields.filter((field) => field.jsonValue).map((field) => field.property);
  if (values.length > 1) {
    throw new DefinitionError(`@JsonValue() is on ${values.join(' and ')}; keep it on one member`, plan.name);
  }
  verifyUnwrapping(plan, [plan]);
  // Names that collide only under the app's naming or label suffix are found when the class first meets those.
  layoutOf(plan, { naming: undefined, suffix: undefined, view: [], version: undefined, transform: {} });
}

function verifyUnwrapping(plan: ClassPlan, parents: readonly ClassPlan[]): void {
  for (const field of plan.fields) {
    const child = field.unwrapped && unwrappedPlan(field);
    if (!child) continue;
    within(`${plan.name}.${field.property}`, () => {
      if (parents.includes(child))
        throw new DefinitionError('a class cannot be unwrapped into itself; remove @Unwrapped()');
      verifyUnwrapping(child, [...parents, child]);
    });
  }
}

/**
 * Refuses rules that could never run, and reports those that could never pass or are never reached, in every class of an
 * input's type. This is no part of planning, because a class that is only written is not validated.
 */
export function verifyRules(shape: Shape, warn: Warn): Shape {
  verifyClasses(shape, warn, new Set());
  for (const message of [...uncheckedChildrenOf(shape), ...bareFilesOf(shape)]) warn(message);
  return shape;
}

function verifyClasses(shape: Shape, warn: Warn, seen: Set<ClassPlan>): void {
  for (const plan of plansIn(shape)) {
    if (seen.has(plan)) continue;
    seen.add(plan);
    for (const field of plan.fields) {
      within(`${plan.name}.${field.property}`, () => {
        verifyFieldRules(field);
        for (const rule of field.rules.flat()) {
          const conflict = conflictOf(field, rule);
          if (conflict) warn(`${plan.name}.${field.property}: the rule ${rule.name} can never pass: ${conflict}`);
        }
        verifyClasses(field.shape, warn, seen);
      });
    }
  }
}

function verifyFieldRules({ rules, shape, transforms, injected }: FieldPlan): void {
  if (
    hasRule(rules, ValidationTypes.NESTED_VALIDATION) &&
    shape.is === 'any' &&
    transforms.input.length === 0 &&
    !injected
  ) {
    throw new DefinitionError('@ValidateNested() has no class to validate; add @Type(() => TheClass)');
  }
  for (const rule of rules.flat()) if (rule.type === ValidationTypes.CUSTOM_VALIDATION) constraintOf(rule);
}
