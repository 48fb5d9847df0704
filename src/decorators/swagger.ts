import type { Class } from '../base/values';
import { sharedInFamily } from './copies';

// A NestJS app declares many fields with `@ApiProperty` alone. That counts only once `express-advice/nest` is loaded: under
// `returns`, an Express app has never sent such a field.

const state = sharedInFamily('swagger', () => ({ declares: false }));

export function letSwaggerDeclareFields(): void {
  state.declares = true;
}

export function swaggerDeclaresFields(): boolean {
  return state.declares;
}

/** The fields of one class that NestJS's Swagger knows, by `@ApiProperty` and by its compiler plugin. */
export function swaggerProperties(type: Class): string[][] {
  if (!state.declares) return [];
  const listed: string[] = Reflect.getOwnMetadata('swagger/apiModelPropertiesArray', type.prototype) ?? [];
  const inherited: string[] =
    Reflect.getMetadata('swagger/apiModelPropertiesArray', Object.getPrototypeOf(type.prototype) ?? {}) ?? [];
  const factory: unknown = Object.getOwnPropertyDescriptor(type, '_OPENAPI_METADATA_FACTORY')?.value;
  return [
    listed.filter((name) => !inherited.includes(name)).map((name) => name.slice(1)),
    typeof factory === 'function' ? Object.keys(factory.call(type) ?? {}) : [],
  ];
}
