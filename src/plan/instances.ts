import type { ValidatorOptions } from 'class-validator';
import { canonical, type Fields, isMap, isSet, memo } from '../base/values';
import type { Perspective } from './layout';
import { type ClassPlan, type FieldPlan, plansIn, type Shape } from './model';
import { impliedShapeOf, planOf } from './plan';
import { demandsValue, excusesOf, mayExcuse, rulesOf } from './rules';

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
    const create = isLocked ? () => Object.assign(bare(), new type()) : () => new type();
    return { create: plan.fields.some(({ partialOf }) => partialOf) ? () => withoutUnset(create()) : create, blank };
  });
}

/** A subclass of a partial one defines its fields as `undefined`, which would wipe those of the row that it is spread over. */
function withoutUnset(instance: Fields): Fields {
  for (const key of Object.keys(instance)) if (instance[key] === undefined) delete instance[key];
  return instance;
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

/** A partial has no defaults, but those of its original still say what a field holds. */
export function originalDefaultOf(plan: ClassPlan, field: FieldPlan): unknown {
  return defaultOf(field.partialOf ? planOf(field.partialOf) : plan, field);
}

/** A field's shape, with what its default value and its emitted type add: `= new Map()`, `= new Set()` and `= []` name the container. */
export function inputShapeOf(plan: ClassPlan, field: FieldPlan, { transform }: Perspective): Shape {
  const shape = transform.enableImplicitConversion ? impliedShapeOf(field) : field.shape;
  const initial = originalDefaultOf(plan, field);
  const loose = !field.conversion;
  const item = shape.is === 'either' || (shape.is === 'list' && !shape.set) ? shape.item : shape;
  if (item === shape && shape.is !== 'any') return shape;
  if (isMap(initial)) return { is: 'map', value: item, loose };
  if (isSet(initial)) return { is: 'list', item, set: true, loose };
  if (shape.is !== 'either') return shape;
  const many = shape.many || Array.isArray(initial);
  // A transform may be there to turn one value into a list, or the reverse.
  if (field.transforms.input.length > 0 || field.shape.is === 'any') return { ...shape, many };
  if (field.emitted === Array) return { is: 'list', item: { ...shape, many: false }, loose };
  return !many && isOneOf(field.emitted, item) ? item : { ...shape, many };
}

/** Whether an emitted type names one value of a shape, rather than a union, an interface or a collection. */
function isOneOf(emitted: unknown, shape: Shape): boolean {
  if (typeof emitted !== 'function' || emitted === Object) return false;
  if (shape.is === 'kind') return canonical(shape.type) === canonical(emitted);
  const plans = plansIn(shape);
  return plans.length > 0 && plans.every(({ type }) => type === emitted || type?.prototype instanceof emitted);
}

/** Whether input without the field is sure to be refused. */
export function isRequired(plan: ClassPlan, field: FieldPlan, validator: ValidatorOptions): boolean {
  const rules = rulesOf(field, validator);
  const { optional, conditions, skips } = field.demanded ? excusesOf(field, validator) : rules;
  if (
    field.partialOf ||
    optional ||
    mayExcuse(conditions, field.property, undefined) ||
    defaultOf(plan, field) !== undefined
  )
    return false;
  const isDefined = rules.constraints.some(({ name }) => name === 'isDefined');
  return isDefined || (!skips.absent && (field.demanded || demandsValue(rules.constraints)));
}
