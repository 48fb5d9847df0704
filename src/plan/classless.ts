import { isPlainObject } from '../base/values';
import { type ClassPlan, type Direction, type FieldPlan, isPath } from './model';
import { rulesOf } from './rules';

// A field whose `@AsObject` was forgotten looks like one for any value, until an object turns up in it.

const SAYS_NO_CONTENT = /^(?:isDefined|isNotEmpty|isObject|isNotEmptyObject|isArray|array[A-Z]\w+)$/;
const SCALARS: readonly unknown[] = [String, Number, Boolean, BigInt];

/** Whether nothing says what is inside a field: no type, transform, dotted path or rule. */
export function isClassless(plan: ClassPlan, field: FieldPlan, direction: Direction): boolean {
  const { shape, access, transforms, dicts, mask, i18n, emitted } = field;
  if (!plan.type || shape.is !== 'any' || access !== 'field' || isPath(field)) return false;
  if (transforms[direction].length > 0 || dicts || mask || i18n || emitted === Date) return false;
  // On output, a row may have a whole child where the class expects its id.
  if (direction === 'input' && SCALARS.includes(emitted)) return false;
  if (plan.implied?.fields.some(({ property, paths }) => paths && property === field.property)) return false;
  return rulesOf(field).constraints.every(({ name = '' }) => SAYS_NO_CONTENT.test(name));
}

/** The first item speaks for a list, so that a long list of text is not searched. */
export function holdsChild(value: unknown): boolean {
  return Array.isArray(value) ? holdsChild(value[0]) : isPlainObject(value);
}

export function classlessWarning({ name }: ClassPlan, { property }: FieldPlan, result: string): string {
  return `${name}.${property} holds an object but names no class, so ${result}; add @AsObject(() => Child), with { each: true } for a list, or @AsJson() if any content is meant`;
}
