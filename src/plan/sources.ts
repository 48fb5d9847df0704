import { ValidationTypes } from 'class-validator';
import { type Class, lineageOf } from '../base/values';
import { carriersOn, copiedInto } from '../decorators/carriers';
import { type FieldFacts, ownFacts } from '../decorators/facts';
import {
  listedProperties,
  ownExclusion,
  ownRules,
  PRESENCE_RULE,
  transformerStorage,
  type ValidationMetadata,
} from '../decorators/foreign';
import { isNestPartial } from '../decorators/nest-partial';
import type { Direction, FieldPlan } from './model';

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

interface Derivation {
  readonly sources: readonly Class[];
  /** For each field that is partial, the class that has it whole. */
  readonly partials: ReadonlyMap<string, Class | undefined>;
}

const derivations = new WeakMap<Class, Derivation>();

/** Records what one of our own mapped types was made from. */
export function noteDerivation(type: Class, derivation: Derivation): void {
  derivations.set(type, derivation);
}

/** The classes that a class was derived from, at any remove. */
function originalsOf(lineage: readonly Class[]): Class[] {
  return lineage.flatMap((link) => [
    ...carriersOn(link).map(({ origin }) => origin),
    ...[...copiedInto(link), ...(derivations.get(link)?.sources ?? [])].flatMap((source) => [
      source,
      ...originalsOf(lineageOf(source)),
    ]),
  ]);
}

/** The fields of those classes that are not among its own, and whether one of them guards each on output. */
export function omittedFrom(lineage: readonly Class[], own: ReadonlySet<string>): Map<string, boolean> {
  const omitted = new Map<string, boolean>();
  for (const original of new Set(originalsOf(lineage))) {
    for (const property of lineageOf(original).flatMap(listedProperties))
      if (!own.has(property)) omitted.set(property, omitted.get(property) || isGuarded(original, property));
  }
  return omitted;
}

function isGuarded(type: Class, property: string): boolean {
  const lineage = lineageOf(type);
  const expose = transformerStorage.findExposeMetadata(type, property)?.options;
  return (
    factsOf(lineage, property).mask !== undefined ||
    lineage.some((link) => holdsFor(ownExclusion(link, property)?.options, 'output')) ||
    (transformerStorage.getStrategy(type) === 'excludeAll' && !holdsFor(expose, 'output')) ||
    (expose?.groups ?? expose?.since ?? expose?.until) !== undefined
  );
}

/** Whether an `@Expose` or an `@Exclude` with these options is there, and is for a direction. */
export function holdsFor(
  options: { toClassOnly?: boolean; toPlainOnly?: boolean } | undefined,
  direction: Direction,
): boolean {
  if (!options) return false;
  const { toClassOnly, toPlainOnly } = options;
  return !toClassOnly === !toPlainOnly || (direction === 'input') === Boolean(toClassOnly);
}

export function partialOriginOf(lineage: readonly Class[], property: string): Class | undefined {
  return lineage.map((link) => derivations.get(link)?.partials.get(property)).find(Boolean);
}

/** The class of NestJS's PartialType that a field of ours has come through. */
export function nestPartialOf(type: Class, property: string): Class | undefined {
  return carriersOn(type, property)
    .flatMap(({ through }) => through)
    .find(isNestPartial);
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

/** `set total(value) {`, but not the method `set(value) {` of a descriptor. */
const SETTER_SYNTAX = /^set\b\s*[^\s(]/;

/** MikroORM puts a setter in the place of each field when it starts. At the first assignment, it defines the field. */
function becomesField(owner: Class, property: string, set: (value: unknown) => void): boolean {
  // One that is written in the class's body is the app's, and is not called on trial.
  if (SETTER_SYNTAX.test(Function.prototype.toString.call(set))) return false;
  const trial: object = Object.create(owner.prototype);
  try {
    set.call(trial, undefined);
  } catch {
    // It may have defined the field before it failed on the value.
  }
  return Object.hasOwn(trial, property);
}
