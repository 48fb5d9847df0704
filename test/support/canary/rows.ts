import { Exclude, Expose } from 'class-transformer';
import { annotate, Mask } from 'express-advice';

// Rows whose values are few and short, so that they collide. No search could find those, so a test foretells the whole answer.

const NAMES = ['isActive', 'roleIds', 'unitCost', 'zipCode', 'lastLogin', 'cardNo', 'nickName', 'taxRate'];

/** For each kind of column: a value, and something that a `toJSON` may compute from it. */
export const KINDS = {
  flag: { draw: (random) => random.chance(0.5), compute: (flag) => !flag },
  digit: { draw: (random) => random.int(0, 3), compute: (digit) => digit + 1 },
  code: { draw: (random) => random.pick(['a', 'de', 'DE', '7']), compute: (code) => code.toUpperCase() },
  amount: { draw: (random) => 1000 * random.int(1, 12), compute: (amount) => amount * 2 },
  word: { draw: (random) => `word${random.int(1, 9)}`, compute: (word) => `${word}0` },
  ids: { draw: (random) => random.times(1, 3, () => random.int(1, 9)), compute: (ids) => ids.length },
};

const GUARDS = {
  excluded: () => [Exclude()],
  'out of view': () => [Expose({ groups: ['admin'] })],
  masked: () => [Mask()],
};

/** Some columns, of which the first is visible and the second is not. */
export function generateColumns(random) {
  const start = random.int(0, NAMES.length - 1);
  return random.times(3, NAMES.length, (index) => {
    const kind = random.pick(Object.keys(KINDS));
    const guards = Object.keys(GUARDS).filter((guard) => guard !== 'masked' || /code|word/.test(kind));
    const guard = index === 1 || (index > 1 && random.chance(0.5)) ? random.pick(guards) : undefined;
    return { name: NAMES[(start + index) % NAMES.length], kind, guard };
  });
}

/** A masked value is unlike every hidden one, since in a group one that is both is left out rather than masked. */
export function drawRow(random, columns) {
  const draw = ({ kind, guard }) => (guard === 'masked' ? `${KINDS[kind].draw(random)}m` : KINDS[kind].draw(random));
  return Object.fromEntries(columns.map((column) => [column.name, draw(column)]));
}

/** Makes a class with these columns, as its own properties or behind accessors, and gives the function that makes its rows. */
export function rowMaker(random, columns, toJSON) {
  const storage = random.pick([undefined, undefined, 'dataValues', 'attributes']);
  class Row {
    constructor() {
      if (storage) this[storage] = {};
    }
    toJSON() {
      return toJSON(this);
    }
  }
  for (const { name, guard } of columns) {
    annotate(Row, { [name]: guard ? GUARDS[guard]() : random.pick([[], [Expose()]]) });
    if (!storage) continue;
    Object.defineProperty(Row.prototype, name, {
      get() {
        return this[storage][name];
      },
      set(value) {
        this[storage][name] = value;
      },
    });
  }
  return (values) => Object.assign(new Row(), values);
}
