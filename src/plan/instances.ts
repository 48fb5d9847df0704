import { type Fields, memo } from '../base/values';
import type { Perspective } from './layout';
import type { ClassPlan, FieldPlan, Shape } from './model';
import { impliedShapeOf } from './plan';

export interface Maker {
  create(): Fields;
  /** An instance as `create` gives it, which shows the default values. */
  readonly blank: Readonly<Fields>;
}

const makers = new WeakMap<ClassPlan, Maker>();

/** How instances of a class are made for input. Classes that are only written are never constructed. */
export function makerOf(plan: ClassPlan): Maker {
  return memo(makers, plan, () => {
    const type = plan.type as (new () => Fields) | undefined;
    if (!type) {
      const blank = Object.fromEntries(plan.fields.map(({ property }) => [property, undefined]));
      return { create: () => ({ ...blank }), blank };
    }
    const bare = (): Fields => Object.create(type.prototype);
    let blank: Fields;
    try {
      blank = new type();
    } catch {
      // The constructor needs its arguments, so it is left out, and with it the default values.
      return { create: bare, blank: bare() };
    }
    const isLocked =
      !Object.isExtensible(blank) ||
      plan.fields.some(({ property }) => Object.getOwnPropertyDescriptor(blank, property)?.writable === false);
    return { create: isLocked ? () => Object.assign(bare(), new type()) : () => new type(), blank };
  });
}

export function defaultOf(plan: ClassPlan, { property }: FieldPlan): unknown {
  try {
    const value = makerOf(plan).blank[property];
    return value === (Object.prototype as Fields)[property] ? undefined : value;
  } catch {
    // A getter that needs other fields.
    return undefined;
  }
}

/** A field's shape, with what its default value adds: `= new Map()`, `= new Set()` and `= []` name the container. */
export function inputShapeOf(plan: ClassPlan, field: FieldPlan, { transform }: Perspective): Shape {
  const shape = transform.enableImplicitConversion ? impliedShapeOf(field) : field.shape;
  const initial = defaultOf(plan, field);
  const loose = !field.conversion;
  const item = shape.is === 'either' || (shape.is === 'list' && !shape.set) ? shape.item : shape;
  if (item === shape && shape.is !== 'any') return shape;
  if (initial instanceof Map) return { is: 'map', value: item, loose };
  if (initial instanceof Set) return { is: 'list', item, set: true, loose };
  return Array.isArray(initial) && shape.is === 'either' ? { ...shape, many: true } : shape;
}
