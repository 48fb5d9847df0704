import { Exclude, Expose, Type } from 'class-transformer';
import { AsDate, annotate, Dict, Mask } from 'express-advice';
import { describe, expect, test, vi } from 'vitest';
import { make, writing, written } from '../support/warned';

/** A class with these decorators, whose `toJSON` is given the object. */
function model(fields, toJSON, classDecorators = []) {
  class Row {
    toJSON() {
      return toJSON(this);
    }
  }
  return annotate(Object.defineProperty(Row, 'name', { value: 'Row' }), fields, classDecorators);
}

const respelt = (spell) => (self) => Object.fromEntries(Object.entries(self).map(([key, v]) => [spell(key), v]));
const snake = (key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

describe('a key is settled by its name first', () => {
  const fields = { passwordHash: [Exclude()], roleIds: [Exclude()], isAdmin: [Exclude()], cardNo: [Mask({ last: 2 })] };
  const data = { firstName: 'Ann', passwordHash: 'x', roleIds: [7, 42], isAdmin: false, cardNo: '4242' };

  test.for([
    ['snake case', snake],
    ['kebab case in capitals', (key) => snake(key).replaceAll('_', '-').toUpperCase()],
    ['Pascal case', (key) => key[0].toUpperCase() + key.slice(1)],
  ])('a hidden or masked field stays so in %s, with no report and one call', async ([, spell]) => {
    const toJSON = vi.fn(respelt(spell));
    expect(await writing(make(model(fields, toJSON), data))).toEqual({
      json: { [spell('firstName')]: 'Ann', [spell('cardNo')]: '**42' },
      warnings: [],
    });
    expect(toJSON).toHaveBeenCalledTimes(1);
  });

  test('so does what toJSON has computed under that name', async () => {
    const type = model(fields, (self) => ({ password_hash: `$${self.passwordHash}`, card_no: `No ${self.cardNo}` }));
    expect(await written(make(type, data))).toEqual({ card_no: '*****42' });
  });

  test('and a field that is out of view, under its wire name too', async () => {
    const type = model({ pay: [Expose({ groups: ['hr'], name: 'monthlyPay' })] }, () => ({ monthly_pay: 1, PAY: 2 }));
    expect(await written(make(type, { pay: 9 }))).toEqual({});
  });

  test("a visible field's exact name comes first, with or without a decorator", async () => {
    const type = model({ userName: [Exclude()], username: [Expose()] }, (self) => ({ ...self, USERNAME: 'd' }));
    expect(await written(make(type, { userName: 'a', username: 'b', user_name: 'c' }))).toEqual({
      username: 'b',
      user_name: 'c',
    });
  });

  test("a visible field's own value leaves, though a hidden one equals it", async () => {
    const toJSON = vi.fn(respelt(snake));
    const row = make(model({ isAdmin: [Exclude()], cost: [Exclude()] }, toJSON), { isAdmin: true, cost: 1000 });
    expect(await writing(Object.assign(row, { isActive: true, listPrice: 1000 }))).toEqual({
      json: { is_active: true, list_price: 1000 },
      warnings: [],
    });
    expect(toJSON).toHaveBeenCalledTimes(1);
  });

  test('a closed class sends what it exposes in another spelling, and nothing else', async () => {
    const type = model({ firstName: [Expose()] }, respelt(snake), [Exclude()]);
    expect(await written(make(type, data))).toEqual({ first_name: 'Ann' });
  });
});

describe('a key that the class declares for toJSON to fill', () => {
  test('leaves without being compared', async () => {
    const toJSON = vi.fn((self) => ({ total: self.cost, isNew: true, info: { sum: self.cost, ids: [self.cost] } }));
    const type = model(
      { cost: [Exclude()], ok: [Exclude()], total: [Expose()], isNew: [Expose()], info: [Expose()] },
      toJSON,
    );
    expect(await writing(make(type, { cost: 1000, ok: true }))).toEqual({
      json: { total: 1000, isNew: true, info: { sum: 1000, ids: [1000] } },
      warnings: [],
    });
    expect(toJSON).toHaveBeenCalledTimes(1);
  });

  test('leaves though the field has a value of its own, which toJSON has changed', async () => {
    const type = model({ cost: [Exclude()], total: [Expose()] }, ({ total }) => ({ total: total + 190 }));
    expect(await writing(make(type, { cost: 1190, total: 1000 }))).toEqual({ json: { total: 1190 }, warnings: [] });
  });

  test("but a hidden value does not take the place of the field's own", async () => {
    const type = model({ email: [Exclude()], name: [Expose()] }, ({ name, email }) => ({ name: name ?? email }));
    expect(await written(make(type, { name: null, email: 'ann@example.com' }))).toEqual({});
  });

  test("does not give away what a child's copy moves there", async () => {
    const member = make(annotate(class {}, { pin: [Exclude()] }), { id: 1, name: 'Ann', pin: 'secret' });
    const type = model({ borrower: [Expose()] }, (self) => ({
      borrower: { ...self.member, code: self.member.pin, n: 2 },
    }));
    expect(await written(make(type, { member }))).toEqual({ borrower: { id: 1, name: 'Ann', n: 2 } });
  });

  test('keeps its mask, and a child that is copied there keeps its secrets', async () => {
    const User = annotate(class {}, { password: [Exclude()] });
    const type = model({ author: [Expose()], hint: [Expose(), Mask()] }, ({ user }) => ({
      author: { ...user },
      hint: 'abc',
    }));
    expect(await written(make(type, { user: make(User, { password: 'hunter2' }) }))).toEqual({
      author: {},
      hint: '***',
    });
  });
});

describe('a key that toJSON has made up', () => {
  test('is reported once, where the class hides something', async () => {
    const toJSON = ({ name, friend }) => ({ name: name.toUpperCase(), initial: name[0], pal: friend });
    const rows = (fields) => ['Ann', 'Bo'].map((name) => make(model(fields, toJSON), { name, friend: { id: 1 } }));
    expect((await writing(rows({ pin: [Mask()] }))).warnings).toEqual([
      expect.stringMatching(
        /^Row: toJSON gives "initial", which is no field.*declare it with @Expose\(\).*use returns$/,
      ),
    ]);
    expect((await writing(rows({ name: [Expose()] }))).warnings).toEqual([]);
  });

  test('keys that are made of data are reported only a few times', async () => {
    const type = model({ pin: [Exclude()] }, ({ n }) => ({ [`day${n}`]: 'x' }));
    const { json, warnings } = await writing(Array.from({ length: 600 }, (_, n) => make(type, { n })));
    expect([json.at(-1), warnings.length]).toEqual([{ day599: 'x' }, 20]);
  });

  test('a number is no masked text, unless toJSON has converted that text', async () => {
    const type = model({ last4: [Mask({ last: 1 })] }, (self) => ({
      year: self.at.getUTCFullYear(),
      code: Number(self.last4),
    }));
    expect(await written(make(type, { last4: '2024', at: new Date('2024-03-05') }))).toEqual({
      year: 2024,
      code: '***4',
    });
  });

  test.for([true, false])('what is computed from one hidden field is not taken for another: %s', async (verified) => {
    const type = model({ role: [Exclude()], verified: [Exclude()], tries: [Exclude()] }, (self) => ({
      canEdit: self.role === 'admin',
      level: self.role === 'admin' ? 1 : 0,
      isGuest: self.role === 'guest',
      ok: self.verified,
      n: self.tries,
    }));
    expect(await written(make(type, { role: 'admin', verified, tries: 1 }))).toEqual({
      canEdit: true,
      level: 1,
      isGuest: false,
    });
  });

  test('a hidden value is found though only some callers are given it', async () => {
    const type = model({ role: [Exclude()], pin: [Exclude()] }, ({ role, pin }) => ({ n: role === 'admin' ? pin : 0 }));
    expect(await written(make(type, { role: 'admin', pin: 77 }))).toEqual({});
  });

  test('the short items of a hidden list are found', async () => {
    const type = model({ roleIds: [Exclude()] }, ({ roleIds }) => ({
      main: roleIds[0],
      data: { role_ids: [...roleIds] },
    }));
    expect(await written(make(type, { roleIds: [7, 42] }))).toEqual({ data: {} });
  });

  test('a hidden value under its own name stays hidden, though a visible field of another name equals it', async () => {
    const type = model({ unitCost: [Exclude()] }, (self) => ({ info: respelt(snake)(self) }));
    expect(await written(make(type, { unitCost: 1000, listPrice: 1000 }))).toEqual({ info: { list_price: 1000 } });
  });

  test('a record that looks like a closed child keeps its other keys, but none of that child', async () => {
    const Customer = annotate(class {}, { id: [Expose()], name: [Expose()] }, [Exclude()]);
    const type = model({}, ({ customer, city }) => ({
      shipTo: { id: customer.id, name: customer.name, city },
      buyer: { ...customer, pw: customer.hash },
    }));
    const customer = make(Customer, { id: 7, name: 'Ann', hash: 'secret', level: 1 });
    expect(await written(make(type, { customer, city: 'Bonn' }))).toEqual({
      shipTo: { id: 7, name: 'Ann', city: 'Bonn' },
      buyer: { id: 7, name: 'Ann' },
    });
  });

  test('a short value behind a getter is found, and a private field spoils no other key', async () => {
    class Lock {
      #pin = 427;
      @Exclude() get pin() {
        return this.#pin;
      }
    }
    const toJSON = function () {
      return { code: this.pin, floor: 427 };
    };
    const lock = Object.assign(class extends Lock {}.prototype, { toJSON }).constructor;
    expect(await written(new lock())).toEqual({ floor: 427 });
  });

  test("a child's hidden value is found where it is all that toJSON gives", async () => {
    const key = make(annotate(class {}, { token: [Exclude()] }), { token: 'secret' });
    expect(
      await written({
        key: make(
          model({}, (self) => self.key.token),
          { key },
        ),
      }),
    ).toEqual({});
  });

  test('a moved value is found though a visible field equals it, and that field may be moved', async () => {
    const type = model({ cardNo: [Mask()] }, ({ cardNo, price }) => ({ card: cardNo, sum: price }));
    expect(await written(make(type, { cardNo: '1000', price: 1000 }))).toEqual({ card: '****', sum: 1000 });
    const asText = model({ cardNo: [Mask()] }, ({ name }) => ({ title: name }));
    expect(await written(make(asText, { cardNo: '1000', name: '1000' }))).toEqual({ title: '1000' });
  });

  test('a short value that a hidden child hides is found', async () => {
    const owner = make(annotate(class {}, { isAdmin: [Exclude()] }), { isAdmin: true });
    const type = model({ owner: [Exclude()] }, (self) => ({ admin: self.owner.isAdmin }));
    expect(await written(make(type, { owner }))).toEqual({});
  });

  test('a trial changes nothing of the real objects', async () => {
    const Child = annotate(class {}, { ok: [Exclude()] });
    const type = model({ ok: [Exclude()] }, (self) => ({ yes: true, all: self.children.length }));
    const children = Object.freeze([Object.freeze(make(Child, { ok: true }))]);
    const row = Object.freeze(make(type, { ok: true, children }));
    expect([await written(row), row.ok, children[0].ok]).toEqual([{ yes: true, all: 1 }, true, true]);
  });

  test('where no trial can be trusted, an equal value is left out', async () => {
    const User = annotate(class {}, { password: [Exclude()] });
    const users = [make(User, { password: 'hunter2' })];
    const closure = { users, toJSON: () => ({ first: users[0].password }) };
    const helped = make(
      model({}, (self) => ({ first: self.helper.real.users[0].password })),
      { users },
    );
    Object.defineProperty(helped, 'helper', { value: { real: helped } });
    const bound = make(
      model({}, (self) => ({ first: self.firstOf() })),
      { users, firstOf: () => users[0].password },
    );
    expect(await written([closure, helped, bound])).toEqual([{}, {}, {}]);
  });
});

describe('other rows', () => {
  const totals = ({ id, price, cost }) => ({ id, price, total: price * 2, margin: price - cost });
  const Order = model({ cost: [Exclude()] }, totals);
  const orders = (count, type = Order) =>
    Array.from({ length: count }, (_, id) => make(type, { id, price: 5000 + 500 * id, cost: 1000 * (id + 1) }));
  const alone = (rows) => Promise.all(rows.map((row) => written(row)));

  test.for([
    ['in a list', (rows) => rows],
    ['whose customer lists them all', (rows) => rows.map((row) => Object.assign(row, { customer: { orders: rows } }))],
    ['that point at each other', (rows) => rows.map((row, at) => Object.assign(row, { next: rows[at + 1] }))],
    [
      'that a page copies',
      (rows) =>
        make(
          model({}, () => rows.map((row) => row.toJSON())),
          { rows },
        ),
    ],
  ])('change nothing of a row: %s', async ([, arrange]) => {
    for (const count of [12, 100]) expect(await written(arrange(orders(count)))).toEqual(await alone(orders(count)));
  });

  test('change nothing of what a page computes for each', async () => {
    const Plain = annotate(class {}, { cost: [Exclude()] });
    const Page = model({}, ({ rows }) => rows.map(({ id, price }) => ({ key: id, total: price * 2 + 1000 })));
    for (const count of [8, 100]) {
      const rows = Array.from({ length: count }, (_, id) => make(Plain, { id, price: 500 * id, cost: 1000 * id }));
      expect(await written(make(Page, { rows }))).toEqual(rows.map(({ id }) => ({ key: id, total: 1000 * id + 1000 })));
    }
  });

  test('do not excuse a moved value by showing the same', async () => {
    const type = model({ pin: [Exclude()] }, ({ name, pin }) => ({ name, code: pin }));
    const rows = [make(type, { name: 'abcd', pin: 'efgh' }), make(type, { name: 'efgh', pin: 'abcd' })];
    expect(await written(rows)).toEqual([{ name: 'abcd' }, { name: 'efgh' }]);
  });

  test.for([3, 100])('keep their secrets from a toJSON that reaches for them: %i rows', async (count) => {
    const User = model({ password: [Exclude()], ok: [Exclude()] }, ({ team, boss }) => ({
      mates: team.members.map(({ name, password }) => ({ n: name, pw: password })),
      bossPw: boss.password,
      bossOk: boss.ok,
    }));
    const team = {};
    team.members = Array.from({ length: count }, (_, n) => make(User, { name: `u${n}`, password: `secret${n}`, team }));
    for (const user of team.members) Object.assign(user, { boss: team.members[0], ok: user === team.members[0] });
    const mates = team.members.map(({ name }) => ({ n: name }));
    expect(await written(team.members.slice(0, 3))).toEqual(Array(3).fill({ mates }));
  });

  test.for([
    ['a list', (rows) => rows],
    ['a list with a shared parent', (rows) => rows.map((row) => Object.assign(row, { parent: { rows } }))],
    ['a chain', (rows) => rows.map((row, at) => Object.assign(row, { previous: rows[at - 1] }))],
    [
      'a page',
      (rows) =>
        make(
          model({}, (self) => ({ data: self.rows.map((row) => row.toJSON()) })),
          { rows },
        ),
    ],
  ])('are read no more often as they grow in number: %s', async ([, arrange]) => {
    async function readsPerRow(count) {
      let reads = 0;
      const type = model({ cost: [Exclude()], ok: [Exclude()] }, (self) => ({
        id: self.id,
        info: { status: self.status, country: self.country },
        isNew: true,
      }));
      const rows = Array.from({ length: count }, (_, id) =>
        Object.defineProperty(make(type, { id, country: 'DE', cost: id, ok: true }), 'status', {
          enumerable: true,
          get: () => ++reads && 'paid',
        }),
      );
      await written(arrange(rows));
      return reads / count;
    }
    expect(await readsPerRow(2000)).toBeLessThanOrEqual((await readsPerRow(200)) * 1.1);
  });
});

test('a child under another key is written by its declared class', async () => {
  const Line = annotate(class {}, { cost: [Exclude()], kind: [Dict({ 1: 'One' })], at: [AsDate({ format: 'YYYY' })] });
  const type = model({ orderLines: [Type(() => Line)] }, ({ orderLines }) => ({
    order_lines: orderLines.map((line) => ({ ...line })),
    items: orderLines,
  }));
  const lines = [{ kind: 1, kindName: 'One', at: '1970' }];
  expect(await writing(make(type, { orderLines: [{ cost: 1, kind: 1, at: new Date(0) }] }))).toEqual({
    json: { order_lines: lines, items: lines },
    warnings: [],
  });
});

test("a child's own toJSON may change values, and its copy is still known under another key", async () => {
  const User = model({ iban: [Mask({ last: 2 })] }, (self) => ({ ...self, iban: self.iban.replace(/..../g, '$& ') }));
  const seller = make(User, { id: 1, name: 'Ann', iban: 'DE893704' });
  const order = make(
    model({}, (self) => ({ vendor: self.seller.toJSON() })),
    { seller },
  );
  expect(await written(order)).toEqual({ vendor: { id: 1, name: 'Ann', iban: '********4 ' } });
});

test('in a sorted list of several classes, each copy is written by its own', async () => {
  const User = annotate(class {}, { cost: [Exclude()], phone: [Mask()] });
  const shop = { id: 2, cost: 5, phone: '34' };
  const rows = [make(User, { id: 1, cost: 4, phone: '12' }), make(class Shop {}, shop)];
  const page = make(
    model({}, (self) => ({ rows: self.rows.map((row) => ({ ...row })).reverse() })),
    { rows },
  );
  expect(await written(page)).toEqual({ rows: [shop, { id: 1, phone: '**' }] });
});

test('a getter that gives a child of another field does not lift what governs that child', async () => {
  const type = model({ 'cards.no': [Mask()] }, (self) => structuredClone({ first: self.first, all: self.all }));
  Object.defineProperties(type.prototype, {
    first: {
      get() {
        return this.cards[0];
      },
    },
    all: {
      get() {
        return [...this.cards];
      },
    },
  });
  expect(await written(make(type, { cards: [{ no: '42' }] }))).toEqual({ first: { no: '**' }, all: [{ no: '**' }] });
});
