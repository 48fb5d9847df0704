import { check, checkOptions, DefinitionError, is, within } from '../base/options';
import type { Class } from '../base/values';
import type { FieldContext } from '../kinds/kind';
import { defineMask, type MaskOptions } from '../kinds/mask';
import { type FieldDecorator, recording, recordOnClass } from './facts';
import { INCLUSION, type Inclusion, NAMING, type NamingStrategy } from './naming';

/** A decorator for a class. */
export type TypeDecorator = (target: Class) => void;

/** More names under which the field is read. A dotted name, such as `data.items`, is a path into the input. */
export function Alias(...names: string[]): FieldDecorator {
  return recording('Alias', 'aliases', () => {
    if (names.length === 0 || !is.names.test(names)) throw new DefinitionError('give one or more names');
    return names;
  });
}

/** The naming of this class and its subclasses, in place of the app's. */
export function Naming(strategy: NamingStrategy): TypeDecorator {
  return (target: Class, property?: unknown) =>
    within(`${target.name ?? target.constructor.name} @Naming`, () => {
      if (typeof property === 'string')
        throw new DefinitionError('put it on the class; @Expose({ name }) renames one field');
      check('the strategy', strategy, NAMING);
      recordOnClass(target, { naming: strategy });
    });
}

/** When the field, or every field of the class, is written. */
export function Include(inclusion: Inclusion): FieldDecorator & TypeDecorator {
  const define = () => {
    check('the inclusion', inclusion, INCLUSION);
    return inclusion;
  };
  return (target: object, property?: string | symbol) => {
    if (property !== undefined) return recording('Include', 'include', define)(target, property);
    within(`${(target as Class).name} @Include`, () => recordOnClass(target as Class, { include: define() }));
  };
}

/** The class travels as this one member. If that is a getter or a method, input is passed to the constructor. */
export function JsonValue(): FieldDecorator {
  return recording('JsonValue', 'jsonValue', () => true);
}

/** The fields of this child, whose class `@Type` names, sit in the parent, each after `prefix`. */
export function Unwrapped(options: { prefix?: string } = {}): FieldDecorator {
  return recording('Unwrapped', 'unwrapped', () => {
    checkOptions(options, { prefix: is.text });
    return { prefix: options.prefix ?? '' };
  });
}

/** The field is filled from the context, by a function that may be async, and never from the client. */
export function Injected(provide: (context: FieldContext) => unknown): FieldDecorator {
  return recording('Injected', 'injected', () => {
    check('the argument', provide, is.function);
    return (context) => provide(context);
  });
}

/** The field is written partly hidden, and its value is never echoed in an issue. */
export function Mask(options?: MaskOptions): FieldDecorator {
  return recording('Mask', 'mask', () => defineMask(options));
}
