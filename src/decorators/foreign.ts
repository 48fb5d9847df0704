import 'reflect-metadata';
import {
  Exclude,
  type ExcludeMetadata,
  type ExposeMetadata,
  type TransformMetadata,
  type TypeMetadata,
} from 'class-transformer';
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { getMetadataStorage, type MetadataStorage } from 'class-validator';
import type { Class } from '../base/values';

// The only file that reaches into the private storage of class-transformer and class-validator.

export type ValidationMetadata = ReturnType<MetadataStorage['getTargetValidationMetadatas']>[number];

type ByProperty<T> = Map<unknown, Map<string | undefined, T>>;

const tables = defaultMetadataStorage as unknown as {
  _typeMetadatas: ByProperty<TypeMetadata>;
  _transformMetadatas: ByProperty<TransformMetadata[]>;
  _exposeMetadatas: ByProperty<ExposeMetadata>;
  _excludeMetadatas: ByProperty<ExcludeMetadata>;
};

export const transformerStorage = defaultMetadataStorage;
export const transformTable = tables._transformMetadatas;

class Probe {}
Exclude()(Probe);
if (!tables._excludeMetadatas.has(Probe)) {
  throw new Error(
    'express-advice: the bundle holds two copies of class-transformer, so @Exclude would be ignored. ' +
      'Make the bundler prefer the "main" field to "module", or keep class-transformer external.',
  );
}

/** The class-validator decorators of one class, without those of its base classes. */
export function ownRules(type: Class): readonly ValidationMetadata[] {
  const storage = getMetadataStorage() as unknown as { validationMetadatas: Map<unknown, ValidationMetadata[]> };
  return storage.validationMetadatas.get(type) ?? [];
}

export function ownExclusion(type: Class, property: string): ExcludeMetadata | undefined {
  return tables._excludeMetadatas.get(type)?.get(property);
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

/** The type that `emitDecoratorMetadata` has recorded for a field, if it is on. */
export function emittedType(type: Class, property: string): unknown {
  return Reflect.getMetadata('design:type', type.prototype, property);
}
