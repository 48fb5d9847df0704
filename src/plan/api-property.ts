import { type Class, type Fields, lineageOf } from '../base/values';
import { swaggerDeclaresFields } from '../decorators/swagger';
import { isDecorated, type Shape } from './model';
import { shapeOf } from './plan';
import { originalsOf } from './sources';

/** The options of a field's `@ApiProperty`, over what the compiler plugin has recorded. */
export function apiPropertyOf(type: Class, property: string): Fields | undefined {
  const lineage = lineageOf(type);
  for (const link of [...lineage, ...originalsOf(lineage).flatMap(lineageOf)]) {
    const options = Reflect.getOwnMetadata('swagger/apiModelProperties', link.prototype, property);
    const factory = Object.getOwnPropertyDescriptor(link, '_OPENAPI_METADATA_FACTORY')?.value;
    const recorded = typeof factory === 'function' ? factory.call(link)?.[property] : undefined;
    if (options || recorded) return { ...recorded, ...options };
  }
  return undefined;
}

/** A `type` option may be written as `() => Type`. */
export function unwrapped(type: unknown): unknown {
  return typeof type === 'function' && type.name === 'type' ? type() : type;
}

/** One or a list of the class that `@ApiProperty` names for a field, if that class declares fields. */
export function apiChildOf(owner: Class, property: string): Shape | undefined {
  const [type] = [swaggerDeclaresFields() && unwrapped(apiPropertyOf(owner, property)?.type)].flat();
  const item = typeof type === 'function' && type.prototype ? shapeOf(type) : undefined;
  return item?.is === 'class' && isDecorated(item.plan) ? { is: 'either', item, many: false } : undefined;
}
