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

/** The properties of one class that each of their tables knows, each list in the order of declaration. */
export function foreignProperties(type: Class): string[][] {
  const { _exposeMetadatas, _typeMetadatas, _transformMetadatas, _excludeMetadatas } = tables;
  return [
    [...new Set(ownRules(type).map((rule) => rule.propertyName))],
    ...[_exposeMetadatas, _typeMetadatas, _transformMetadatas, _excludeMetadatas].map((table) =>
      [...(table.get(type)?.keys() ?? [])].filter((property) => typeof property === 'string'),
    ),
  ];
}
