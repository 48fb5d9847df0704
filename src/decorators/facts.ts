import { DefinitionError, within } from '../base/options';
import { type Class, type Fields, lineageOf, memo } from '../base/values';
import { warningOnce } from '../base/warnings';
import type { FieldContext, Kind } from '../kinds/kind';
import type { Mask } from '../kinds/mask';
import { leaveCarrier } from './carriers';
import { claim, sharedInFamily } from './copies';
import type { DescribeOptions } from './describe';
import { foreignProperties, listedProperties } from './foreign';
import type { DictFacts } from './labels';
import type { Inclusion, NamingStrategy } from './naming';

export type Container = { is: 'set' } | { is: 'map'; keys: Kind | undefined; plain: boolean };

/** What our decorators say about one field. Each fact has one decorator, and a subclass may replace it. */
export interface FieldFacts {
  /** `child` is the class that `@AsObject` names. */
  conversion?: { kind: Kind; each: boolean; child?: () => Class };
  container?: Container;
  dicts?: readonly DictFacts[];
  column?: { title?: string; width?: number };
  i18n?: true;
  mask?: Mask;
  aliases?: readonly string[];
  include?: Inclusion;
  jsonValue?: true;
  unwrapped?: { prefix: string };
  /** `bound` has the fields that come before this one. */
  injected?: (context: FieldContext, bound: Fields) => unknown;
}

export interface ClassFacts {
  readonly fields: Map<string, FieldFacts>;
  /** For each of our fields, the fields that other libraries' decorators had declared before it. */
  readonly earlier: Map<string, readonly string[]>;
  /** By property, and under `undefined` for the class. They are apart from `fields`, because they declare nothing. */
  descriptions?: Map<string | undefined, DescribeOptions>;
  naming?: NamingStrategy;
  include?: Inclusion;
}

/** What `AsInt()`, `Dict()` and the like return: a decorator for a field, a getter or a method. */
export type FieldDecorator = (target: object, property: string | symbol) => void;

export const REPEATED = 'the field already has a decorator of this sort; keep one';

/** For each class, what each copy of the family has recorded. After a reload, a later copy may decorate a class again. */
const registry = sharedInFamily('facts', () => new WeakMap<Class, Map<object, ClassFacts>>());
const sealedInFamily = sharedInFamily('sealed', () => new WeakSet<Class>());
const sealed = new WeakSet<Class>();
const THIS_COPY = {};
const warn = warningOnce();

export function ownFacts(type: Class): ClassFacts | undefined {
  const all = [...(registry.get(type)?.values() ?? [])];
  return all.length > 1 ? all.reduce(overlaid) : all[0];
}

function overlaid(first: ClassFacts, second: ClassFacts): ClassFacts {
  const fields = new Map(first.fields);
  for (const [property, facts] of second.fields) fields.set(property, { ...fields.get(property), ...facts });
  const descriptions = new Map([...(first.descriptions ?? []), ...(second.descriptions ?? [])]);
  return { ...first, ...second, fields, descriptions, earlier: new Map([...first.earlier, ...second.earlier]) };
}

/** Notes that a plan was made from this class, after which a new fact would be silently ignored. */
export function seal(type: Class): void {
  sealed.add(type);
  sealedInFamily.add(type);
}

export function openFacts(type: Class): ClassFacts {
  if (sealed.has(type))
    throw new DefinitionError('the class is already in use; decorate it before any route or mapper sees it');
  return memo(
    memo(registry, type, () => new Map()),
    THIS_COPY,
    () => ({ fields: new Map(), earlier: new Map() }),
  );
}

/** The copy that has planned the class may be one that a reload has replaced, so this is no error. */
function announce(type: Class, record: string): void {
  if (claim(type, record) && sealedInFamily.has(type))
    warn(`${type.name} is already in use by another copy of express-advice, which will not see its new ${record}`);
}

/** Records a fact of a whole class. A mapped type copies field by field, so each field carries it. */
export function recordOnClass(type: Class, facts: Pick<ClassFacts, 'naming' | 'include'>): void {
  Object.assign(openFacts(type), facts);
  for (const key of Object.keys(facts)) announce(type, `${key} of the class`);
  for (const property of lineageOf(type).flatMap(listedProperties)) leaveCarrier(type, property);
}

/** Makes a decorator for a field. `record` runs when the class is defined, so its mistakes name the field. */
export function onField(name: string, record: (type: Class, property: string) => void): FieldDecorator {
  return (target, property) => {
    if (typeof property === 'object') {
      throw new DefinitionError(
        'set "experimentalDecorators": true in tsconfig.json; standard decorators are not supported',
        `@${name}`,
      );
    }
    const type = (typeof target === 'function' ? target : target.constructor) as Class;
    within(`${type.name}.${String(property)} @${name}`, () => {
      if (typeof target === 'function' || typeof property !== 'string') {
        throw new DefinitionError('put it on an instance field that is named by a string');
      }
      record(type, property);
    });
  };
}

/** Makes a decorator that declares a field, and records one fact of it. */
export function recording<Key extends keyof FieldFacts>(
  name: string,
  key: Key,
  define: (earlier: FieldFacts[Key]) => FieldFacts[Key],
): FieldDecorator {
  return onField(name, (type, property) => {
    const { fields, earlier } = openFacts(type);
    memo(earlier, property, () =>
      foreignProperties(type)
        .flat()
        .filter((other) => other !== property),
    );
    const facts = memo(fields, property, (): FieldFacts => ({}));
    if (facts[key] && key !== 'dicts') throw new DefinitionError(REPEATED);
    facts[key] = define(facts[key]);
    announce(type, `${key} of ${property}`);
    leaveCarrier(type, property);
  });
}
