import { Exclude, Expose, instanceToPlain, Type } from 'class-transformer';
import { IsString } from 'class-validator';
import { AsBoolean, AsDate, AsDecimal, AsInt, AsLong, createMapper, Dict, I18n, Include, Mask } from 'express-advice';
import { describe, expect, test } from 'vitest';

const mapper = createMapper();
const make = (type, fields) => Object.assign(new type(), fields);

class User {
  @AsLong() id;
  @Exclude() password;
  @Dict({ 1: 'Admin' }) role;
}

describe('without a type', () => {
  test('instances are found at any depth, and the data is not changed', async () => {
    const user = Object.freeze(make(User, { id: 1n, password: 'secret', role: 1 }));
    const written = { id: '1', role: 1, roleName: 'Admin' };
    const value = {
      page: { records: [[user]] },
      map: new Map([['k', user]]),
      set: new Set([user]),
      later: Promise.resolve(user),
    };
    expect(await mapper.write(value)).toStrictEqual({
      page: { records: [[written]] },
      map: { k: written },
      set: [written],
      later: written,
    });
  });

  test('a bigint is a string, a Date takes dateFormat, and all else is as in JSON.stringify', async () => {
    expect(await createMapper({ dateFormat: 'YYYY' }).write({ id: 2n ** 63n - 1n, total: 3, at: new Date(0) })).toEqual(
      { id: '9223372036854775807', total: 3, at: '1970' },
    );
    const odd = [
      { a: undefined, b: () => {}, c: Symbol(), d: Number.NaN },
      [undefined, () => {}],
      Buffer.from('a'),
      new URL('https://example.com'),
      Object('text'),
      /x/,
      new Error('x'),
      new Uint8Array(1),
      Object.create(null),
      { toJSON: () => ({ replaced: true }) },
      JSON.parse('{"__proto__":{"a":1},"constructor":2}'),
    ];
    expect(await mapper.stringify(odd)).toBe(JSON.stringify(odd));
  });

  test('undeclared properties stay in their places', async () => {
    class Entity {
      first = 1;
      @Dict({ 1: 'One' }) code = 1;
      middle = 2;
      codeName = 'stale';
      @AsLong() id = 3n;
    }
    expect(await mapper.stringify(new Entity())).toBe('{"first":1,"code":1,"codeName":"One","middle":2,"id":"3"}');
  });

  test('toJSON is honoured, but cannot bring back what is excluded or masked', async () => {
    class Spread extends User {
      @Mask() pin = '1234';
      toJSON() {
        return { ...this, added: 1n };
      }
    }
    class Delegating {
      @Expose({ name: 'wire' }) code = 1;
      toJSON() {
        return instanceToPlain(this);
      }
    }
    expect(await mapper.write([make(Spread, { password: 'secret' }), new Delegating()])).toEqual([
      { pin: '****', added: '1' },
      { wire: 1 },
    ]);
  });

  test("a subclass's exclusions hold where its base is declared", async () => {
    class Staff extends User {
      @Exclude() salary = 1;
    }
    class Team {
      @Type(() => User) lead = new Staff();
    }
    expect(await mapper.write(new Team())).toEqual({ lead: {} });
  });
});

describe('with a type', () => {
  class Line {
    @AsDecimal({ scale: 2 }) price;
    @AsInt() qty;
    @Expose() get isBulk() {
      return this.qty > 9;
    }
  }
  class Invoice {
    @AsLong() id;
    @AsDate() at;
    @AsBoolean() paid;
    @Type(() => Line) lines;
  }

  test('plain rows are converted, only declared fields leave, and getters are lent to them', async () => {
    const row = {
      secret: 1,
      lines: [{ price: 2.5, qty: '10', cost: 1 }],
      paid: 0,
      at: '2024-03-05 10:00:00+00',
      id: '9007199254740993',
    };
    expect(
      await mapper.stringify({ total: '1', rows: [row], more: 1 }, { type: { total: Number, rows: [Invoice] } }),
    ).toBe(
      '{"total":1,"rows":[{"id":"9007199254740993","at":"2024-03-05T10:00:00.000Z","paid":false,"lines":[{"price":"2.50","qty":10,"isBulk":true}]}]}',
    );
  });

  test('null stays null', async () => {
    expect(await mapper.write([null, { id: null }], { type: [Invoice] })).toStrictEqual([null, { id: null }]);
  });

  test('a value that cannot be written is an error that names the path', async () => {
    await expect(mapper.write([{ lines: [{}, { price: 'free' }] }], { type: [Invoice] })).rejects.toThrow(
      /^Cannot write \[0\].lines\[1\].price: it must be a decimal.*"free"/,
    );
    await expect(mapper.write([{}], { type: Invoice })).rejects.toThrow(/must be an object/);
    await expect(mapper.write({}, { type: [Invoice] })).rejects.toThrow(/must be a list/);
  });
});

test('a cycle is an error that names where it closes, and a shared object is none', async () => {
  const order = { customer: { orders: [] } };
  order.customer.orders.push(order);
  await expect(mapper.write({ order })).rejects.toThrow(
    'Cannot write order.customer.orders[0]: the value contains itself',
  );
  const shared = { n: 1 };
  let deep = [shared, shared];
  for (let level = 0; level < 100; level++) deep = [shared, deep];
  expect(await mapper.write(deep)).toEqual(deep);
});

test('fields keep the order of declaration across the three libraries, base class first', async () => {
  class Base {
    @IsString() a;
    @AsInt() b;
    @Expose() c;
    @AsInt() @IsString() d;
    @IsString() e;
  }
  class Child extends Base {
    @Expose() f;
    @AsInt() declare b;
  }
  expect(Object.keys(await mapper.write({ f: 1, e: 1, d: 1, c: 1, b: 1, a: 1 }, { type: Child })).join('')).toBe(
    'abcdef',
  );
});

test('include leaves out null or empty DTO fields, and a field wins over its class and the app', async () => {
  class Loose {
    @IsString() none = null;
    @IsString() empty = '';
    @AsInt({ each: true }) list = [];
    @AsInt() zero = 0;
    @Dict({}) code = 1;
    @Include('always') kept = null;
  }
  @Include('non-empty')
  class Tight extends Loose {}
  const nonNull = createMapper({ include: 'non-null' });
  expect(await nonNull.write({ plain: null, dto: new Loose() })).toStrictEqual({
    plain: null,
    dto: { empty: '', list: [], zero: 0, code: 1, kept: null },
  });
  expect(await nonNull.write(new Tight())).toStrictEqual({ zero: 0, code: 1, kept: null });
});

test('a field outside the view travels in neither direction, and leaves no label behind', async () => {
  class Staff {
    @AsInt() id;
    @Expose({ groups: ['admin'] }) @AsInt() @Dict({ 1: 'Senior' }) grade;
    @Expose({ groups: ['admin'], name: 'pay' }) salary;
    @Expose({ since: 2 }) fresh;
  }
  const staff = make(Staff, { id: 1, grade: 1, fresh: 1, gradeName: 'stale' });
  expect(await mapper.write(staff, { version: 1 })).toEqual({ id: 1 });
  expect(await mapper.write(staff, { view: 'admin' })).toEqual({ id: 1, grade: 1, gradeName: 'Senior', fresh: 1 });
  expect(await mapper.read({ id: 1, grade: 1, pay: 1 }, Staff)).toEqual({ id: 1 });
});

test('@I18n and labels given in place are written in the language', async () => {
  class Notice {
    @I18n() texts = ['hello', 'only.english', 'unknown', 'constructor'];
    @Dict({ 1: 'hello' }) kind = 1;
  }
  const messages = { en: { hello: 'Hello', 'only.english': 'English' }, de: { hello: 'Hallo' } };
  expect(await createMapper({ locales: ['en', 'de-DE'], messages }).write(new Notice(), { locale: 'de' })).toEqual({
    texts: ['Hallo', 'English', 'unknown', 'constructor'],
    kind: 1,
    kindName: 'Hallo',
  });
});
