import { check, checkOptions, DefinitionError, is, within } from '../base/options';
import type { Class } from '../base/values';
import type { FieldContext } from '../kinds/kind';
import { defineMask, type MaskOptions } from '../kinds/mask';
import { type FieldDecorator, recording, recordOnClass } from './facts';
import { INCLUSION, type Inclusion, NAMING, type NamingStrategy } from './naming';

/** A decorator for a class. */
export type TypeDecorator = (target: Class) => void;

/**
 * Lets a client send a field under other names too. Responses keep the field's own name. A dotted name, such as
 * `'data.items'`, is a path into the input.
 *
 * @example
 * `class Search { @Alias('limit', 'paging.size') @AsInt() size!: number }`
 * ```ts
 * await createMapper().read({ limit: 5 }, Search); // => { size: 5 }
 * ```
 */
export function Alias(...names: string[]): FieldDecorator {
  return recording('Alias', 'aliases', () => {
    if (names.length === 0 || !is.names.test(names)) throw new DefinitionError('give one or more names');
    return names;
  });
}

/**
 * Sets how the fields of a class and its subclasses are spelt in requests and responses. It overrides the app's
 * `naming` option. To rename one field, use class-transformer's `@Expose({ name })`.
 *
 * @example
 * `@Naming('snake_case') class Pool { @AsInt() maxSize = 5 }`
 * ```ts
 * await createMapper().write(new Pool()); // => { max_size: 5 }
 * ```
 */
export function Naming(strategy: NamingStrategy): TypeDecorator {
  return (target: Class, property?: unknown) =>
    within(`${target.name ?? target.constructor.name} @Naming`, () => {
      if (typeof property === 'string')
        throw new DefinitionError('put it on the class; @Expose({ name }) renames one field');
      check('the strategy', strategy, NAMING);
      recordOnClass(target, { naming: strategy });
    });
}

/**
 * Says whether a field is left out of responses when it is null or empty. On a class it applies to every field. A
 * field's setting overrides its class's, which overrides the app's `include` option.
 *
 * @example
 * `class Person { @Include('non-null') nickname: string | null = null }`
 * ```ts
 * await createMapper().write(new Person()); // => {}
 * ```
 */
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

/**
 * Makes a wrapper class appear in JSON as the value of this one member, instead of as an object. If the member is a
 * getter or a method, input is passed to the class's constructor.
 *
 * @example
 * `class OrderId { @JsonValue() @AsLong() value = 7n }`
 * ```ts
 * await createMapper().write({ id: new OrderId() }); // => { id: '7' }
 * ```
 */
export function JsonValue(): FieldDecorator {
  return recording('JsonValue', 'jsonValue', () => true);
}

/**
 * Flattens a nested object: in requests and responses, its fields sit directly in the parent. Name its class with
 * `@AsObject` or `@Type`.
 *
 * @example
 * `class Address { @AsString() city!: string }`
 *
 * `class Parcel { @Unwrapped({ prefix: 'to_' }) @AsObject(() => Address) to!: Address }`
 * ```ts
 * await createMapper().read({ to_city: 'Bonn' }, Parcel); // => { to: { city: 'Bonn' } }
 * ```
 */
export function Unwrapped(
  options: {
    /** Text before the name of each nested field. Default: none. */
    prefix?: string;
  } = {},
): FieldDecorator {
  return recording('Unwrapped', 'unwrapped', () => {
    checkOptions(options, { prefix: is.text });
    return { prefix: options.prefix ?? '' };
  });
}

/**
 * Fills a field of the input on the server, as with the current user or tenant. What a client sends for the field is
 * ignored. `provide` may be async.
 *
 * @example
 * `class Note { @Injected(({ scope }) => scope) tenant!: string }`
 * ```ts
 * await createMapper().read({ tenant: 'theirs' }, Note, { scope: 'acme' }); // => { tenant: 'acme' }
 * ```
 */
export function Injected(provide: (context: FieldContext) => unknown): FieldDecorator {
  return recording('Injected', 'injected', () => {
    check('the argument', provide, is.function);
    return (context) => provide(context);
  });
}

/**
 * Hides all or part of a field's value in responses, as for a phone number. Validation messages show `***` in place of
 * the value.
 *
 * @example
 * `class Contact { @Mask({ first: 3, last: 4 }) phone = '13812345678' }`
 * ```ts
 * await createMapper().write(new Contact()); // => { phone: '138****5678' }
 * ```
 */
export function Mask(options?: MaskOptions): FieldDecorator {
  return recording('Mask', 'mask', () => defineMask(options));
}
