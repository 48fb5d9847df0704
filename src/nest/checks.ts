import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { DefinitionError } from '../base/options';
import type { Warn } from '../base/warnings';
import { interceptorsOf } from './interceptors';
import { enhancersOf, isOfClass, KEYS, type Method, methodsIn, parametersOf, placeOf } from './metadata';
import { common } from './peers';

/** The app's global pipes or interceptors: instances, and the classes of those that are made for each request. */
export function globalsOf(config: ApplicationConfig, kind: 'Pipes' | 'Interceptors'): unknown[] {
  return [...config[`getGlobal${kind}`](), ...config[`getGlobalRequest${kind}`]().map(({ metatype }) => metatype)];
}

const isSerializer = (each: unknown) => isOfClass(each, common.ClassSerializerInterceptor);
const isValidator = (each: unknown) => isOfClass(each, common.ValidationPipe);

export function checkPlatform(platform: string): void {
  if (platform !== 'express')
    throw new DefinitionError(
      `it works on Express only, and this app runs on ${platform}; install @nestjs/platform-express, and pass no adapter to NestFactory.create()`,
    );
}

/** NestJS's serializer makes plain objects of entities, and plain objects have no masks and no labels. */
export function checkLeftovers(config: ApplicationConfig, routes: readonly Method[], warn: Warn): void {
  const remedy =
    'remove it, since AdviceModule does its work. Its options go in transformOptions or @SerializeOptions()';
  if (globalsOf(config, 'Interceptors').some(isSerializer))
    throw new DefinitionError(`the global ClassSerializerInterceptor would lose masks and labels; ${remedy}`);
  const places = routes.filter((method) => interceptorsOf(method).some(isSerializer)).map(placeOf);
  if (places.length > 0)
    throw new DefinitionError(
      `ClassSerializerInterceptor would lose masks and labels on ${places.join(', ')}; ${remedy}`,
    );
  if (globalsOf(config, 'Pipes').some(isValidator))
    warn(
      'The global ValidationPipe checks input a second time, and may refuse what was converted; remove it, and give its options to AdviceModule as validatorOptions',
    );
}

const TRANSPORTS = {
  GraphQL: 'graphql:resolver_type',
  WebSocket: 'websockets:message_mapping',
  microservice: 'microservices:pattern',
};

/** The module replaces the global pipe for HTTP only. */
export function reportOtherTransports(modules: ModulesContainer, config: ApplicationConfig, warn: Warn): void {
  if (globalsOf(config, 'Pipes').some(isValidator)) return;
  const methods = [...methodsIn(modules, 'controllers'), ...methodsIn(modules, 'providers')];
  const hasPipe = (method: Method) =>
    [...enhancersOf(method, KEYS.pipes), ...parametersOf(method).flatMap(({ pipes }) => pipes)].some(isValidator);
  for (const [transport, key] of Object.entries(TRANSPORTS)) {
    const unchecked = methods.filter((method) => Reflect.hasMetadata(key, method.callback) && !hasPipe(method));
    const names = [...new Set(unchecked.map(({ owner }) => owner.name))];
    if (names.length > 0)
      warn(
        `AdviceModule leaves ${transport} handlers alone, so nothing checks or serializes those of ${names.join(', ')}; give those handlers @UsePipes(ValidationPipe) and @UseInterceptors(ClassSerializerInterceptor)`,
      );
  }
}
