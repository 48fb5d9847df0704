import type { ExposeOptions, TransformMetadata, TypeHelpOptions } from 'class-transformer';
import type { Class } from '../base/values';
import type { DescribeOptions } from '../decorators/describe';
import type { FieldFacts } from '../decorators/facts';
import type { ValidationMetadata } from '../decorators/foreign';
import type { Inclusion, NamingStrategy } from '../decorators/naming';
import type { Kind } from '../kinds/kind';

export type Direction = 'input' | 'output';

/** What a value is made of. A `loose` container is class-transformer's: it lets null items through. */
export type Shape =
  | { readonly is: 'any' }
  | { readonly is: 'kind'; readonly kind: Kind; readonly inner?: Shape; readonly type?: unknown }
  | { readonly is: 'class'; readonly plan: ClassPlan }
  | SubtypesShape
  | { readonly is: 'chosen'; readonly choose: (options: TypeHelpOptions) => unknown; readonly property: string }
  | { readonly is: 'list'; readonly item: Shape; readonly set?: boolean; readonly loose?: boolean }
  /** `@Type` alone does not say whether a field holds one value or a list. `many` is what its rules suggest. */
  | { readonly is: 'either'; readonly item: Shape; readonly many: boolean }
  | MapShape;

export interface SubtypesShape {
  readonly is: 'subtypes';
  readonly tag: string;
  readonly keepsTag: boolean;
  readonly subtypes: ReadonlyMap<string, ClassPlan>;
}

export interface MapShape {
  readonly is: 'map';
  readonly value: Shape;
  readonly keys?: Kind | undefined;
  readonly plain?: boolean;
  readonly loose?: boolean;
}

/** All that the three libraries' decorators say about one field, inheritance resolved. */
export interface FieldPlan extends Readonly<FieldFacts> {
  readonly property: string;
  readonly shape: Shape;
  readonly access: 'field' | 'getter' | 'setter' | 'method';
  /** The class that has the getter or the method. */
  readonly owner: Class | undefined;
  /** The `@Naming` of the class that a mapped type took the field from. */
  readonly naming: NamingStrategy | undefined;
  /** What TypeScript recorded as its type, with `emitDecoratorMetadata`. */
  readonly emitted: unknown;
  readonly expose: ExposeOptions | undefined;
  /** Whether `@Expose` names it for a direction, in which case its transforms also run on a missing value. */
  readonly exposed: Readonly<Record<Direction, boolean>>;
  readonly excluded: Readonly<Record<Direction, boolean>>;
  readonly transforms: Readonly<Record<Direction, readonly TransformMetadata[]>>;
  /** class-validator's decorators, one list for each class of the lineage, nearest first. */
  readonly rules: readonly (readonly ValidationMetadata[])[];
  /** Under our `PartialType`, the class that has the field whole. */
  readonly partialOf?: Class | undefined;
  /** It has come through our `PartialType` or NestJS's. */
  readonly isInPartial?: boolean;
  /** An `@Exclude` on the field itself keeps it from input. */
  readonly isReadOnly?: boolean;
  readonly described?: DescribeOptions;
  /** What dotted paths say of its value. */
  readonly paths?: ClassPlan | undefined;
  /** Whether it has a decorator of ours. */
  readonly isOurs: boolean;
  /** Whether input must have it, unless it is optional or has a default. */
  readonly demanded: boolean;
}

export interface ClassPlan {
  readonly name: string;
  /** `undefined` for a `{ key: type }`. */
  readonly type: Class | undefined;
  /** In the order of declaration, base classes first. */
  readonly fields: readonly FieldPlan[];
  readonly naming: NamingStrategy | undefined;
  readonly include: Inclusion | undefined;
  /** The class has `@Exclude()`, so only what is exposed travels. */
  readonly closed: boolean;
  /** The class has `@Expose()`, which outweighs the `strategy` option. */
  readonly opened: boolean;
  readonly described?: DescribeOptions;
  /** The fields that a mapped type has left out of its original, and whether the original hides or masks each. */
  readonly omitted?: ReadonlyMap<string, boolean>;
  /** It was derived from a closed class, so a property that has no decorator does not travel. */
  readonly dropsUndeclared?: boolean;
  /** Guards that declare nothing: those of dotted paths, and of the other names that an ORM has for a field. */
  readonly implied?: ClassPlan | undefined;
  /** It is no class, but what dotted paths say of one field's value. The rest of that value is written as without them. */
  readonly isPaths?: boolean;
  /** It is what `pageOf` gives. */
  readonly isPage?: boolean;
}

export function byDirection<T>(make: (direction: Direction) => T): Record<Direction, T> {
  return { input: make('input'), output: make('output') };
}

/** Whether a property is a dotted path, such as `local.password`. It may be the name of a flat key too. */
export function isPath({ property }: Pick<FieldPlan, 'property'>): boolean {
  return /^[^.]+\.[^.]/.test(property);
}

export const ANY: Shape = { is: 'any' };

/** What a container holds, or what a kind wraps. */
export function innerShapeOf(shape: Shape): Shape | undefined {
  if (shape.is === 'map') return shape.value;
  if (shape.is === 'kind') return shape.inner;
  return 'item' in shape ? shape.item : undefined;
}

/** What is left of a shape inside all its containers and wrapping kinds. */
export function leafOf(shape: Shape): Shape {
  const inner = innerShapeOf(shape);
  return inner ? leafOf(inner) : shape;
}

/** The same containers around another leaf. */
export function withLeaf(shape: Shape, leaf: Shape): Shape {
  const inner = innerShapeOf(shape);
  if (!inner) return leaf;
  return { ...shape, [shape.is === 'map' ? 'value' : shape.is === 'kind' ? 'inner' : 'item']: withLeaf(inner, leaf) };
}

/** The classes that a shape names. */
export function plansIn(shape: Shape): ClassPlan[] {
  const leaf = leafOf(shape);
  return leaf.is === 'class' ? [leaf.plan] : leaf.is === 'subtypes' ? [...leaf.subtypes.values()] : [];
}

/** Whether a class has any decorator. */
export function isDecorated(plan: ClassPlan): boolean {
  const { fields, closed, dropsUndeclared, naming, include, omitted } = plan;
  return fields.length > 0 || closed || Boolean(dropsUndeclared || naming || include || omitted?.size);
}

/** Whether a `@Type` function in the shape chooses by the object that holds the field. */
export function choosesType(shape: Shape): boolean {
  return leafOf(shape).is === 'chosen';
}

/** The `@JsonValue` field that a class travels as, if it has one. */
export function valueFieldOf(plan: ClassPlan): FieldPlan | undefined {
  return plan.fields.find((field) => field.jsonValue);
}

export function isPage(shape: Shape | undefined): boolean {
  return shape?.is === 'class' && shape.plan.isPage === true;
}
