import { Exclude, Expose, instanceToPlain, Transform, Type } from 'class-transformer';
import { IsOptional, IsString, ValidateNested } from 'class-validator';
import { AsString, annotate, Dict, Injected, Mask } from 'express-advice';

/** For each role of a field: its decorators, and whether it may leave and be bound, in the admin's view or in none. */
export const ROLES = {
  checked: { decorators: () => [IsString(), IsOptional()], leaves: () => true, binds: () => true },
  converted: { decorators: () => [AsString()], leaves: () => true, binds: () => true },
  excluded: { decorators: () => [Exclude(), IsOptional()], leaves: () => false, binds: () => false },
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

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([key, v]) => [key, change(v)]));
const renamed = (object) => Object.fromEntries(Object.entries(object).map(([key, value]) => [`x${key}`, value]));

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

/** What a `@Transform` on a child makes of it. Each hands on the client's data. Only a root's is async, as a copy would not wait. */
const TRANSFORMS = [
  ({ obj, key }) => obj[key],
  ({ value }) => (Array.isArray(value) ? value.map((item) => ({ ...item })) : { ...value }),
  async ({ obj, key }) => structuredClone(obj[key]),
];

let serial = 0;

/**
 * Generates a class and its children. `derivations` are functions that make a class from another, and say which of its
 * fields they keep. A class for input has no `toJSON`, and declares its children.
 */
export function generateClass(random, { depth = 2, derivations = [], isInput = false }) {
  const closed = random.chance(0.15);
  const storage = isInput ? 'own' : random.pick(['own', 'own', 'own', 'underscore', 'attributes']);
  const fields = random.times(2, 5, (index) => ({
    name: `f${depth}${index}`,
    role: random.pick(Object.keys(ROLES)),
    isExposed: storage === 'underscore' || random.chance(closed ? 0.7 : 0.2),
  }));
  for (const index of depth > 0 ? random.times(0, 2, (each) => each) : []) {
    fields.push({
      name: `c${depth}${index}`,
      role: random.pick(
        ['readOnly', 'readOnly', 'readOnly', 'excluded', 'grouped'].map((role) =>
          isInput && role === 'readOnly' ? 'checked' : role,
        ),
      ),
      isExposed: true,
      child: generateClass(random, { depth: depth - 1, derivations, isInput }),
      isTyped: isInput || random.chance(0.6),
      container: random.pick(isInput ? ['one', 'list'] : ['one', 'one', 'list', 'list', 'set', 'map']),
    });
  }

  const Base = class {};
  const Model = class extends Base {};
  Object.defineProperty(Model, 'name', { value: `Model${serial++}` });
  for (const field of fields) {
    const { groups, decorators } = ROLES[field.role];
    const own = field.child && field.role === 'checked' ? [] : decorators();
    if (field.isExposed || groups) own.push(Expose({ groups }));
    if (field.isTyped) own.push(Type(() => field.child.type));
    if (isInput && field.child && random.chance(0.7)) own.push(ValidateNested(), IsOptional());
    if (isInput && field.child && random.chance(0.6))
      own.push(Transform(random.pick(TRANSFORMS.slice(0, depth + 1)), { toClassOnly: true }));
    annotate(random.pick([Base, Model]), { [field.name]: own });
    if (closed && !field.isExposed && !groups) field.isShut = true;
  }
  if (closed) annotate(Model, {}, [Exclude()]);

  let spec = { type: Model, fields, closed, storage };
  // PickType drops a class's own @Exclude(), for class-transformer too.
  for (let left = 4; left > 0 && derivations.length > 0 && !closed && random.chance(0.5); left--)
    spec = { ...spec, ...random.pick(derivations)(spec, random) };
  const style = isInput ? undefined : random.pick([...Array(8).fill(undefined), ...Object.keys(STYLES)]);
  return equip({ ...spec, style: storage !== 'own' && /same|delegating/.test(style) ? 'spread' : style });
}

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
  if (!style) return { ...spec, keepsKeys: true };
  const [keepsKeys, toJSON] = STYLES[style];
  define('toJSON', {
    value() {
      return toJSON(this);
    },
  });
  return { ...spec, keepsKeys };
}
