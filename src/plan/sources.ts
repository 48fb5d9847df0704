import { ValidationTypes } from 'class-validator';
import { type Class, lineageOf } from '../base/values';
import { carriersOn, copiedInto } from '../decorators/carriers';
import { exclusionSourcesOf } from '../decorators/copied-exclusions';
import { sharedInFamily } from '../decorators/copies';
import { type FieldFacts, ownFacts } from '../decorators/facts';
import { listedProperties, ownRules, PRESENCE_RULE, type ValidationMetadata } from '../decorators/foreign';
import { isNestPartial } from '../decorators/nest-partial';
import type { FieldPlan } from './model';
import { isClosedClass, isEverGuarded, visibilityOf } from './visibility';

/** A fact of a class, or of its nearest base class that has one. */
export function classFact<Key extends 'naming' | 'include'>(lineage: readonly Class[], key: Key) {
  return lineage.map((link) => ownFacts(link)?.[key]).find(Boolean);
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

const derivations = sharedInFamily('derivations', () => new WeakMap<Class, Derivation>());

/** Records what one of our own mapped types was made from. */
export function noteDerivation(type: Class, derivation: Derivation): void {
  derivations.set(type, derivation);
}

/** The classes that one mapped type was made from. */
export function sourcesOf(type: Class): Class[] {
  return [...copiedInto(type), ...exclusionSourcesOf(type), ...(derivations.get(type)?.sources ?? [])];
}

/** The classes that a class was derived from, at any remove. */
export function originalsOf(lineage: readonly Class[]): Class[] {
  const originals = new Set<Class>();
  const links = new Set(lineage);
  // The loop also visits what it adds.
  for (const link of links) {
    const origins = carriersOn(link).map(({ origin }) => origin);
    const copied = sourcesOf(link);
    for (const original of [...origins, ...copied]) originals.add(original);
    for (const next of copied.flatMap(lineageOf)) links.add(next);
  }
  return [...originals];
}

/** Those of the originals that are closed. A base class is not, if the class that was derived from extends it. */
export function closedAmong(originals: readonly Class[]): Class[] {
  const isBase = (type: Class) => originals.some(({ prototype }) => prototype instanceof type);
  return originals.filter((original) => isClosedClass(original) && !isBase(original));
}

/** The properties that a mapped type in a lineage has taken from some originals, rather than a subclass declared anew. */
export function takenFrom(originals: readonly Class[], lineage: readonly Class[]): Set<string> {
  const theirs = new Set(originals.flatMap(lineageOf).flatMap(listedProperties));
  const mapped = theirs.size > 0 ? lineage.filter((link) => originalsOf([link]).length > 0) : [];
  return new Set(mapped.flatMap(listedProperties).filter((property) => theirs.has(property)));
}

/** The fields of the originals that are not among a class's own, and whether one of them guards each on output. */
export function omittedFrom(originals: readonly Class[], own: ReadonlySet<string>): Map<string, boolean> {
  const omitted = new Map<string, boolean>();
  for (const original of originals) {
    const lineage = lineageOf(original);
    for (const property of lineage.flatMap(listedProperties)) {
      if (own.has(property) || omitted.get(property)) continue;
      const visibility = visibilityOf(lineage, property, isClosedClass(original));
      omitted.set(property, isEverGuarded({ ...visibility, mask: factsOf(lineage, property).mask }));
    }
  }
  return omitted;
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
