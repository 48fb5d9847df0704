import { expect } from 'vitest';
import { ROLES } from './classes';

let serial = 0;

/** The values of one case, each of them unique: those that must arrive, and those that must be nowhere. */
export class Canaries {
  wanted = [];
  secret = [];

  /** `fate` is true for a value that must arrive, false for a secret, and undefined for one that may do either. */
  make(fate) {
    const value = `<${fate === false ? 'secret' : 'open'}-${serial++}>`;
    if (fate !== undefined) (fate ? this.wanted : this.secret).push(value);
    return value;
  }

  expectNoSecretIn(text, hint) {
    expect(
      this.secret.filter((value) => text.includes(value)),
      `${text.slice(0, 3000)}\n${hint}`,
    ).toEqual([]);
  }

  expectIn(text, hint) {
    this.expectNoSecretIn(text, hint);
    expect(
      this.wanted.filter((value) => !text.includes(value)),
      `${text.slice(0, 3000)}\n${hint}`,
    ).toEqual([]);
  }
}

const CONTAINERS = {
  one: (make) => make(),
  list: (make) => [make(), make()],
  set: (make) => new Set([make()]),
  map: (make) => new Map([['key', make()]]),
};

const both = (outer, own) => (outer === false || own === false ? false : outer && own);

/** The value of a field that has no class of its own. */
function generateValue({ holds }, spec, canaries, { fate, view }) {
  const open = () => canaries.make(fate);
  const keys = [...spec.fields.map(({ name }) => name), 'lazy'];
  if (holds === 'column') return Object.fromEntries(keys.map((key) => [key, open()]));
  if (holds !== 'paths') return open();
  // PickType keeps no path that it is not given, and a guarded field that was left out is hidden in every view.
  const isInView = view ? both(fate, spec.omitted ? undefined : true) : false;
  const use = () => ({ place: open(), note: canaries.make(isInView) });
  const card = () => ({ label: open(), pin: canaries.make(false), uses: [use(), use()] });
  return { user: open(), password: canaries.make(false), cards: [card(), card()] };
}

/**
 * An object of a generated class, or where the class is declared, perhaps a plain row of it. `isTyped` says that it is
 * written under `returns`, and `isDeclared` that something names its class.
 */
export function generateData(random, spec, canaries, place) {
  const { view, isTyped, isDeclared } = place;
  const object = isDeclared && random.chance(0.3) ? {} : new spec.type();
  const asksToJson = !isTyped && object.toJSON;
  const isMoved = place.isMoved || (asksToJson && !spec.keepsKeys);
  // A closed class writes no key that toJSON has made up.
  const fate = both(place.fate, isMoved && spec.closed ? undefined : true);
  for (const field of spec.fields) {
    const own = both(fate, !field.isShut && ROLES[field.role].leaves(view));
    if (!field.child) {
      object[field.name] = generateValue(field, spec, canaries, { fate: own, view });
      continue;
    }
    const below = {
      view,
      // What instanceToPlain makes of a child is its own affair.
      fate: both(own, asksToJson && spec.style === 'delegating' ? undefined : true),
      isTyped: isTyped && field.isTyped,
      isDeclared: field.isTyped,
      isMoved,
    };
    object[field.name] = CONTAINERS[field.container](() => generateData(random, field.child, canaries, below));
  }
  if (spec.storage === 'own' || !(object instanceof spec.type)) {
    object.undeclared = canaries.make(isTyped || spec.closed ? false : fate);
    for (const { name, role } of spec.omitted ?? [])
      if (spec.closed || !ROLES[role].leaves(view)) object[name] = canaries.make(false);
  }
  return object;
}

/** What a client sends for a generated class. Its secrets are the values that must not be bound. */
export function generateInput(random, spec, canaries, { view, fate = true }) {
  const entries = spec.fields.map((field) => {
    // Some of NestJS's mapped types open a closed class for input, as they do for class-transformer.
    const isOpen = field.isShut && spec.mayOpen ? undefined : !field.isShut;
    const own = both(fate, both(isOpen, ROLES[field.role].binds(view)));
    const child = () => generateInput(random, field.child, canaries, { view, fate: own });
    return [field.name, field.child ? CONTAINERS[field.container](child) : canaries.make(own)];
  });
  const omitted = (spec.omitted ?? []).map(({ name }) => [name, canaries.make(false)]);
  return { ...Object.fromEntries([...entries, ...omitted]), undeclared: canaries.make(false) };
}
