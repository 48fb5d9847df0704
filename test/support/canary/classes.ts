import { inherits } from 'node:util';
import { Exclude, Expose, instanceToPlain, Transform, Type } from 'class-transformer';
import { IsOptional, IsString, ValidateNested } from 'class-validator';
import { AsMap, AsObject, AsSet, AsString, annotate, Dict, Injected, Mask } from 'express-advice';
import { SPELLINGS } from './spellings';

/** For each role of a field: its decorators, and whether it may leave and be bound, in the admin's view or in none. */
export const ROLES = {
  checked: { decorators: () => [IsString(), IsOptional()], leaves: () => true, binds: () => true },
  converted: { decorators: () => [AsString()], leaves: () => true, binds: () => true },
  excluded: { decorators: () => [Exclude(), IsOptional()], leaves: () => false, binds: () => false },
  dropped: { decorators: () => [Exclude()], leaves: () => false, binds: () => false },
  writeOnly: { decorators: () => [Exclude({ toPlainOnly: true }), AsString()], leaves: () => false, binds: () => true },
  readOnly: { decorators: () => [Exclude({ toClassOnly: true })], leaves: () => true, binds: () => false },
  masked: { decorators: () => [Mask({ first: 1 })], leaves: () => false, binds: () => true },
  maskedByCaller: {
    // Without the header it throws.
    decorators: () => [Mask({ unless: ({ req }) => req.get('x-view').trim() === 'admin' })],
    leaves: (view) => !!view,
    binds: () => true,
  },
  maskedCode: { decorators: () => [Mask(), Dict({}, { missing: 'code' })], leaves: () => false, binds: () => true },
  grouped: { groups: ['admin'], decorators: () => [], leaves: (view) => !!view, binds: (view) => !!view },
  injected: { decorators: () => [Injected(() => 'ours'), IsString()], leaves: () => true, binds: () => false },
};

/** The roles that take no decorator but class-transformer's. */
const FOREIGN_ROLES = ['dropped', 'readOnly', 'grouped'];

/** What a generated class may have besides its fields. */
export const TRAITS = {
  prototype: 'a base class that only its prototype leads to',
  respelling: 'a toJSON that spells keys in another style',
  grouping: 'a toJSON that groups fields',
  column: "a JSON column with the class's keys, beside a lazy accessor",
  paths: 'dotted paths, through lists too',
  asObject: 'children that @AsObject names',
  closed: 'a closed original',
  foreign: "a closed original that has only class-transformer's decorators",
};

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([key, v]) => [key, change(v)]));
const mapKeys = (object, change) => Object.fromEntries(Object.entries(object).map(([key, v]) => [change(key), v]));
const renamed = (object) => mapKeys(object, (key) => `x${key}`);

/** The first field stays, and the others go into two records in turn. */
function grouped(object) {
  const [first, ...others] = Object.entries(object);
  const group = (side) => Object.fromEntries(others.filter((_, index) => index % 2 === side));
  return { ...Object.fromEntries(first ? [first] : []), info: group(0), more: { details: group(1) } };
}

/** All of an object's data, whatever its decorators say and wherever it is kept. */
const DATA = Symbol('data');

/** Copies children as Sequelize does, without asking their `toJSON`. */
export function deepCopy(value, change = (object) => object) {
  if (typeof value !== 'object' || value instanceof Promise) return value;
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, (item) => deepCopy(item, change));
  const data = value instanceof Map ? Object.fromEntries(value) : (value[DATA]?.() ?? value);
  return change(mapValues(data, (member) => deepCopy(member, change)));
}

/** Whether a style keeps the keys, and its `toJSON`. */
const STYLES = {
  same: [true, (self) => self],
  spread: [true, (self) => self[DATA]()],
  clone: [true, (self) => deepCopy(self)],
  reversed: [true, (self) => mapValues(deepCopy(self), (v) => (Array.isArray(v) ? v.toReversed() : v))],
  delegating: [true, (self) => instanceToPlain(self, { groups: ['admin'] })],
  renaming: [false, (self) => renamed(self[DATA]())],
  renamingCopies: [false, (self) => renamed(deepCopy(self))],
  renamingAll: [false, (self) => deepCopy(self, renamed)],
  nesting: [false, (self) => ({ data: deepCopy(self) })],
  listing: [false, (self) => Object.values(deepCopy(self))],
  wrapping: [false, (self) => ({ box: Object.assign(new (class Box {})(), deepCopy(self)) })],
};

const RESPELLING_STYLES = Object.fromEntries(
  Object.entries(SPELLINGS).flatMap(([name, spell]) => [
    [name, [false, (self) => mapKeys(self[DATA](), spell)]],
    [`${name} throughout`, [false, (self) => deepCopy(self, (object) => mapKeys(object, spell))]],
  ]),
);

const GROUPING_STYLES = {
  grouping: [false, (self) => grouped(self[DATA]())],
  groupingCopies: [false, (self) => grouped(deepCopy(self))],
};

/** What a `@Transform` on a child makes of it. Each hands on the client's data. Only a root's is async, as a copy would not wait. */
const TRANSFORMS = [
  ({ obj, key }) => obj[key],
  ({ value }) => (Array.isArray(value) ? value.map((item) => ({ ...item })) : { ...value }),
  async ({ obj, key }) => structuredClone(obj[key]),
];

let serial = 0;

/**
 * Generates a class and its children. `derivations` are functions that make a class from another, and say which of its
 * fields they keep. A class for input has no `toJSON`, and declares its children. With a `trait`, every class has that one
 * and no other; without, each has some by chance.
 */
export function generateClass(random, { depth = 2, derivations = [], isInput = false, trait = undefined }) {
  const has = (name) => (trait ? name === trait : random.chance(0.12));
  const isForeign = has('foreign');
  const closed = isForeign || has('closed');
  const storage = isInput ? 'own' : random.pick(['own', 'own', 'own', 'underscore', 'attributes']);
  const fields = random.times(2, 5, (index) => ({
    name: `someField${depth}${index}`,
    role: random.pick(isForeign ? FOREIGN_ROLES : Object.keys(ROLES)),
    isExposed: storage === 'underscore' || random.chance(closed ? 0.7 : 0.2),
  }));
  const record = (name, holds) => ({ name: `${name}${depth}`, role: 'readOnly', isExposed: true, holds });
  if (!isInput && has('column')) fields.push(record('jsonColumn', 'column'));
  if (!isInput && has('paths')) fields.push(record('localLogin', 'paths'));
  for (const index of depth > 0 ? random.times(0, 2, (each) => each) : []) {
    fields.push({
      name: `someChild${depth}${index}`,
      role: random.pick(
        ['readOnly', 'readOnly', 'readOnly', isForeign ? 'dropped' : 'excluded', 'grouped'].map((role) =>
          isInput && role === 'readOnly' ? 'checked' : role,
        ),
      ),
      isExposed: true,
      child: generateClass(random, { depth: depth - 1, derivations, isInput, trait }),
      isTyped: isInput || random.chance(0.6),
      // NestJS's mapped types would know of such a class by our decorator.
      isByAsObject: !isForeign && (trait ? trait === 'asObject' : random.chance(0.4)),
      container: random.pick(isInput ? ['one', 'list'] : ['one', 'one', 'list', 'list', 'set', 'map']),
    });
  }

  const isByPrototype = has('prototype');
  const Base = class {};
  const Model = isByPrototype ? class {} : class extends Base {};
  if (isByPrototype) inherits(Model, Base);
  Object.defineProperty(Model, 'name', { value: `Model${serial++}` });
  for (const field of fields) {
    const { groups, decorators } = ROLES[field.role];
    const own = field.child && field.role === 'checked' ? [] : decorators();
    if (field.isExposed || groups) own.push(Expose({ groups }));
    if (field.isTyped) own.push(...(field.isByAsObject ? asObject(field) : [Type(() => field.child.type)]));
    if (isInput && field.child && !field.isByAsObject && random.chance(0.7)) own.push(ValidateNested(), IsOptional());
    if (isInput && field.child && random.chance(0.6))
      own.push(Transform(random.pick(TRANSFORMS.slice(0, depth + 1)), { toClassOnly: true }));
    annotate(random.pick([Base, Model]), { [field.name]: own });
    if (field.holds === 'paths') annotate(random.pick([Base, Model]), pathsBelow(field.name));
    if (field.holds === 'column') annotate(Model, { lazy: [Exclude()] });
    if (closed && !field.isExposed && !groups) field.isShut = true;
  }
  if (closed) annotate(Model, {}, [Exclude()]);

  let spec = { type: Model, fields, closed, storage };
  // NestJS's mapped types find base classes by the constructors alone.
  const isDerivable = derivations.length > 0 && !isByPrototype;
  for (let left = 4; left > 0 && isDerivable && ((trait && closed && left === 4) || random.chance(0.5)); left--)
    spec = { ...spec, ...random.pick(derivations)(spec, random) };
  const styles = (has('respelling') && RESPELLING_STYLES) || (has('grouping') && GROUPING_STYLES);
  const choices = styles ? Object.keys(styles) : [...Array(8).fill(undefined), ...Object.keys(STYLES)];
  const style = isInput ? undefined : random.pick(choices);
  // Nor does instanceToPlain find such a base class, so of a closed class it would drop what the base exposes.
  const isUnfit = storage === 'own' ? closed && isByPrototype && style === 'delegating' : /same|delegating/.test(style);
  return equip({ ...spec, style: isUnfit ? 'spread' : style });
}

const asObject = ({ child, container }) => [
  AsObject(() => child.type, { each: container === 'list' }),
  ...({ set: [AsSet()], map: [AsMap()] }[container] ?? []),
];

const pathsBelow = (name) => ({
  [`${name}.password`]: [Exclude()],
  [`${name}.cards.pin`]: [Mask({ first: 1 })],
  [`${name}.cards.uses.note`]: [Expose({ groups: ['admin'] })],
});

/** What the lazy accessors have been asked for. */
export const lazyLoads = [];

/** Gives a class its accessors and its `toJSON`. */
function equip(spec) {
  const { type, fields, storage, style } = spec;
  const define = (key, descriptor) => Object.defineProperty(type.prototype, key, { configurable: true, ...descriptor });
  define(DATA, {
    value() {
      return storage === 'own' ? { ...this } : Object.fromEntries(fields.map(({ name }) => [name, this[name]]));
    },
  });
  for (const { name } of storage === 'own' ? [] : fields) {
    const key = storage === 'underscore' ? `_${name}` : name;
    const holderOf = (self) =>
      storage === 'underscore' ? self : Object.assign(self, { values: self.values ?? {} }).values;
    define(name, {
      get() {
        return holderOf(this)[key];
      },
      set(value) {
        holderOf(this)[key] = value;
      },
    });
  }
  if (fields.some(({ holds }) => holds === 'column')) {
    // As TypeORM's does, it looks for what it has loaded before it starts a query.
    define('lazy', {
      get() {
        return this.__lazy__ ?? Promise.resolve(lazyLoads.push(type.name));
      },
    });
  }
  if (!style) return { ...spec, keepsKeys: true };
  const [keepsKeys, toJSON] = STYLES[style] ?? RESPELLING_STYLES[style] ?? GROUPING_STYLES[style];
  define('toJSON', {
    value() {
      return toJSON(this);
    },
  });
  return { ...spec, keepsKeys };
}
