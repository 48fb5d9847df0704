import 'reflect-metadata';
import {
  Exclude,
  type ExcludeMetadata,
  type ExposeMetadata,
  type ExposeOptions,
  type TransformMetadata,
  type TypeMetadata,
} from 'class-transformer';
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { getMetadataStorage, type MetadataStorage, ValidationTypes } from 'class-validator';
import { type Class, memo } from '../base/values';

// The only file that reaches into the private storage of class-transformer and class-validator.

export type ValidationMetadata = ReturnType<MetadataStorage['getTargetValidationMetadatas']>[number];

type ByProperty<T> = Map<unknown, Map<string | undefined, T>>;

const tables = defaultMetadataStorage as unknown as {
  _typeMetadatas: ByProperty<TypeMetadata>;
  _transformMetadatas: ByProperty<TransformMetadata[]>;
  _exposeMetadatas: ByProperty<ExposeMetadata>;
  _excludeMetadatas: ByProperty<ExcludeMetadata>;
};

export const TRANSFORMER_TABLES = [
  '_exposeMetadatas',
  '_typeMetadatas',
  '_transformMetadatas',
  '_excludeMetadatas',
] as const;

export const transformerStorage = defaultMetadataStorage;
export const transformTable = tables._transformMetadatas;
export const exclusionTable = tables._excludeMetadatas;

class Probe {}
Exclude()(Probe);
if (!tables._excludeMetadatas.has(Probe)) {
  throw new Error(
    'express-advice: the bundle holds two copies of class-transformer, so @Exclude would be ignored. ' +
      'Make the bundler prefer the "main" field to "module", or keep class-transformer external.',
  );
}

function rulesByClass(): Map<unknown, ValidationMetadata[]> {
  return (getMetadataStorage() as unknown as { validationMetadatas: Map<unknown, ValidationMetadata[]> })
    .validationMetadatas;
}

/** The class-validator decorators of one class, without those of its base classes. */
export function ownRules(type: Class): readonly ValidationMetadata[] {
  return rulesByClass().get(type) ?? [];
}

/** The class-validator decorators of every class that is defined so far. */
export function allRules(): ValidationMetadata[] {
  return [...rulesByClass().values()].flat();
}

export function ownExclusion(type: Class, property: string): ExcludeMetadata | undefined {
  return tables._excludeMetadatas.get(type)?.get(property);
}

// class-transformer's own look-ups follow only the constructors' chain, so these three take the lineage instead.

export function exposureOf(lineage: readonly Class[], property: string): ExposeOptions | undefined {
  return lineage.map((link) => tables._exposeMetadatas.get(link)?.get(property)).find(Boolean)?.options;
}

export function typeMetadataOf(lineage: readonly Class[], property: string): TypeMetadata | undefined {
  return lineage.map((link) => tables._typeMetadatas.get(link)?.get(property)).find(Boolean);
}

/** In the order in which they run. */
export function transformsOf(lineage: readonly Class[], property: string): TransformMetadata[] {
  return lineage
    .flatMap((link) => transformTable.get(link)?.get(property) ?? [])
    .filter(isTransform)
    .reverse();
}

/** Whether a class has `@Exclude()` itself. */
export function excludesAll(type: Class): boolean {
  return transformerStorage.getStrategy(type) === 'excludeAll';
}

/** Every class that has a decorator of class-transformer's or of ours. */
export function decoratedClasses(): Set<Class> {
  return new Set(TRANSFORMER_TABLES.flatMap((name) => [...tables[name].keys()] as Class[]));
}

/** Whether an entry among class-transformer's transforms is one, rather than a carrier of ours. */
export function isTransform(entry: TransformMetadata): boolean {
  return !('origin' in entry);
}

/** The properties of one class that each of their tables knows, each list in the order of declaration. */
export function foreignProperties(type: Class): string[][] {
  const { _exposeMetadatas, _typeMetadatas, _transformMetadatas, _excludeMetadatas } = tables;
  const transformed = [...(_transformMetadatas.get(type) ?? [])].filter(([, entries]) => entries.some(isTransform));
  const lists = [
    _exposeMetadatas.get(type),
    _typeMetadatas.get(type),
    new Map(transformed),
    _excludeMetadatas.get(type),
  ];
  return [
    [...new Set(ownRules(type).map((rule) => rule.propertyName))],
    ...lists.map((list) => [...(list?.keys() ?? [])].filter((property) => typeof property === 'string')),
  ];
}

/** Every property that one class has a decorator or a carrier on, in no order. */
export function listedProperties(type: Class): string[] {
  return [...foreignProperties(type).flat(), ...((transformTable.get(type)?.keys() ?? []) as Iterable<string>)];
}

/** The type that `emitDecoratorMetadata` has recorded for a field, if it is on. */
export function emittedType(type: Class, property: string): unknown {
  return Reflect.getMetadata('design:type', type.prototype, property);
}

/** Gives a class the field decorators that another one has itself. */
export function copyForeign(source: Class, target: Class, keeps: (property: string) => boolean): void {
  for (const rule of ownRules(source))
    if (keeps(rule.propertyName)) getMetadataStorage().addValidationMetadata({ ...rule, target });
  const moved = (entry: object): object => (Array.isArray(entry) ? entry.map(moved) : { ...entry, target });
  for (const table of TRANSFORMER_TABLES.map((name) => tables[name] as ByProperty<object>)) {
    for (const [property, entry] of table.get(source) ?? [])
      if (property !== undefined && keeps(property)) memo(table, target, () => new Map()).set(property, moved(entry));
  }
  for (const property of foreignProperties(source).flat().filter(keeps)) {
    const emitted: unknown = Reflect.getOwnMetadata('design:type', source.prototype, property);
    if (emitted) Reflect.defineMetadata('design:type', emitted, target.prototype, property);
  }
}

export const PRESENCE_RULE = 'isSent';

/** Makes class-validator's own `validate` pass over the absent fields of a partial class, as we do. */
export function addPresenceRule(target: Class): void {
  const type = ValidationTypes.CONDITIONAL_VALIDATION;
  const constraints = [(_: object, value: unknown) => value !== undefined];
  for (const propertyName of new Set(ownRules(target).map((rule) => rule.propertyName))) {
    const rule = { type, name: PRESENCE_RULE, target, propertyName, constraints, groups: [], always: true };
    getMetadataStorage().addValidationMetadata(rule as unknown as ValidationMetadata);
  }
}
