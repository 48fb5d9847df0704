import { check, expecting, is, within } from '../base/options';
import type { Class } from '../base/values';
import { onlyDescribes } from './describe';
import { openFacts } from './facts';

/** A field decorator of ours, of class-transformer or of class-validator. */
export type AnyFieldDecorator = (target: object, property: string) => void;

const DECORATORS = expecting('a list of decorators', (value) => Array.isArray(value) && value.every(is.function.test));

/**
 * Decorates a class without decorator syntax: one that you cannot edit, or one in plain JavaScript. Decorators apply
 * as if they were stacked above the field in this order. Returns the class.
 */
export function annotate<T extends Class>(
  type: T,
  fields: Record<string, readonly AnyFieldDecorator[]>,
  classDecorators: readonly ((target: T) => void)[] = [],
): T {
  within('annotate()', () => {
    check('the class', type, is.function);
    check('the fields', fields, is.object);
    check('the third argument', classDecorators, DECORATORS);
    for (const [property, decorators] of Object.entries(fields))
      check(`${type.name}.${property}`, decorators, DECORATORS);
  });
  const { earlier } = within(`annotate(${type.name})`, () => openFacts(type));
  const properties = Object.keys(fields);
  for (const [property, decorators] of Object.entries(fields)) {
    for (const decorate of decorators.toReversed()) decorate(type.prototype, property);
    // Unlike decorator syntax, this tells the order of every field.
    if (!decorators.every(onlyDescribes)) earlier.set(property, properties.slice(0, properties.indexOf(property)));
  }
  for (const decorate of classDecorators.toReversed()) decorate(type);
  return type;
}
