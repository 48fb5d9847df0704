import { type Class, lineageOf } from '../base/values';
import { excludesAll, exposureOf, listedProperties, ownExclusion, transformerStorage } from '../decorators/foreign';
import { byDirection, type Direction, type FieldPlan } from './model';
import { twinsOf } from './mongoose';

// What `@Exclude` and `@Expose` say, before any view is applied.

/** The classes whose decorators a class has, nearest first. */
export function decoratorSourcesOf(type: Class): Class[] {
  return [...new Set(lineageOf(type).flatMap((link) => [link, ...twinsOf(link)]))];
}

/**
 * Whether only exposed fields travel. As in class-transformer, a class written with `extends` does not inherit that.
 * One that an ORM has made from a closed class does, since nobody could put `@Exclude()` on it.
 */
export function isClosedClass(type: Class): boolean {
  if (transformerStorage.getStrategy(type) === 'exposeAll') return false;
  const base: Class | undefined = lineageOf(type)[1];
  return excludesAll(type) || twinsOf(type).some(excludesAll) || (isMadeFrom(type, base) && isClosedClass(base));
}

/** Mongoose links a discriminator by its prototype alone. Sequelize's `scope` and Objection's `bindKnex` extend a model. */
function isMadeFrom(type: Class, base: Class | undefined): base is Class {
  if (!base) return false;
  return Object.getPrototypeOf(type) !== base || ('toJSON' in base.prototype && listedProperties(type).length === 0);
}

/** Whether an `@Expose` or an `@Exclude` with these options is there, and is for a direction. */
export function holdsFor(
  options: { toClassOnly?: boolean; toPlainOnly?: boolean } | undefined,
  direction: Direction,
): boolean {
  if (!options) return false;
  const { toClassOnly, toPlainOnly } = options;
  return !toClassOnly === !toPlainOnly || (direction === 'input') === Boolean(toClassOnly);
}

export type Visibility = Pick<FieldPlan, 'expose' | 'exposed' | 'excluded' | 'isReadOnly'>;

export function visibilityOf(lineage: readonly Class[], property: string, isClosed: boolean): Visibility {
  const expose = exposureOf(lineage, property);
  const exposed = byDirection((direction) => holdsFor(expose, direction));
  const named = byDirection((direction) =>
    lineage.some((link) => holdsFor(ownExclusion(link, property)?.options, direction)),
  );
  const excluded = byDirection((direction) => named[direction] || (isClosed && !exposed[direction]));
  return { expose, exposed, excluded, isReadOnly: named.input };
}

/** Whether some caller may not see a field as it is. */
export function isEverGuarded({ excluded, expose, mask }: Visibility & Pick<FieldPlan, 'mask'>): boolean {
  return excluded.output || mask !== undefined || (expose?.groups ?? expose?.since ?? expose?.until) !== undefined;
}
