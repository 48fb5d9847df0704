import { Exclude, Expose, instanceToPlain, plainToInstance, Transform, Type } from 'class-transformer';
import { ArrayMinSize, IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import {
  AsInt,
  AsJson,
  AsMap,
  AsObject,
  AsSet,
  annotate,
  createMapper,
  JsonValue,
  Mask,
  OmitType,
  PartialType,
  route,
  Unwrapped,
} from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { Column, csv } from 'express-advice/sheets';
import { describe, expect, test } from 'vitest';
import { FORM, onBothVersions } from '../support/http';
import { codesOf, field } from '../support/mapping';
import { describedBy, expectValidDocument } from '../support/openapi';
import { CSV_TYPE } from '../support/sheets';

const mapper = createMapper({ onWarning() {} });

class Line {
  @AsInt() @Min(1) qty;
  @Exclude() cost;
  @Mask({ last: 1 }) code;
}
class Order {
  @AsObject(() => Line) first;
  @AsObject(() => Line, { each: true }) lines;
  @AsObject(() => Line) @IsOptional() gift;
}
const line = { qty: 1 };
const order = { first: line, lines: [line] };
const one = (...more) => [AsObject(() => Line), ...more];
const many = (...more) => [AsObject(() => Line, { each: true }), ...more];

describe('reading', () => {
  test('a child is an instance, converted and stripped', async () => {
    const bound = await mapper.read({ first: { qty: '2', cost: 1, other: 1 }, lines: [line], gift: null }, Order);
    expect(bound).toEqual({ first: { qty: 2 }, lines: [line], gift: null });
    expect([bound.first.constructor, bound.lines[0].constructor]).toEqual([Line, Line]);
  });

  test.for([
    [{ first: undefined, lines: undefined }, ['first required', 'lines required']],
    [{ first: null, lines: null }, ['first required', 'lines required']],
    [{ first: [line], lines: line }, ['first type', 'lines type']],
    [{ first: [], gift: [] }, ['first type', 'gift type']],
    [{ first: 'a', lines: 5, gift: false }, ['first type', 'lines type', 'gift type']],
    [{ lines: [[line], null, 5, []] }, ['lines[0] type', 'lines[1] required', 'lines[2] type', 'lines[3] type']],
    [
      { first: { qty: 0 }, lines: [line, { qty: 0 }, {}] },
      ['first.qty min', 'lines[1].qty min', 'lines[2].qty required'],
    ],
  ])('%j is refused', async ([change, codes]) => {
    expect(await codesOf(mapper.read({ ...order, ...change }, Order))).toEqual(codes);
  });

  test('the rules of a list run beside those of its items', async () => {
    expect(await codesOf(field(many(ArrayMinSize(2))).read([{ qty: 0 }]))).toEqual([
      'value arrayMinSize',
      'value[0].qty min',
    ]);
  });

  test.for([
    [one, 'text', 'value type'],
    [one, [line], 'value type'],
    [one, new Set([line]), 'value type'],
    [one, null, 'value required'],
    [one, { qty: 0 }, 'value.qty min'],
    [many, line, 'value type'],
    [many, [[line]], 'value[0] type'],
    [many, [line, null], 'value[1] required'],
    [many, [7], 'value[0] type'],
  ])('what a transform makes is held to the same shape: %#', async ([decorators, made, code]) => {
    const { read } = field(decorators(Transform(() => made)));
    expect(await codesOf(read(decorators === one ? line : [line]))).toEqual([code]);
  });

  test("so is the child of an instance that a parent's transform has made", async () => {
    const { read } = field([
      AsObject(() => Order),
      Transform(({ value }) => plainToInstance(Order, JSON.parse(value))),
    ]);
    expect((await read(JSON.stringify(order))).lines[0]).toBeInstanceOf(Line);
    expect(await codesOf(read('{"first":5,"lines":[[]]}'))).toEqual(['value.first type', 'value.lines[0] type']);
  });

  test('the old pair may stay on the field, and loosens nothing', async () => {
    const { read } = field(
      one(
        Type(() => Line),
        ValidateNested(),
      ),
    );
    expect(await read(line)).toBeInstanceOf(Line);
    for (const value of [[line], 'a']) expect(await codesOf(read(value))).toEqual(['value type']);
  });

  test('whitelist lets the field in, and goes on into the child', async () => {
    const strict = createMapper({ validatorOptions: { whitelist: true, forbidNonWhitelisted: true } });
    expect(await strict.read(order, Order)).toEqual(order);
    expect(await codesOf(strict.read({ ...order, lines: [{ qty: 1, x: 1 }] }, Order))).toEqual([
      'lines[0].x unknownField',
    ]);
  });

  test("a group reaches the child's rules, and a view its fields", async () => {
    class Pay {
      @IsString({ groups: ['create'] }) bank;
      @Expose({ groups: ['admin'] }) bonus;
    }
    const Staff = annotate(class {}, { pay: [AsObject(() => Pay)] });
    const staff = { pay: { bonus: 1 } };
    expect(await codesOf(mapper.read(staff, Staff, { groups: 'create' }))).toEqual(['pay.bank isString']);
    expect(await mapper.read(staff, Staff, { groups: 'update' })).toEqual({ pay: {} });
    expect(await mapper.write(staff, { type: Staff, view: 'admin' })).toEqual(staff);
    expect(await mapper.write(staff, { type: Staff })).toEqual({ pay: {} });
  });

  test('a class may refer to itself', async () => {
    class Tree {
      @IsString() name;
      @AsObject(() => Tree, { each: true }) children = [];
    }
    const tree = { name: 'a', children: [{ name: 'b', children: [{ name: 5 }] }] };
    expect(await codesOf(mapper.read(tree, Tree))).toEqual(['children[0].children[0].name isString']);
  });

  test('mapped types keep it', async () => {
    const Patch = PartialType(OmitType(Order, ['gift']));
    expect(await mapper.read({ gift: line }, Patch)).toEqual({});
    expect(await codesOf(mapper.read({ first: null, lines: [{ qty: 0 }] }, Patch))).toEqual([
      'first required',
      'lines[0].qty min',
    ]);
  });

  test('it names what a map or a set holds', async () => {
    expect(await field(one(AsSet())).read([line])).toEqual(new Set([line]));
    for (const plain of [true, false]) {
      const { read } = field(one(AsMap({ plain })));
      expect(await codesOf(read({ a: { qty: 0 }, b: null }))).toEqual(['value.a.qty min', 'value.b required']);
    }
  });

  test('a child may be unwrapped, or travel as one value', async () => {
    const Flat = annotate(class {}, { line: one(Unwrapped({ prefix: 'l_' })) });
    expect(await mapper.read({ l_qty: 1 }, Flat)).toEqual({ line });
    expect(await codesOf(mapper.read({ l_qty: 0 }, Flat))).toEqual(['l_qty min']);
    const Id = annotate(class {}, { id: [JsonValue(), AsInt()] });
    expect(await field(AsObject(() => Id)).read('7')).toEqual({ id: 7 });
    const coded = field(one(), { types: [[Line, { read: (raw) => `line ${raw}` }]] });
    expect(await coded.read(7)).toBe('line 7');
  });

  test('@Type may choose among its subclasses', async () => {
    class Gift extends Line {
      @IsString() note;
    }
    const discriminator = { property: 'kind', subTypes: [{ name: 'gift', value: Gift }] };
    const { read } = field(many(Type(() => Line, { discriminator })));
    expect((await read([{ kind: 'gift', qty: 1, note: 'a' }]))[0]).toBeInstanceOf(Gift);
    expect(await codesOf(read([{ kind: 'gift', qty: 1 }, null]))).toEqual([
      'value[0].note isString',
      'value[1] required',
    ]);
    expect(await field(one(Type(() => Gift))).read({ qty: 1, note: 'a' })).toBeInstanceOf(Gift);
  });
});

describe('writing', () => {
  const row = { qty: '2', cost: 9, code: 'abc' };
  const written = { qty: 2, code: '**c' };

  test('the class governs a plain row, with or without a type', async () => {
    const data = { first: row, lines: [row], gift: null };
    const expected = { first: written, lines: [written], gift: null };
    expect(await mapper.write(data, { type: Order })).toEqual(expected);
    expect(await mapper.write(Object.assign(new Order(), data))).toEqual(expected);
  });

  test('a list that is out of place fails under a type, and otherwise still hides', async () => {
    const data = { first: [row], lines: [[row]] };
    await expect(mapper.write(data, { type: Order })).rejects.toThrow(/first.*must be an object/);
    expect(await mapper.write(Object.assign(new Order(), data))).toEqual({
      first: [written],
      lines: [[written]],
    });
    expect(await field(one(Transform(({ value }) => [value]))).write(row)).toEqual([written]);
    const Stored = annotate(class {}, { line: [AsJson(() => Line)] });
    expect(await mapper.write(Object.assign(new Stored(), { line: [row] }))).toEqual({ line: [written] });
  });

  test('class-transformer gives what it would without the decorator', () => {
    const data = { first: row, lines: [row] };
    expect(instanceToPlain(Object.assign(new Order(), data))).toEqual(data);
    expect(instanceToPlain(Object.assign(new Order(), data), { strategy: 'excludeAll' })).toEqual({});
  });
});

test.for([
  [() => AsObject(undefined), /Holder.value @AsObject: the type must be a function/],
  [() => AsObject(Line), /Holder.value: pass a function that returns the type/],
  [() => AsObject(() => undefined), /Holder.value: the type is undefined/],
  [() => AsObject(() => [Line]), /Holder.value: .*\{ each: true \}/],
  [() => AsObject(() => String), /Holder.value: @AsObject needs a class of your own/],
  [() => AsObject(() => Object), /Holder.value: @AsObject needs a class of your own/],
  [() => AsObject(() => Line, { many: true }), /unknown option "many"/],
  [() => one(AsInt()), /already has a decorator of this sort/],
  [() => one(Type(() => Order)), /@AsObject names Line, so @Type may name only that class/],
  [() => many(Unwrapped()), /@Unwrapped\(\) needs/],
])('a mistake is named: %#', async ([decorators, message]) => {
  await expect(async () => field(decorators()).read(line)).rejects.toThrow(message);
});

onBothVersions('@AsObject', ({ serve }) => {
  const echo = (app) => {
    app.post(
      '/',
      route({ body: Order, returns: Order }, (req) => req.body),
    );
    app.get(
      '/',
      route({ query: Order, returns: Order }, (req) => req.query),
    );
  };

  test('a form and a query nest by brackets', async () => {
    const { get, post } = await serve({}, echo);
    for (const send of [(text) => get(`/?${text}`), (text) => post('/', text, FORM)]) {
      expect((await send('first[qty]=1&lines[0][qty]=2&lines[1][qty]=3&gift=')).json.data).toEqual({
        first: line,
        lines: [{ qty: 2 }, { qty: 3 }],
      });
      const { errors } = (await send('first[0][qty]=1&lines[0][0][qty]=2&lines[1][qty]=0&gift=a')).json;
      expect(errors.map(({ path }) => path)).toEqual(['first', 'lines[0]', 'lines[1].qty', 'gift']);
    }
  });

  test("a sheet's cell holds the child as JSON", async () => {
    const Row = annotate(class {}, { line: one(Column()), lines: many(Column()) });
    const { post } = await serve({}, (app) =>
      app.post(
        '/',
        route({ body: [Row], returns: [Row], formats: [csv()] }, (req) => req.body),
      ),
    );
    const file = 'line,lines\r\n"{""qty"":1}","[{""qty"":2}]"\r\n';
    expect((await post('/?format=csv', file, CSV_TYPE)).text).toContain(file);
  });

  test('OpenAPI says what is required, and what is a list', async () => {
    const client = await serve({}, echo);
    const document = openApi(client.app, { info: { title: 'a', version: '1' } });
    await expectValidDocument(document);
    const $ref = expect.stringMatching(/LineInput/);
    expect(document.components.schemas.OrderInput).toEqual({
      type: 'object',
      properties: {
        first: { $ref },
        lines: { type: 'array', items: { $ref } },
        gift: { anyOf: [{ $ref }, { type: 'null' }] },
      },
      required: ['first', 'lines'],
    });
    const full = { qty: 1, code: 'abc' };
    expect((await describedBy(document, client).post('/', { first: full, lines: [full], gift: null })).status).toBe(
      200,
    );
  });
});
