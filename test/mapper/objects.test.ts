import { Exclude, Expose, Type } from 'class-transformer';
import { IsOptional, IsString } from 'class-validator';
import { AsDate, AsDecimal, AsInt, AsString, annotate, createMapper, Dict, Mask, Unwrapped } from 'express-advice';
import { beforeEach, describe, expect, test } from 'vitest';

let warnings;
let mapper;
const mapperWith = (options) => createMapper({ onWarning: ({ message }) => warnings.push(message), ...options });
beforeEach(() => {
  warnings = [];
  mapper = mapperWith({});
});

class User {
  @AsInt() id = 1;
  @Exclude() password = 'hunter2';
  @Exclude() isAdmin = true;
  @Mask({ last: 2 }) phone = '12345';
  @AsDate({ format: 'YYYY' }) born = new Date(0);
}
const USER = { id: 1, phone: '***45', born: '1970' };
const withToJson = (toJSON, base = User) =>
  new (Object.assign(class extends base {}.prototype, { toJSON }).constructor)();

describe('under toJSON', () => {
  test('a closed class sends only what it exposes', async () => {
    @Exclude()
    class Account {
      @Expose() id = 1;
      hash = 'secret';
      toJSON() {
        return { ...this, extra: 1 };
      }
    }
    expect(await mapper.write(new Account())).toEqual({ id: 1 });
  });

  test('it is told its key, as by JSON.stringify, since that may decide how much it gives', async () => {
    const toJSON = (key) => ({ key });
    class Child {
      @Exclude() secret = 'secret';
    }
    Object.assign(Child.prototype, { toJSON });
    class Parent {
      @Type(() => Child) typed = new Child();
      @Type(() => Child) list = [new Child(), new Child()];
      @IsOptional() untyped = { toJSON };
      undeclared = { deep: [0, { toJSON }] };
    }
    const copying = withToJson(function () {
      return { ...this, moved: this.typed, items: [...this.list] };
    }, Parent);
    for (const value of [new Child(), new Parent(), copying])
      expect(await mapper.write(value)).toEqual(JSON.parse(JSON.stringify(value)));
    expect(await mapper.write({ later: Promise.resolve({ toJSON }), last: {} })).toEqual({
      later: { key: 'later' },
      last: {},
    });
  });

  test('a toJSON in what it gives is not called in its turn', async () => {
    const value = { toJSON: () => ({ id: 1, toJSON: () => ({ more: true }) }) };
    expect(await mapper.stringify([value])).toBe(JSON.stringify([value]));
  });

  test('a renamed field is still hidden or masked, and its loss is reported', async () => {
    const user = withToJson(function () {
      return {
        pw: this.password,
        admin: this.isAdmin,
        tel: this.phone,
        isNew: true,
        hasPassword: Boolean(this.password),
      };
    });
    expect(await mapper.write(user)).toEqual({ tel: '***45', isNew: true, hasPassword: true });
    expect(warnings.filter((warning) => !warning.includes('which is no field'))).toEqual([
      expect.stringMatching(/^pw is left out: .*@Expose/),
      expect.stringMatching(/^admin is/),
    ]);
  });

  test('so is one that it gives in the place of the whole object, or of another field', async () => {
    const card = withToJson(function () {
      return this.phone;
    });
    const swapped = withToJson(function () {
      return { id: this.password };
    });
    const parent = { card, toJSON: () => ({ card: card.toJSON() }) };
    expect(await mapper.write([card, parent, swapped])).toEqual(['***45', { card: '***45' }, {}]);
  });

  test('a value that it changed stays as it is, but for a mask', async () => {
    const user = withToJson(function () {
      return { born: 'long ago', phone: `+${this.phone}` };
    });
    expect(await mapper.write(user)).toEqual({ born: 'long ago', phone: '****45' });
  });

  test("a parent's copy of a child is written as the child, sorted, renamed or spread", async () => {
    class Team {
      lead = new User();
      users = [new User(), Object.assign(new User(), { id: 2, phone: '67890' })];
      toJSON() {
        return { boss: { ...this.lead }, users: this.users.map((user) => ({ ...user })).reverse(), ...this.lead };
      }
    }
    const { boss, users, ...spread } = (await mapper.write(new Team())) as never;
    expect([boss, users]).toEqual([USER, [{ ...USER, id: 2, phone: '***90' }, USER]]);
    expect(spread).toEqual({ id: 1, phone: '***45', born: '1970-01-01T00:00:00.000Z' });
  });

  test('one that is added after the class was first written is honoured', async () => {
    class Late extends User {}
    await mapper.write(new Late());
    Object.assign(Late.prototype, { toJSON: () => ({ id: 1 }) });
    expect(await mapper.write(new Late())).toEqual({ id: 1 });
  });
});

describe('the declared class and the own class both govern', () => {
  class Named {
    @AsInt() id;
    @Expose() phone;
  }

  test("a subclass's mask holds under its base as returns", async () => {
    const Discreet = annotate(class extends Named {}, { phone: [Mask()], id: [Exclude()] });
    expect(await mapper.write(Object.assign(new Discreet(), { id: 1, phone: '12' }), { type: Named })).toEqual({
      phone: '**',
    });
    expect(warnings).toEqual([]);
  });

  test("a closed base closes a subclass's instance where the base is declared", async () => {
    const Closed = annotate(class {}, { id: [Expose()] }, [Exclude()]);
    const Holder = annotate(class {}, { item: [Type(() => Closed)] });
    const item = Object.assign(new (class extends Closed {})(), { id: 1, hash: 'secret' });
    expect(await mapper.write(Object.assign(new Holder(), { item }))).toEqual({ item: { id: 1 } });
  });

  test('an unwrapped child of another class keeps its own secrets', async () => {
    class Flat {
      @Unwrapped({ prefix: 'user_' }) @Type(() => Named) user = new User();
    }
    expect(await mapper.write(new Flat())).toEqual({ user_id: 1, user_phone: '***45', user_born: '1970' });
  });

  test("the own class's @Type governs plain children", async () => {
    class Entity {
      @Type(() => User) owner = { id: 1, phone: '12345' };
    }
    const type = annotate(class {}, { owner: [Type(() => Named)] });
    expect(await mapper.write(new Entity(), { type })).toEqual({ owner: { id: 1, phone: '***45' } });
  });
});

test('what plain JSON would not read is not read, unless a decorator asks for it', async () => {
  class Guarded {
    #token = 'secret';
    @IsString() get token() {
      return this.#token;
    }
    set token(token) {
      this.#token = token;
    }
    @IsString() unlisted;
    _pin = '1234';
    @Mask() get pin() {
      return this._pin;
    }
  }
  const guarded = Object.defineProperty(new Guarded(), 'unlisted', { value: 'secret', enumerable: false });
  expect(await mapper.write(guarded)).toEqual({ pin: '****' });
});

test("a masked code is masked in its label too, and in a failure's report", async () => {
  const type = annotate(class {}, { card: [Mask(), Dict({ 1: 'One' })], fees: [Mask(), AsDecimal({ each: true })] });
  expect(await mapper.write({ card: '1,4242' }, { type })).toEqual({ card: '******', cardName: 'One,****' });
  await expect(mapper.write({ fees: ['secret'] }, { type })).rejects.toThrow(/^Cannot write fees\[0\]: .*"\*\*\*"$/);
});

test('a types codec is asked about a class that a kind or a list does not know', async () => {
  class Cents {
    constructor(readonly count) {}
  }
  class Bag {
    items = [new Cents(250)];
  }
  const types = [
    [Cents, { write: ({ count }) => count / 100 }],
    [Bag, { write: (bag, context) => context.write(bag.items) }],
  ];
  const type = annotate(class {}, { fee: [AsDecimal({ scale: 2 })], fees: [AsDecimal({ scale: 1, each: true })] });
  expect(await mapperWith({ types }).write({ fee: new Cents(250), fees: new Bag() }, { type })).toEqual({
    fee: '2.50',
    fees: ['2.5'],
  });
});

describe('nothing is lost in silence', () => {
  class Account {
    @AsString() userName;
    @IsOptional() nickName;
    @Expose() get initial() {
      return this.lastName?.[0];
    }
  }

  test('a required field that rows lack is reported once, and an optional one only for a near miss', async () => {
    await mapper.write([{}, {}], { type: [Account] });
    await mapper.write({ userName: 'a', nick_name: 'b' }, { type: Account });
    expect(warnings).toEqual([
      expect.stringMatching(/^Account.userName is not written: the row lacks it/),
      expect.stringMatching(/^Account.nickName is not written: the row has "nick_name" instead; set rowNaming/),
    ]);
  });

  test('rowNaming finds the keys, for getters too, and a property wins', async () => {
    const row = { user_name: 'a', nick_name: 'b', nickName: 'c', last_name: 'Doe' };
    const written = { userName: 'a', nickName: 'c', initial: 'D' };
    expect(await mapperWith({ rowNaming: 'snake_case' }).write(row, { type: Account })).toEqual(written);
    const rowNaming = (property) => property.toUpperCase();
    expect(await mapper.write({ ID: 1 }, { type: { id: Number }, rowNaming })).toEqual({ id: 1 });
    expect(warnings).toEqual([]);
  });

  test('a class that declares nothing is reported once', async () => {
    class Bare {}
    const model = new (class {
      toJSON = () => ({ a: 1 });
    })();
    expect(await mapper.write(model, { type: Bare })).toEqual({});
    expect([await mapper.write({ a: 1 }, { type: Bare }), await mapper.write([{}], { type: [Bare] })]).toEqual([
      {},
      [{}],
    ]);
    expect(warnings).toEqual([expect.stringMatching(/^Bare declares no field, so it is written as \{\}/)]);
  });

  test('an invalid date in a list is null for that value', async () => {
    const rows = [{ at: new Date(0) }, { at: new Date(Number.NaN) }, { at: new Date(Number.NaN) }];
    expect(await mapper.write({ rows })).toEqual({
      rows: [{ at: '1970-01-01T00:00:00.000Z' }, { at: null }, { at: null }],
    });
    expect(warnings).toEqual([expect.stringMatching(/^rows\[\].at is written as null/)]);
  });
});

test('limits.awaits counts only the promises that are found inside others', async () => {
  const limited = mapperWith({ limits: { awaits: 2 } });
  const promises = () => [1, 2, 3].map(async (n) => n);
  expect(await limited.write(promises())).toEqual([1, 2, 3]);
  await expect(limited.write({ rows: Promise.resolve(promises()) })).rejects.toThrow(
    /^Cannot write rows\[2\]: more than 2/,
  );
});
