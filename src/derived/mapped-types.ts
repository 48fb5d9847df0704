import { Exclude } from 'class-transformer';
import { check, DefinitionError, is, within } from '../base/options';
import { type Class, type Fields, lineageOf } from '../base/values';
import { leaveCarrier } from '../decorators/carriers';
import { addPresenceRule, copyForeign, exposureOf, listedProperties } from '../decorators/foreign';
import { adoptOtherDecorators } from '../decorators/other-transformers';
import { isPath } from '../plan/model';
import { noteDerivation, partialOriginOf } from '../plan/sources';
import { isClosedClass } from '../plan/visibility';

/** An instance's data. A derived class has no methods. */
type DataOf<T> = { [Key in keyof T as T[Key] extends (...args: never[]) => unknown ? never : Key]: T[Key] };
type Flat<T> = { [Key in keyof T]: T[Key] } & {};
type Derived<T> = new () => Flat<T>;
type Merged<Types extends readonly Class[]> = Types extends readonly [
  Class<infer First>,
  ...infer Rest extends readonly Class[],
]
  ? DataOf<First> & Merged<Rest>
  : unknown;

interface Derivation {
  readonly name: string;
  readonly sources: readonly Class[];
  readonly keeps?: (property: string) => boolean;
  readonly isPartial?: boolean;
}

/**
 * Makes a class with the fields and decorators of `type`, in which every field may be left out, as in the body of a
 * PATCH. An absent field gets no key and no default value. `null` is accepted only where `type` accepts it.
 *
 * @example
 * `class User { @AsString() name!: string; @AsInt() age = 18 }`
 * ```ts
 * class UserChange extends PartialType(User) {}
 * await createMapper().read({ name: 'Ann' }, UserChange); // => { name: 'Ann' }
 * ```
 */
export function PartialType<T>(type: Class<T>): Derived<Partial<DataOf<T>>> {
  const [source] = checked('PartialType', [type]) as [Class];
  return derive({ name: `Partial${source.name}`, sources: [source], isPartial: true });
}

/**
 * Makes a class that has only the listed fields of `type`, with their decorators. Methods are not copied.
 *
 * @example
 * `class User { @AsLong() id!: bigint; @AsString() name!: string }`
 * ```ts
 * class Rename extends PickType(User, ['name']) {}
 * await createMapper().read({ id: 1, name: 'Ann' }, Rename); // => { name: 'Ann' }
 * ```
 */
export function PickType<T, const Key extends keyof DataOf<T> & string>(
  type: Class<T>,
  keys: readonly Key[],
): Derived<Pick<DataOf<T>, Key>> {
  const [source] = checked('PickType', [type], keys) as [Class];
  return derive({ name: `Pick${source.name}`, sources: [source], keeps: (key) => keys.includes(key as Key) });
}

/**
 * Makes a class that has all fields of `type` except those listed, with their decorators. Methods are not copied.
 *
 * @example
 * `class User { @AsLong() id!: bigint; @AsString() name!: string }`
 * ```ts
 * class NewUser extends OmitType(User, ['id']) {}
 * await createMapper().read({ id: 1, name: 'Ann' }, NewUser); // => { name: 'Ann' }
 * ```
 */
export function OmitType<T, const Key extends keyof DataOf<T> & string>(
  type: Class<T>,
  keys: readonly Key[],
): Derived<Omit<DataOf<T>, Key>> {
  const [source] = checked('OmitType', [type], keys) as [Class];
  return derive({ name: `Omit${source.name}`, sources: [source], keeps: (key) => !keys.includes(key as Key) });
}

/**
 * Makes a class that has the fields of all the given classes, with their decorators. If two classes share a field, the
 * later class overrides the earlier, as a subclass would. Methods are not copied.
 *
 * @example
 * `class Filter { @AsString() city!: string }`
 * ```ts
 * class Search extends IntersectionType(Filter, PageQuery()) {}
 * (await createMapper().read({ city: 'Bonn', page: 2 }, Search)).offset; // => 20
 * ```
 */
export function IntersectionType<const Types extends readonly [Class, ...Class[]]>(
  ...types: Types
): Derived<Merged<Types>> {
  const sources = checked('IntersectionType', types);
  return derive({ name: sources.map(({ name }) => name).join('And'), sources });
}

function checked(name: string, types: readonly unknown[], keys: readonly string[] = []): Class[] {
  return within(`${name}()`, () => {
    if (types.length === 0 || !types.every(is.function.test))
      throw new DefinitionError('pass a class; if it is undefined, look for an import cycle');
    check('the keys', keys, is.names);
    return types as Class[];
  });
}

function derive<T>({ name, sources, keeps = () => true, isPartial = false }: Derivation): new () => T {
  let top: new () => object = class {
    constructor() {
      if (!isPartial) for (const source of sources) copyDefaults(source, this as Fields, keeps);
    }
  };
  /** Each class of a lineage gets a twin, so that all three libraries' rules of inheritance hold as before. */
  const extend = (): Class => {
    top = (() => class extends top {})();
    return top;
  };

  const partials = new Map<string, Class | undefined>();
  for (const source of sources) {
    const lineage = lineageOf(source).toReversed();
    adoptOtherDecorators(lineage);
    for (const link of lineage) {
      if (!declaresAny(link, keeps)) continue;
      const twin = extend();
      copyForeign(link, twin, keeps);
      copyGetters(link, twin, keeps);
      if (isPartial) addPresenceRule(twin);
    }
    const last = extend();
    for (const property of new Set(lineage.flatMap(listedProperties).filter(keeps))) {
      leaveCarrier(last, property, source);
      const origin = partialOriginOf(lineageOf(source), property) ?? (isPartial ? source : undefined);
      // As in the type, a field that any of the classes demands is not partial.
      if (!origin || !partials.has(property)) partials.set(property, origin);
      if (isClosedClass(source) && !isPath({ property })) excludeUnexposed(source, last, property);
    }
  }
  noteDerivation(top, { sources, partials });
  if (sources.every(isClosedClass)) Exclude()(top);
  return Object.defineProperty(top, 'name', { value: name }) as new () => T;
}

function declaresAny(type: Class, keeps: (property: string) => boolean): boolean {
  const members = Object.getOwnPropertyNames(type.prototype).filter((name) => name !== 'constructor');
  return [...listedProperties(type), ...members].some(keeps);
}

/** A class's own `@Exclude()` is not inherited, and the result is made to be extended. */
function excludeUnexposed(source: Class, target: Class, property: string): void {
  const exposure = exposureOf(lineageOf(source), property);
  const { toClassOnly, toPlainOnly } = exposure ?? {};
  if (!exposure) Exclude()(target.prototype, property);
  else if (!toClassOnly !== !toPlainOnly)
    Exclude({ toClassOnly: toPlainOnly, toPlainOnly: toClassOnly })(target.prototype, property);
}

function copyDefaults(source: Class, target: Fields, keeps: (property: string) => boolean): void {
  let blank: object;
  try {
    blank = new (source as new () => object)();
  } catch {
    // It needs its arguments, so it has no defaults on input either.
    return;
  }
  for (const [property, value] of Object.entries(blank))
    if (value !== undefined && typeof value !== 'function' && keeps(property)) target[property] = value;
}

function copyGetters(source: Class, target: Class, keeps: (property: string) => boolean): void {
  for (const [property, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(source.prototype)))
    if (descriptor.get && !descriptor.set && keeps(property))
      Object.defineProperty(target.prototype, property, descriptor);
}
