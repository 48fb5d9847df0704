import { type Class, type Fields } from '../../base/values';
import type { JsonSchema } from '../../kinds/kind';
import type { Method } from '../metadata';

// What @nestjs/swagger makes, and where it keeps what its decorators say.

export interface Media extends Fields {
  schema?: JsonSchema;
  examples?: Record<string, Fields>;
}

/** A request body or a response. */
export interface Message extends Fields {
  content?: Record<string, Media>;
}

export interface SwaggerOperation extends Fields {
  parameters?: Fields[];
  requestBody?: Message;
  responses?: Record<string, Message>;
}

export interface SwaggerDocument extends Fields {
  openapi: string;
  paths: Record<string, Record<string, SwaggerOperation>>;
  components?: { schemas?: Record<string, JsonSchema>; parameters?: Fields; securitySchemes?: Fields };
}

const read = (name: string, target: object) => Reflect.getMetadata(`swagger/${name}`, target);

export const isJson = (mediaType: string) => /[/+]json\b/i.test(mediaType);

/** Whether Swagger lists a method among the paths. */
export function isListed({ owner, callback }: Method): boolean {
  const isExcluded = read('apiExcludeController', owner)?.[0] === true || read('apiExcludeEndpoint', callback)?.disable;
  return !isExcluded && !read('apiWebhook', callback);
}

/** The options of `@ApiOperation`, with the tags that Swagger would give. */
export function headingOf({ owner, callback }: Method): Fields & { tags: string[] } {
  const tags = read('apiUseTags', owner) ?? [owner.name.replace(/Controller$/, '')];
  return { ...read('apiOperation', callback), tags: [...tags, ...(read('apiUseTags', callback) ?? [])] };
}

/** The options of each `@ApiQuery`, `@ApiParam`, `@ApiHeader` and `@ApiBody`. */
export function declaredParametersOf({ callback }: Method): Fields[] {
  return read('apiParameters', callback) ?? [];
}

/** The options of each `@ApiResponse` on a class or a method, by status. */
export function declaredResponsesOf(target: object): Record<string, Fields> {
  return read('apiResponse', target) ?? {};
}

/** The classes that `@ApiExtraModels` names on a class or a method. */
export function extraModelsOf(target: object): unknown[] {
  return read('apiExtraModels', target) ?? [];
}

/** The options of `@ApiSchema`, with the name that Swagger gives the class. */
export function modelOf(type: Class): Fields & { name: string } {
  const options = Reflect.getOwnMetadata('swagger/apiSchema', type)?.at(-1);
  return { ...read('apiExtension', type), ...options, name: options?.name ?? type.name };
}
