import { Expose, Type } from 'class-transformer';
import { IsEmail, IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import {
  As,
  AsDate,
  AsDecimal,
  AsInt,
  AsLong,
  AsMap,
  AsSet,
  AsString,
  annotate,
  createMapper,
  Dict,
  JsonValue,
  Unwrapped,
} from 'express-advice';
import { describe, expect, test } from 'vitest';
import { codesOf, field } from '../support/mapping';

const mapper = createMapper();

async function roundTrip(wire, type, options = { unknownFields: 'reject' }) {
  const bound = await mapper.read(wire, type, options);
  expect(await mapper.stringify(bound)).toBe(JSON.stringify(wire));
  expect(await mapper.stringify(bound, { type })).toBe(JSON.stringify(wire));
  return bound;
}

describe('subtypes', () => {
  class Payment {
    @AsDecimal({ scale: 2 }) amount;
  }
  class Card extends Payment {
    @IsString() last4;
  }
  class Cash extends Payment {}
  const subTypes = [
    { name: 'card', value: Card },
    { name: 'cash', value: Cash },
  ];
  class Till {
    @Type(() => Payment, { discriminator: { property: 'kind', subTypes } }) @ValidateNested() payments;
  }

  test('are chosen by the discriminator, in lists too', async () => {
    const till = await roundTrip(
      {
        payments: [
          { kind: 'card', amount: '1.00', last4: '4242' },
          { kind: 'cash', amount: '2.00' },
        ],
      },
      Till,
    );
    expect(till.payments.map((payment) => payment.constructor)).toEqual([Card, Cash]);
    expect(await codesOf(mapper.read({ payments: { kind: 'card', amount: 1 } }, Till))).toEqual([
      'payments.last4 isString',
    ]);
  });

  test.each(['Payment', 'Card', 'constructor', '__proto__', undefined, {}])(
    '%j is no registered name',
    async (kind) => {
      expect(await codesOf(mapper.read({ payments: [{ kind, amount: 1 }] }, Till))).toEqual([
        'payments[0].kind subtype',
      ]);
    },
  );

  test('a plain row is written by its discriminator', async () => {
    expect(await mapper.write({ payments: [{ kind: 'cash', amount: 2, last4: 'x' }] }, { type: Till })).toEqual({
      payments: [{ kind: 'cash', amount: '2.00' }],
    });
    await expect(mapper.write({ payments: [{ kind: 'gold' }] }, { type: Till })).rejects.toThrow(
      /payments\[0\]: its kind must be one of card, cash/,
    );
  });

  test('a @Type function may choose by the object', async () => {
    class Choice {
      @IsString() kind;
      @Type(({ object }) => (object.kind === 'card' ? Card : Cash)) @ValidateNested() payment;
    }
    expect((await roundTrip({ kind: 'card', payment: { amount: '1.00', last4: '1' } }, Choice)).payment).toBeInstanceOf(
      Card,
    );
  });
});

describe('maps and sets', () => {
  enum Size {
    Small = 1,
    Large = 2,
  }
  class Stock {
    @AsInt() @Min(0) count;
  }
  class Catalogue {
    @AsMap({ keys: Size, by: 'name' }) @AsDecimal({ scale: 2 }) prices;
    @AsMap({ plain: true }) @Type(() => Stock) @ValidateNested() stock;
    @AsSet() @AsLong() ids;
  }

  test('have typed keys and values', async () => {
    const bound = await roundTrip(
      { prices: { Large: '2.50' }, stock: { north: { count: 1 } }, ids: ['1', '2'] },
      Catalogue,
    );
    expect(bound).toEqual({
      prices: new Map([[Size.Large, '2.50']]),
      stock: { north: { count: 1 } },
      ids: new Set([1n, 2n]),
    });
  });

  test('name the key of each issue', async () => {
    const wire = { prices: { Huge: 1, Large: 'x', 2: 1 }, stock: { north: { count: -1 } }, ids: {} };
    expect((await codesOf(mapper.read(wire, Catalogue))).sort()).toEqual([
      'ids type',
      'prices.Huge enum',
      'prices.Large decimal',
      'prices.Large repeated',
      'stock.north.count min',
    ]);
  });

  test('take __proto__ as a key like any other', async () => {
    const { stock } = await mapper.parse('{"prices":{},"ids":[],"stock":{"__proto__":{"count":1}}}', Catalogue);
    expect([Object.keys(stock), stock.count]).toEqual([['__proto__'], undefined]);
  });

  test('are also known by a default value, or by emitted metadata', async () => {
    class Known {
      @Type(() => Stock) @ValidateNested() byName = new Map();
      @IsString({ each: true }) tags = new Set();
    }
    annotate(Known, { emitted: [ValidateNested(), Type(() => Stock), Reflect.metadata('design:type', Map)] });
    const bound = await roundTrip({ byName: { a: { count: 1 } }, tags: ['a'], emitted: { b: { count: 2 } } }, Known);
    expect([bound.byName.get('a'), bound.emitted.get('b'), bound.tags]).toEqual([
      expect.any(Stock),
      expect.any(Stock),
      new Set(['a']),
    ]);
  });
});

describe('@JsonValue', () => {
  class Id {
    @JsonValue() @AsLong() value;
  }
  class OrderId extends Id {}
  class Email {
    #address;
    constructor(address) {
      this.#address = address;
    }
    @JsonValue() @AsString({ case: 'lower' }) @IsEmail() get address() {
      return this.#address;
    }
  }
  class Contact {
    @Type(() => OrderId) orders;
    @Type(() => Email) @ValidateNested() email;
  }

  test('a wrapper travels as its one member, inherited or a getter', async () => {
    const contact = await roundTrip({ orders: ['7'], email: 'a@example.com' }, Contact);
    expect([contact.orders[0], contact.email.address]).toStrictEqual([
      Object.assign(new OrderId(), { value: 7n }),
      'a@example.com',
    ]);
    expect(await mapper.parse('9007199254740993', OrderId)).toEqual({ value: 9007199254740993n });
    expect(await mapper.write({ orders: [7] }, { type: Contact })).toEqual({ orders: ['7'] });
  });

  test("its issues are at the wrapper's place", async () => {
    expect(await codesOf(mapper.read({ orders: ['x'], email: 'x' }, Contact))).toEqual([
      'orders[0] long',
      'email isEmail',
    ]);
  });
});

describe('@Unwrapped', () => {
  class Address {
    @IsString() city;
    @Dict({ DE: 'Germany' }) @AsString() country;
  }
  class Parcel {
    @Unwrapped({ prefix: 'to_' }) @Type(() => Address) to;
    @AsInt() weight;
    @Unwrapped({ prefix: 'from_' }) @Type(() => Address) @IsOptional() from;
  }

  test("a child's fields and labels sit in the parent", async () => {
    const parcel = await roundTrip({ to_city: 'Bonn', to_country: 'DE', to_countryName: 'Germany', weight: 1 }, Parcel);
    expect(parcel).toEqual({ to: { city: 'Bonn', country: 'DE' }, weight: 1 });
    expect(await codesOf(mapper.read({ to_city: 1, weight: 1, from_city: 'x' }, Parcel))).toEqual([
      'to_city isString',
      'to_country required',
      'from_country required',
    ]);
  });
});

test('a class may hold itself', async () => {
  class Node {
    @AsInt() id;
    @Type(() => Node) @ValidateNested() children;
  }
  const tree = await roundTrip({ id: 1, children: [{ id: 2, children: [{ id: 3 }] }] }, Node);
  expect(tree.children[0].children[0]).toBeInstanceOf(Node);
});

test('a class may need constructor arguments, be frozen, and expose getters and methods', async () => {
  class Demanding {
    @AsInt() readonly id;
    constructor({ id }) {
      this.id = id;
    }
    @Expose() get twice() {
      return this.id * 2;
    }
    @Expose({ name: 'text' }) describe() {
      return `#${this.id}`;
    }
  }
  class Frozen {
    @AsInt() id = 0;
    @AsInt() other = 5;
    constructor() {
      Object.freeze(this);
    }
  }
  expect(await roundTrip({ id: 2, twice: 4, text: '#2' }, Demanding)).toBeInstanceOf(Demanding);
  expect(await mapper.read({ id: 2 }, Frozen)).toEqual({ id: 2, other: 5 });
});

test("a field's name is never code", async () => {
  const name = '"]; throw 1; // \u2028 `$` \\';
  await roundTrip({ [name]: 1 }, annotate(class {}, { [name]: [AsInt(), Min(1)] }));
});

describe('codecs', () => {
  class Point {
    constructor(
      public x,
      public y,
    ) {}
  }
  const point = {
    read(raw) {
      if (raw.length !== 2) throw new Error('two numbers are needed');
      return new Point(...raw.map(Number));
    },
    write: ({ x, y }) => [x, y],
  };

  test('@As reads and writes one field, with services', async () => {
    const shift = {
      read: (raw, { services }) => raw - services.salt,
      write: (value, { services }) => value + services.salt,
    };
    const { read, write } = field(As(shift, { each: true }), { services: { salt: 10 } });
    expect([await read([11]), await write([1])]).toEqual([[1], [11]]);
  });

  test('a plain Error is shown, and any other is kept for the app', async () => {
    const { refusal, read } = field(As(point));
    expect(await refusal([1])).toBe('value is not valid: two numbers are needed');
    expect(await read('ab').catch((error) => error)).toMatchObject({
      message: 'value is not valid',
      faults: [expect.any(TypeError)],
    });
  });

  test('a codec may fall back on the default, and recover when that refuses', async () => {
    const idOrName = {
      read(raw, context) {
        try {
          return context.read(raw, { id: BigInt });
        } catch {
          return context.read(raw, String);
        }
      },
    };
    const { parse } = field(As(idOrName));
    expect([await parse('{"id":9007199254740993}'), await parse('"me"')]).toEqual([{ id: 9007199254740993n }, 'me']);
    expect(await field(As({ read: (raw, { read }) => read(raw, BigInt) })).parse('9007199254740993')).toBe(
      9007199254740993n,
    );
    expect(await codesOf(field(As({ read: (raw, { read }) => read(raw, [Date]) })).read(['x']))).toEqual([
      'value[0] date',
    ]);
  });

  test('types serves a class wherever it appears', async () => {
    const types = new Map([
      [Point, point],
      [Date, { write: (date) => date.getTime() }],
    ]);
    const typed = createMapper({ types });
    class Pin {
      @Type(() => Point) at;
      @AsDate() seen;
    }
    const pin = await typed.read({ at: [1, 2], seen: '1970-01-01' }, Pin);
    expect(pin.at).toStrictEqual(new Point(1, 2));
    expect(await typed.write({ pin, loose: [new Point(3, 4), new Date(5)] })).toEqual({
      pin: { at: [1, 2], seen: '1970-01-01T00:00:00.000Z' },
      loose: [[3, 4], 5],
    });
  });

  test('a codec may unwrap a proxy and hand over to the default', async () => {
    class Lazy {
      constructor(public target) {}
    }
    class Customer {
      @AsLong() id = 7n;
    }
    class Sale {
      @Type(() => Customer) customer;
    }
    const typed = createMapper({
      types: [
        [Lazy, { write: (lazy, { write }) => write(lazy.target) }],
        [Customer, { write: (value, { write }) => ({ ...write(value), seen: true }) }],
      ],
    });
    expect(await typed.write([new Lazy(new Customer())])).toEqual([{ id: '7', seen: true }]);
    const unwrapping = createMapper({ types: [[Lazy, { write: (lazy, { write }) => write(lazy.target) }]] });
    expect(await unwrapping.write({ customer: new Lazy({ id: 7, secret: 1 }) }, { type: Sale })).toEqual({
      customer: { id: '7' },
    });
  });

  test('an async read is a clear error', async () => {
    await expect(field(As({ read: async () => 1 })).read(1)).rejects.toThrow(/must not be async/);
  });
});
