import type { ModulesContainer } from '@nestjs/core';
import { type Class, type Fields, lineageOf } from '../base/values';

// Where NestJS keeps what its decorators say.

export const KEYS = {
  path: 'path',
  verb: 'method',
  status: '__httpCode__',
  interceptors: '__interceptors__',
  pipes: '__pipes__',
  sse: '__sse__',
  render: '__renderTemplate__',
  redirect: '__redirect__',
  serializer: 'class_serializer:options',
  /** These two are kept on the class, under the method's name. */
  arguments: '__routeArguments__',
  passthrough: '__responsePassthrough__',
};

const SOURCES = { 1: 'res', 2: 'next', 3: 'body', 4: 'query', 5: 'params' } as const;

/** A method of a controller or a provider. */
export interface Method {
  readonly owner: Class;
  readonly name: string;
  readonly callback: object;
}

/** A decorated parameter of a method. */
export interface Parameter {
  readonly index: number;
  /** None for decorators that do not concern us, such as `@Req()` or the app's own. */
  readonly source: (typeof SOURCES)[keyof typeof SOURCES] | undefined;
  /** As in `@Query('page')`. */
  readonly key: string | undefined;
  /** What TypeScript has recorded. */
  readonly type: unknown;
  readonly pipes: readonly unknown[];
  /** NestJS 12 validates it by a Standard Schema. */
  readonly hasSchema: boolean;
}

export function methodsIn(modules: ModulesContainer, kind: 'controllers' | 'providers'): Method[] {
  const instances = [...modules.values()].flatMap((module) =>
    [...module[kind].values()]
      // A value or a factory's result may be a proxy that answers, or throws, for any property.
      .filter(({ isNotMetatype }) => kind === 'controllers' || !isNotMetatype)
      .map(({ instance }) => instance),
  );
  return instances.flatMap((instance) => {
    if (typeof instance !== 'object' || instance === null) return [];
    const owner: Class | undefined = Object.getPrototypeOf(instance)?.constructor;
    return typeof owner === 'function' ? methodsOf(instance as Fields, owner) : [];
  });
}

function methodsOf(instance: Fields, owner: Class): Method[] {
  const entries = lineageOf(owner)
    .toReversed()
    .flatMap(({ prototype }) => Object.entries(Object.getOwnPropertyDescriptors(prototype)));
  return [...new Map(entries)]
    .filter(([name, { value }]) => name !== 'constructor' && typeof value === 'function')
    .map(([name, { value }]) => ({ owner, name, callback: Object.hasOwn(instance, name) ? instance[name] : value }))
    .filter(({ callback }) => typeof callback === 'function');
}

export function placeOf({ owner, name }: Method): string {
  return `${owner.name}.${name}`;
}

export function isRoute({ owner, name }: Method): boolean {
  return Reflect.hasMetadata(KEYS.path, owner.prototype[name]);
}

export function parametersOf({ owner, name }: Method): Parameter[] {
  type Entry = { index: number; data?: unknown; pipes?: unknown[]; schema?: unknown };
  const entries: Record<string, Entry> = Reflect.getMetadata(KEYS.arguments, owner, name) ?? {};
  const types: unknown[] = Reflect.getMetadata('design:paramtypes', owner.prototype, name) ?? [];
  return Object.entries(entries).map(([id, { index, data, pipes = [], schema }]) => ({
    index,
    source: /^\d+:/.test(id) ? SOURCES[Number.parseInt(id, 10) as keyof typeof SOURCES] : undefined,
    key: typeof data === 'string' && data !== '' ? data : undefined,
    type: types[index],
    pipes,
    hasSchema: schema !== undefined,
  }));
}

/** The pipes or interceptors of a method's class and of the method, each a class or an instance. */
export function enhancersOf({ owner, callback }: Method, key: string): unknown[] {
  return [owner, callback].flatMap((target) => Reflect.getMetadata(key, target) ?? []);
}

/** Whether a pipe or an interceptor is of this class or a subclass. */
export function isOfClass(enhancer: unknown, type: Class<unknown>): boolean {
  return enhancer === type || enhancer instanceof type || (enhancer as Class | undefined)?.prototype instanceof type;
}
