import { check, expecting, is, within } from '../base/options';
import type { Class } from '../base/values';
import { onlyDescribes } from './describe';
import { openFacts } from './facts';

/** A field decorator of ours, of class-transformer or of class-validator. */
export type AnyFieldDecorator = (target: object, property: string) => void;

const DECORATORS = expecting('a list of decorators', (value) => Array.isArray(value) && value.every(is.function.test));

/**
 * Applies decorators to a class without decorator syntax, and returns the class. Use it in plain JavaScript, or for a
 * class that you cannot edit. Call it before any route or mapper has used the class.
 *
 * `fields` lists each field's decorators, in the order in which you would write them. A dotted key, such as
 * `'local.password'`, reaches inside a field. `classDecorators` go on the class itself.
 *
 * @example
 * ```ts
 * const Search = annotate(class {}, { size: [AsInt(), Max(100)] });
 * await createMapper().read({ size: '50' }, Search); // => { size: 50 }
 * ```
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
