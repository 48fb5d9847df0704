import { Stream } from 'node:stream';
import type { JsonSchema } from '../../kinds/kind';
import { isDecorated } from '../../plan/model';
import { shapeOf } from '../../plan/plan';
import type { Handler } from '../handler';
import { isOfClass } from '../metadata';
import { common } from '../peers';
import { typesOf } from './blend';
import type { SwaggerSchemas } from './schemas';
import { isJson, type Message } from './swagger';

// What a handler without `returns` sends, as far as its decorators tell.

const BYTES = [common.StreamableFile, Stream, Uint8Array, Blob];

const returnTypeOf = ({ method }: Handler): unknown =>
  Reflect.getMetadata('design:returntype', method.owner.prototype, method.name);

/** What `@Header('Content-Type', …)` says. */
export function mediaTypeOf({ method }: Handler): string | undefined {
  const headers: { name: string; value: unknown }[] = Reflect.getMetadata('__headers__', method.callback) ?? [];
  const { value } = headers.find(({ name }) => /^content-type$/i.test(name)) ?? {};
  return typeof value === 'string' ? value.split(';')[0] : undefined;
}

/** The schema that the app gives for a response in JSON. */
export function jsonSchemaIn(response: Message | undefined): JsonSchema | undefined {
  const schema = Object.entries(response?.content ?? {}).find(([type]) => isJson(type))?.[1].schema;
  return schema?.format === 'binary' ? undefined : schema;
}

/** Whether the app describes a response as a file, or as anything else but JSON. */
export function isOtherThanJson(response: Message | undefined): boolean {
  const media = Object.entries(response?.content ?? {});
  return media.length > 0 && media.every(([type, { schema }]) => !isJson(type) || schema?.format === 'binary');
}

/** Whether a success is data that we write and wrap. */
export function sendsData(handler: Handler, declared: Message | undefined): boolean {
  if (handler.answers !== 'data') return false;
  if (handler.endpoint.shapes.returns) return true;
  const isBytes = BYTES.some((type) => isOfClass(returnTypeOf(handler), type));
  return !isBytes && !isOtherThanJson(declared) && isJson(mediaTypeOf(handler) ?? 'application/json');
}

/** By `@SerializeOptions`, else by `@ApiResponse`, else by the recorded return type. */
export function dataOf(
  handler: Handler,
  declared: JsonSchema | undefined,
  schemas: SwaggerSchemas,
): JsonSchema | undefined {
  const stated = declared ? schemas.adopt(declared) : recordedOf(handler, schemas);
  if (!handler.serializedAs) return stated;
  // The type is that of one object or of each in a list, and a controller's type also stands over methods that give text.
  const one = schemas.of(handler.serializedAs);
  const many = { type: 'array', items: one };
  if (!stated) return { anyOf: [one, many] };
  const [type = 'object'] = typesOf(stated);
  return type === 'array' ? many : type === 'object' ? one : stated;
}

/** A promise, an observable and an interface are recorded without what they hold. */
function recordedOf(handler: Handler, schemas: SwaggerSchemas): JsonSchema | undefined {
  const type = returnTypeOf(handler);
  if (type === Array) return { type: 'array', items: {} };
  if (typeof type !== 'function' || type === Promise || type === Function) return undefined;
  const shape = shapeOf(type);
  return shape.is === 'kind' || (shape.is === 'class' && isDecorated(shape.plan)) ? schemas.of(shape) : undefined;
}
