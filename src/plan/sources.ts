import { ValidationTypes } from 'class-validator';
import { type Class, lineageOf } from '../base/values';
import { carriersOn } from '../decorators/carriers';
import { type FieldFacts, ownFacts } from '../decorators/facts';
import { ownRules, PRESENCE_RULE, type ValidationMetadata } from '../decorators/foreign';
import type { FieldPlan } from './model';

/** A fact of a class, or of its nearest base class that has one. */
export function classFact<Key extends 'naming' | 'include'>(type: Class, key: Key) {
  return lineageOf(type)
    .map((link) => ownFacts(link)?.[key])
    .find(Boolean);
}

/** The classes that a mapped type has taken a field from. */
export function originsOf(lineage: readonly Class[], property: string): Class[] {
  return lineage.toReversed().flatMap((link) => carriersOn(link, property).map(({ origin }) => origin));
}

/** What our decorators say about a field: on its class, on base classes, and on classes that it was derived from. */
export function factsOf(lineage: readonly Class[], property: string): FieldFacts {
  const classes = lineage.toReversed().flatMap((link) => [...originsOf([link], property), link]);
  return Object.assign({}, ...classes.map((link) => ownFacts(link)?.fields.get(property)));
}

const partials = new WeakMap<Class, ReadonlyMap<string, Class | undefined>>();

/** Records, for the fields of a derived class that are partial, the class that has each of them whole. */
export function notePartials(type: Class, origins: ReadonlyMap<string, Class | undefined>): void {
  partials.set(type, origins);
}

export function partialOriginOf(lineage: readonly Class[], property: string): Class | undefined {
  return lineage.map((link) => partials.get(link)?.get(property)).find(Boolean);
}

/** The class of NestJS's PartialType that a field of ours has come through. */
export function nestPartialOf(type: Class, property: string): Class | undefined {
  return carriersOn(type, property)
    .flatMap(({ through }) => through)
    .find(({ name }) => name.startsWith('Partial'));
}

/** A field's class-validator rules, one list for each class, nearest first. */
export function ruleLevelsOf(lineage: readonly Class[], property: string): FieldPlan['rules'] {
  return lineage.map((link) => {
    const rules = ownRules(link).filter((rule) => rule.propertyName === property && rule.name !== PRESENCE_RULE);
    const partial = nestPartialOf(link, property);
    // PartialType excuses only the fields that have a rule.
    const isExcused = !partial || ownRules(partial).some((rule) => rule.propertyName === property);
    return isExcused ? rules : [...rules, excuseOf(partial, property)];
  });
}

/** The rule that PartialType gave its other fields, which is its last. Without any, `@IsOptional()`. */
function excuseOf(partial: Class, propertyName: string): ValidationMetadata {
  const rule = ownRules(partial).at(-1) ?? { type: ValidationTypes.CONDITIONAL_VALIDATION, name: 'isOptional' };
  return { ...rule, propertyName } as ValidationMetadata;
}

/** How a property is declared, and the class whose getter or method it is. */
export function accessOf(classes: readonly Class[], property: string): Pick<FieldPlan, 'access' | 'owner'> {
  const owner = classes.find((link) => Object.hasOwn(link.prototype, property));
  const { value, get, set } = (owner && Object.getOwnPropertyDescriptor(owner.prototype, property)) ?? {};
  if (typeof value === 'function') return { access: 'method', owner };
  if (get && !set) return { access: 'getter', owner };
  return { access: set && !get && !becomesField(owner as Class, property, set) ? 'setter' : 'field', owner: undefined };
}

/** MikroORM puts a setter in the place of each field when it starts. At the first assignment, it defines the field. */
function becomesField(owner: Class, property: string, set: (value: unknown) => void): boolean {
  // One that is written in the class's body is the app's, and is not called on trial.
  if (set.name === `set ${property}`) return false;
  const trial: object = Object.create(owner.prototype);
  try {
    set.call(trial, undefined);
  } catch {
    // It may have defined the field before it failed on the value.
  }
  return Object.hasOwn(trial, property);
}
