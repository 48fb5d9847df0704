import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsInt, IsString, ValidateBy, ValidateIf } from 'class-validator';
import {
  Alias,
  As,
  AsDate,
  AsInt,
  AsLocalDate,
  AsLong,
  AsMap,
  AsObject,
  AsString,
  annotate,
  createDictionary,
  createMapper,
  Describe,
  Dict,
  Include,
  Mask,
  OmitType,
  PartialType,
  Unwrapped,
} from 'express-advice';
import { describe, expect, test, vi } from 'vitest';
import { codesOf, field } from '../support/mapping';
import { make, written } from '../support/warned';

const mapper = createMapper();
const classWith = (fields) => annotate(class {}, fields);

describe('fields.md', () => {
  const refusing = (message) => ValidateBy({ name: 'refused', validator: { validate: () => false } }, { message });

  test('a codec is not called for null, in a list or a map either', async () => {
    const codec = { read: vi.fn(), write: vi.fn() };
    const [one, list, map] = [[As(codec)], [As(codec, { each: true })], [AsMap(), As(codec)]].map((on) => field(on));
    expect([await one.write(null), await list.write([null]), await map.write({ a: null })]).toEqual([
      null,
      [null],
      { a: null },
    ]);
    await Promise.all([one.refusal(null), list.refusal([null]), map.refusal({ a: null })]);
    expect([codec.read.mock.calls, codec.write.mock.calls]).toEqual([[], []]);
  });

  test("a codec's reason is left out for a hidden field", async () => {
    const read = (raw) => {
      throw new Error(`${raw} is too short`);
    };
    expect(await field([Mask(), As({ read })]).refusal('secret')).toBe('value is not valid');
  });

  test('a message function shows a changed copy of hidden text, and the hidden text of another field', async () => {
    expect(await field([Mask(), refusing(({ value }) => value.toUpperCase())]).refusal('secret')).toBe('SECRET');
    const type = classWith({ pin: [Mask()], again: [refusing(({ object }) => `not ${object.pin}`)] });
    await expect(mapper.read({ pin: '42', again: '' }, type)).rejects.toThrow('not 42');
  });
});

describe('dates.md', () => {
  test.for([
    ['UTC', {}, {}, '2024-03-05T10:00:00Z'],
    ["the app's zone", { timeZone: '+02:00' }, {}, '2024-03-05T08:00:00Z'],
    ["the field's zone", { timeZone: '+02:00' }, { timeZone: '+03:00' }, '2024-03-05T07:00:00Z'],
  ])("stored text is in %s, never in the request's", async ([, app, options, instant]) => {
    const type = classWith({ at: [AsDate(options)] });
    const { at } = await createMapper(app).write({ at: '2024-03-05 10:00:00' }, { type, timeZone: '+08:00' });
    expect(new Date(at)).toEqual(new Date(instant));
  });

  test.for(['-11:00', '+14:00'])('a day is not shifted to %s', async (timeZone) => {
    const { read, write } = field(AsLocalDate(), { timeZone });
    expect([await read('2024-03-05'), await write(new Date('2024-03-05'))]).toEqual(['2024-03-05', '2024-03-05']);
  });

  test.for(['yyyy-MM-DD', 'YYYY-MM-DD Q', 'YYYY-MM-DD hh:mm', 'YYYY-mm-DD', 'YYYYMD'])('%s is no pattern', (format) => {
    expect(() => field(AsDate({ format }))).toThrow(format);
  });

  test.for([
    '03/04/2024',
    1709632800,
    '2024-03-05 18:00 CST',
    '2024-02-30',
    'Mon, 05 Mar 2024 10:00:00 GMT',
    '2016-12-31T23:59:60Z',
  ])('%s is refused', async (sent) => {
    expect(await codesOf(field(AsDate()).read(sent))).toEqual([expect.stringMatching(/^value date/)]);
  });
});

describe('shapes.md', () => {
  const User = classWith({ password: [Exclude()] });
  const user = () => make(User, { name: 'Ann', password: 'secret' });

  test('an instance is protected in whatever holds it, but a copy by a transform or a codec is not', async () => {
    const holders = [[user()], new Set([user()]), new Map([['a', user()]]), Promise.resolve(user()), { toJSON: user }];
    const ann = { name: 'Ann' };
    expect(await written(holders)).toEqual([[ann], [ann], { a: ann }, ann, ann]);
    for (const copying of [Transform(({ value }) => ({ ...value })), As({ write: (value) => ({ ...value }) })])
      expect(await field(copying).write(user())).toEqual({ name: 'Ann', password: 'secret' });
  });

  test.for([
    ['@Expose', Expose(), true],
    ['@AsString', AsString(), true],
    ['@Include', Include('always'), true],
    ['@Alias', Alias('other'), true],
    ['@Describe', Describe('Title'), false],
    ['@IsString', IsString(), false],
    ['@Type', Type(() => String), false],
  ])('without returns, whether a getter with %s is sent', async ([, decorator, isSent]) => {
    class Row {
      get name() {
        return 'Ann';
      }
    }
    expect(await written(new (annotate(Row, { name: [decorator] }))())).toEqual(isSent ? { name: 'Ann' } : {});
  });

  test("a child's rules run, unless a condition or the groups switch them off", async () => {
    const Child = classWith({ name: [IsString()] });
    const off = ValidateIf(() => false);
    const child = [AsObject(() => Child)];
    const input = { child: { name: 1 } };
    expect(await codesOf(mapper.read(input, classWith({ child })))).toEqual(['child.name isString']);
    expect(await mapper.read(input, classWith({ child: [...child, off] }))).toEqual(input);
    expect(await mapper.read(input, classWith({ child }), { groups: ['other'] })).toEqual(input);
    const flat = classWith({ child: [Unwrapped(), Type(() => Child)] });
    expect(await codesOf(mapper.read({ name: 1 }, flat))).toEqual(['name isString']);
  });

  test('a naming passes over a class with no decorator', async () => {
    const rows = [class {}, User].map((type) => make(type, { fullName: 'Ann' }));
    expect(await written(rows, {}, { naming: 'snake_case' })).toEqual([{ fullName: 'Ann' }, { full_name: 'Ann' }]);
  });

  test("'reject' refuses a key that toJSON adds without declaring it", async () => {
    class Line {
      @AsInt() qty = 1;
      toJSON() {
        return { qty: this.qty, total: 5 };
      }
    }
    const back = mapper.read(await written(new Line()), Line, { unknownFields: 'reject' });
    expect(await codesOf(back)).toEqual(['total unknownField']);
  });

  test("'keep' never sets an excluded field, its storage, a method, a path into a field or a prototype", async () => {
    class Account {
      _role = 'user';
      @Exclude() get role() {
        return this._role;
      }
      set role(role) {
        this._role = role;
      }
      @Exclude() password = 'stored';
      @AsObject(() => User) owner;
      save() {}
    }
    const keys = ['role', '_role', 'password', 'password.a', 'owner.password', 'save', '__proto__', 'constructor'];
    const input = Object.fromEntries([['owner', {}], ...[...keys, 'note'].map((key) => [key, { sent: true }])]);
    const bound = await mapper.read(input, Account, { unknownFields: 'keep' });
    expect({ ...bound }).toEqual({ _role: 'user', password: 'stored', owner: {}, note: { sent: true } });
    expect(Object.getPrototypeOf(bound)).toBe(Account.prototype);
  });
});

describe('dictionaries.md', () => {
  async function askedFor(decorator, options) {
    const asked = [];
    const customer = (codes) => {
      asked.push(...codes);
      return [];
    };
    const dictionary = createDictionary({ lookups: { customer }, lookupsByLabel: { customer: () => [] } });
    await field([decorator, Dict('customer', options)], { dictionary }).refusal('Ann');
    return asked;
  }

  test('a lookup is not asked for a name if the field is converted to a number, but is under @IsInt()', async () => {
    const options = { acceptLabel: true, validate: true };
    expect([await askedFor(AsLong(), options), await askedFor(AsInt(), options)]).toEqual([[], []]);
    expect(await askedFor(IsInt(), options)).toEqual(['Ann']);
  });

  test('without acceptLabel, a lookup that throws on a code counts as down', async () => {
    const customer = (codes) => codes.map((code) => ({ code: BigInt(code), label: 'Ann' }));
    const dictionary = createDictionary({ lookups: { customer }, onError() {} });
    const { read } = field([AsString(), Dict('customer', { validate: true })], { dictionary });
    await expect(read('abc')).rejects.toMatchObject({ status: 503 });
  });
});

describe('fleet.md', () => {
  test('without publish and subscribe, an invalidation leaves the memory of another instance alone', async () => {
    const stored = new Map();
    const cache = { get: async (key) => stored.get(key), set: async (key, value) => void stored.set(key, value) };
    const labels = { 1: 'Old' };
    const [a, b] = [1, 2].map(() => createDictionary({ source: () => labels, cache }));
    await b.label('size', 1);
    labels[1] = 'New';
    await a.invalidate('size');
    expect([await a.label('size', 1), await b.label('size', 1)]).toEqual(['New', 'Old']);
  });

  test('an unreadable value is a miss, and is not reported', async () => {
    const onError = vi.fn();
    const cache = { get: async () => 'not JSON', set: async () => {} };
    const dictionary = createDictionary({ source: () => ({ 1: 'Small' }), cache, onError });
    expect([await dictionary.label('size', 1), onError.mock.calls]).toEqual(['Small', []]);
  });
});

describe('resource.md', () => {
  class Order {
    @AsInt() id = 1;
    @AsString() status = 'new';
    @Expose() summary() {
      return this.status;
    }
  }

  test('a derived class has no methods, but writes what an exposed one gives', async () => {
    const order = new (OmitType(Order, ['id']))();
    expect([order.summary, await written(order)]).toEqual([undefined, { status: 'new', summary: 'new' }]);
  });

  test('a partial drops the defaults of its original, but not those that its subclass adds', async () => {
    class Change extends PartialType(Order) {
      @AsString() reason = 'none';
    }
    expect({ ...(await mapper.read({}, Change)) }).toStrictEqual({ reason: 'none' });
  });
});

describe('standard-schema.md', () => {
  test.for(['params', 'headers', 'cookies'])('other keys of %s are stripped, whatever unknownFields says', (from) => {
    for (const unknownFields of ['keep', 'reject']) {
      const { validate } = mapper.schema(classWith({ id: [AsInt()] }), { from, unknownFields })['~standard'];
      expect(validate({ id: '1', other: '2' })).toEqual({ value: { id: 1 } });
    }
  });

  test('two different schemas of one mapper never share a name', () => {
    const children = [1, 2].map((n) =>
      classWith({ [`id${n}`]: [AsLong()], pay: [AsInt(), Expose({ groups: ['hr'] })] }),
    );
    const definitions = children.flatMap((Child) =>
      [{}, { view: 'hr' }, { from: 'query' }, { unknownFields: 'reject' }].flatMap((options) => {
        const { input, output } = mapper.schema(classWith({ child: [AsObject(() => Child)] }), options)['~standard']
          .jsonSchema;
        return [input, output].flatMap((convert) => Object.entries(convert({ target: 'draft-07' }).definitions));
      }),
    );
    const byName = Object.fromEntries(definitions);
    expect(Object.keys(byName).length).toBeGreaterThan(8);
    for (const [name, schema] of definitions) expect(schema).toEqual(byName[name]);
  });
});
