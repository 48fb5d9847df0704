import { TransformationType, type TypeMetadata } from 'class-transformer';
import { ValidationTypes } from 'class-validator';
import { DefinitionError, within } from '../base/options';
import { type Class, isPlainObject, lineageOf } from '../base/values';
import { sharedInFamily } from '../decorators/copies';
import { type FieldFacts, seal } from '../decorators/facts';
import { emittedType, listedProperties, transformerStorage, transformsOf, typeMetadataOf } from '../decorators/foreign';
import { adoptOtherDecorators } from '../decorators/other-transformers';
import { intKind } from '../kinds/number';
import { kindOfType } from '../kinds/of-type';
import { stringKind } from '../kinds/string';
import { classDescriptionOf, fieldDescriptionOf } from './descriptions';
import { bareField, impliedBy } from './implied';
import { importedTypes } from './imported-types';
import { ANY, byDirection, type ClassPlan, type FieldPlan, isPath, plansIn, type Shape } from './model';
import { declaredProperties } from './order';
import { hasRule, suggestsList } from './rules';
import {
  accessOf,
  classFact,
  closedAmong,
  factsOf,
  nestPartialOf,
  omittedFrom,
  originalsOf,
  originsOf,
  partialOriginOf,
  ruleLevelsOf,
  takenFrom,
} from './sources';
import { verifyField, verifyPlan } from './verify';
import { decoratorSourcesOf, holdsFor, isClosedClass, visibilityOf } from './visibility';

const UNTYPED = new Set<unknown>([Object, Array, Map, Set]);
const SAYS_NOTHING = new Set<unknown>([...UNTYPED, Promise, Function, Symbol]);
const COERCED_STRING: Shape = { is: 'kind', kind: stringKind({ coerce: true }), type: String };
const UNDEFINED_TYPE = 'the type is undefined; look for an import cycle, or a class that is used before it is defined';

const plans = new WeakMap<Class, ClassPlan>();
/** The plans of the outermost call in progress. They may refer to each other, so they stand or fall together. */
let unfinished: Map<Class, ClassPlan> | undefined;

/** Resolves a type of a contract, and plans every class in it. */
export function shapeOf(type: unknown): Shape {
  const kind = kindOfType(type);
  if (kind) return { is: 'kind', kind, type };
  if (UNTYPED.has(type)) return ANY;
  if (importedTypes.has(type as object))
    throw new DefinitionError("importOf() can only be the whole of a route's body");
  if (typeof type === 'function' && type.prototype) return { is: 'class', plan: planOf(type as Class) };
  if (Array.isArray(type) && type.length === 1) return { is: 'list', item: shapeOf(type[0]) };
  if (isPlainObject(type)) return { is: 'class', plan: recordPlan(type) };
  throw new DefinitionError(
    type === undefined
      ? UNDEFINED_TYPE
      : 'a type is a class, String, Number, Boolean, Date, BigInt, [type] or { key: type }',
  );
}

/** Reads a class's decorators, once. */
export function planOf(type: Class): ClassPlan {
  const known = plans.get(type) ?? unfinished?.get(type);
  if (known) return known;
  if (unfinished) return buildPlan(type, unfinished);
  const batch = new Map<Class, ClassPlan>();
  unfinished = batch;
  try {
    const plan = buildPlan(type, batch);
    for (const built of batch.values()) verifyPlan(built);
    for (const [planned, built] of batch) {
      plans.set(planned, built);
      lineageOf(planned).forEach(seal);
    }
    return plan;
  } finally {
    unfinished = undefined;
  }
}

function buildPlan(type: Class, batch: Map<Class, ClassPlan>): ClassPlan {
  adoptOtherDecorators(lineageOf(type));
  const lineage = decoratorSourcesOf(type);
  const originals = originalsOf(lineage);
  const closedOriginals = closedAmong(originals);
  const ofClosed = takenFrom(closedOriginals, lineage);
  const fields: FieldPlan[] = [];
  const properties = new Set(lineage.toReversed().flatMap(declaredProperties));
  const opened = transformerStorage.getStrategy(type) === 'exposeAll';
  const plan: ClassPlan = {
    name: type.name || 'Anonymous',
    type,
    fields,
    naming: classFact(lineage, 'naming'),
    include: classFact(lineage, 'include'),
    closed: isClosedClass(type),
    opened,
    described: classDescriptionOf(lineage),
    omitted: omittedFrom(originals, properties),
    dropsUndeclared: closedOriginals.length > 0 && !opened,
  };
  batch.set(type, plan);
  for (const property of properties) {
    const field = within(`${plan.name}.${property}`, () => planField(plan, lineage, property));
    // NestJS's mapped types open a closed class. Its rules still bind, but what it did not expose does not leave.
    const isUnexposed = !field.exposed.output && ofClosed.has(property);
    fields.push(isUnexposed ? { ...field, excluded: { ...field.excluded, output: true } } : field);
  }
  // A mapped type that keeps `bank` keeps what guards `bank.iban`.
  const paths = [lineage, ...originals.map(lineageOf)].flatMap((classes) => pathsOf(plan, classes));
  const pathFields = paths.filter(
    (path, index) => paths.findIndex(({ property }) => property === path.property) === index,
  );
  return Object.assign(plan, { implied: impliedBy(plan, pathFields, [...lineage, ...originals]) });
}

/** The dotted paths of a lineage, which a class's own `@Exclude()` does not reach. */
function pathsOf(plan: ClassPlan, lineage: readonly Class[]): FieldPlan[] {
  return [...new Set(lineage.flatMap(listedProperties))]
    .filter((property) => isPath({ property }))
    .map((property) =>
      within(`${plan.name}.${property}`, () => planField({ ...plan, closed: false }, lineage, property)),
    );
}

function planField(plan: ClassPlan, lineage: readonly Class[], property: string): FieldPlan {
  const type = lineage[0] as Class;
  const facts = factsOf(lineage, property);
  const rules = ruleLevelsOf(lineage, property);
  const origins = originsOf(lineage, property).toReversed();
  const inherited = <Key extends 'naming' | 'include'>(key: Key) =>
    plan[key] ? undefined : origins.map((origin) => classFact(lineageOf(origin), key)).find(Boolean);
  const partialOf = partialOriginOf(lineage, property);
  const field: FieldPlan = {
    ...facts,
    property,
    shape: fieldShape(facts, typeMetadataOf(lineage, property), rules),
    ...accessOf([...lineage, ...origins.flatMap(lineageOf)], property),
    naming: inherited('naming'),
    include: facts.include ?? inherited('include'),
    emitted: [type, ...origins].map((link) => emittedType(link, property)).find(Boolean),
    ...visibilityOf(lineage, property, plan.closed),
    transforms: byDirection((direction) =>
      transformsOf(lineage, property).filter(({ options = {} }) => holdsFor(options, direction)),
    ),
    rules,
    described: fieldDescriptionOf(lineage, property),
    partialOf,
    isInPartial: partialOf !== undefined || lineage.some((link) => nestPartialOf(link, property)),
    isOurs: Object.keys(facts).length > 0,
    demanded: Boolean(facts.conversion ?? facts.container ?? facts.jsonValue),
  };
  // An unwrapped child has no value of its own to convert or to demand.
  if (field.unwrapped && facts.conversion?.child && field.shape.is === 'class') {
    const shape: Shape = { is: 'either', item: field.shape, many: false };
    Object.assign(field, { shape, conversion: undefined, demanded: false });
  }
  verifyField(field);
  // A child that is to be validated must have a class, and TypeScript may have named it.
  const needsClass = hasRule(rules, ValidationTypes.NESTED_VALIDATION) && field.transforms.input.length === 0;
  return needsClass && !field.injected ? { ...field, shape: impliedShapeOf(field) } : field;
}

/** A field's shape, or if it has none, the one that its emitted type gives. */
export function impliedShapeOf({ shape, emitted, rules }: FieldPlan): Shape {
  if (shape.is !== 'any' || typeof emitted !== 'function' || SAYS_NOTHING.has(emitted)) return shape;
  return { is: 'either', item: transformerShape(emitted), many: suggestsList(rules) };
}

export const TRANSFORMATIONS = { input: TransformationType.PLAIN_TO_CLASS, output: TransformationType.CLASS_TO_PLAIN };

function fieldShape(
  { conversion, container }: FieldFacts,
  typed: TypeMetadata | undefined,
  rules: FieldPlan['rules'],
): Shape {
  const declared = typed ? typedShape(typed) : ANY;
  let item = declared;
  if (conversion?.child) item = childShape(conversion.child, declared);
  else if (conversion) {
    const { kind } = conversion;
    const wrapped = kind.wraps?.type;
    item = { is: 'kind', kind, inner: kind.wraps && (wrapped ? shapeOf(resolve(wrapped)) : declared) };
  }
  const loose = !conversion;
  if (container?.is === 'map') return { is: 'map', value: item, keys: container.keys, plain: container.plain, loose };
  if (container) return { is: 'list', item, set: true, loose };
  if (conversion) return conversion.each ? { is: 'list', item } : item;
  // With emitDecoratorMetadata, class-transformer learns of a Map or a Set from the field's declaration.
  if (typed?.reflectedType === Map) return { is: 'map', value: item, loose };
  if (typed?.reflectedType === Set) return { is: 'list', item, set: true, loose };
  return item === ANY ? ANY : { is: 'either', item, many: suggestsList(rules) };
}

/** The class that `@AsObject` names. A `@Type` on the same field may narrow it to a subclass, or to subtypes. */
function childShape(child: () => Class, typed: Shape): Shape {
  const type = resolve(child) as Class;
  const shape = shapeOf(type);
  if (shape.is !== 'class') {
    throw new DefinitionError(
      '@AsObject needs a class of your own; for a list, write @AsObject(() => Item, { each: true })',
    );
  }
  if (typed === ANY) return shape;
  const isWithin = (inner: Class | undefined, outer: Class | undefined) =>
    inner !== undefined && lineageOf(inner).includes(outer as Class);
  if (typed.is === 'class' && isWithin(type, typed.plan.type)) return shape;
  const isNamed = typed.is === 'class' || typed.is === 'subtypes';
  if (isNamed && plansIn(typed).every((plan) => isWithin(plan.type, type))) return typed;
  throw new DefinitionError(
    `@AsObject names ${shape.plan.name}, so @Type may name only that class or its subclasses; change or remove one of them`,
  );
}

function typedShape({ typeFunction, reflectedType, options, propertyName }: TypeMetadata): Shape {
  const { discriminator, keepDiscriminatorProperty = false } = options ?? {};
  if (discriminator) {
    const { property: tag, subTypes } = discriminator;
    if (!tag || !subTypes?.length || subTypes.some(({ value }) => typeof value !== 'function')) {
      throw new DefinitionError(
        'a discriminator needs a property, and subTypes whose classes are defined; look for an import cycle',
      );
    }
    const subtypes = new Map(subTypes.map(({ name, value }) => [name, planOf(value)]));
    if (subtypes.size < subTypes.length) throw new DefinitionError('two subTypes have the same name');
    return { is: 'subtypes', tag, keepsTag: keepDiscriminatorProperty, subtypes };
  }
  if (!typeFunction && !reflectedType)
    throw new DefinitionError('@Type() needs a function that names the type, as in @Type(() => Item)');
  if (typeFunction?.length > 0) return { is: 'chosen', choose: typeFunction, property: propertyName };
  return transformerShape(typeFunction ? resolve(typeFunction) : reflectedType);
}

/** A type as `@Type` means it, where `String` converts rather than checks. */
export function transformerShape(type: unknown): Shape {
  return type === String ? COERCED_STRING : shapeOf(type);
}

function resolve(thunk: () => unknown): unknown {
  try {
    return thunk();
  } catch (error) {
    if (error instanceof ReferenceError) throw new DefinitionError(UNDEFINED_TYPE);
    throw new DefinitionError(`pass a function that returns the type, as in () => Item (${String(error)})`);
  }
}

const pages = sharedInFamily('pages', () => new WeakSet<object>());

export function notePage<T extends object>(type: T): T {
  pages.add(type);
  return type;
}

/** `{ key: type }` is planned like a class whose fields are all required. */
function recordPlan(types: Record<string, unknown>): ClassPlan {
  const isPage = pages.has(types);
  const fields = Object.entries(types).map(
    ([property, type]): FieldPlan => ({
      ...bareField(property),
      shape: isPage && property === 'total' ? { is: 'kind', kind: intKind } : within(property, () => shapeOf(type)),
      expose: { name: property },
      exposed: byDirection(() => true),
      isOurs: true,
      demanded: true,
    }),
  );
  return {
    name: '{…}',
    type: undefined,
    fields,
    naming: undefined,
    include: 'always',
    closed: false,
    opened: true,
    isPage,
  };
}

/** Stands for the class of a plain object. */
const PLAIN: ClassPlan = {
  name: 'Object',
  type: undefined,
  fields: [],
  naming: undefined,
  include: undefined,
  closed: false,
  opened: false,
};

/** The plan of an object's own class. */
export function planOfInstance(object: object): ClassPlan {
  const type: unknown = isPlainObject(object) ? undefined : Object.getPrototypeOf(object).constructor;
  return typeof type === 'function' && type.prototype && type !== Object ? planOf(type as Class) : PLAIN;
}
