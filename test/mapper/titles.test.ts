import { Exclude, instanceToPlain, Transform, Type } from 'class-transformer';
import { IsEmail, IsOptional, IsString, Min, MinLength, ValidateBy } from 'class-validator';
import {
  Alias,
  AsDate,
  AsInt,
  AsLong,
  AsMap,
  AsObject,
  annotate,
  createMapper,
  Describe,
  IntersectionType,
  Mask,
  OmitType,
  PartialType,
  PickType,
  route,
  Unwrapped,
} from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { Column, csv, importOf, xlsx } from 'express-advice/sheets';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { field, issuesOf } from '../support/mapping';
import { expectValidDocument } from '../support/openapi';
import { CSV_TYPE, cellsOf } from '../support/sheets';

const mapper = createMapper({ onWarning() {} });
const messagesOf = async (value, type, options = {}, by = mapper) =>
  (await issuesOf(by.read(value, type, options))).map(({ message }) => message);

class Line {
  @Describe('Quantity') @AsInt() @Min(1) qty;
  @IsString() @IsOptional() note;
}
class Order {
  @Describe('E-mail') @IsEmail() email;
  @Describe('Lines') @AsObject(() => Line, { each: true }) lines = [];
  @AsObject(() => Line) @IsOptional() gift;
}
const email = 'a@example.com';
const LANGUAGES = {
  locales: ['en', 'zh'],
  messages: { en: { 'user.age': 'Age', 'age.help': 'In years' }, zh: { 'user.age': '年龄' } },
};

describe('a title in messages', () => {
  test('it names the field for our causes and for rules, and the path stays', async () => {
    const issues = await issuesOf(mapper.read({ email: 'x', lines: [{ qty: 'a' }, { qty: 0 }, {}, 5] }, Order));
    expect(issues.map(({ path, message }) => [path, message])).toEqual([
      ['email', 'E-mail must be an email'],
      ['lines[0].qty', 'Lines #1 › Quantity must be a whole number, not "a"'],
      ['lines[1].qty', 'Lines #2 › Quantity must not be less than 1'],
      ['lines[2].qty', 'Lines #3 › Quantity is required'],
      ['lines[3]', 'Lines #4 must be an object, not 5'],
    ]);
  });

  test('a step without a title keeps its key, and a path without any is worded as ever', async () => {
    const bad = { qty: 0, note: 5 };
    expect(await messagesOf({ email, lines: [{ ...bad, qty: 1 }], gift: bad }, Order)).toEqual([
      'Lines #1 › note must be a string',
      'gift › Quantity must not be less than 1',
      'note must be a string',
    ]);
    expect(await messagesOf([{ qty: 1 }, {}], [Line])).toEqual(['#2 › Quantity is required']);
  });

  test("a key of messages is in the caller's language", async () => {
    const User = annotate(class {}, { age: [Describe('user.age'), AsInt(), Min(1)] });
    const speaking = createMapper(LANGUAGES);
    expect(await messagesOf({}, User, {}, speaking)).toEqual(['Age is required']);
    for (const age of [0, 'a'])
      expect(await messagesOf({ age }, User, { locale: 'zh' }, speaking)).toEqual([expect.stringMatching(/^年龄/)]);
  });

  test("in a rule's own message, $property is the field's own title", async () => {
    const refusalOf = (message, options = {}) => {
      const Child = annotate(class {}, { name: [Describe('Name $value'), MinLength(2, { message })] });
      return field([Describe('Child'), AsObject(() => Child)], options).refusal({ name: 'a' });
    };
    expect(await refusalOf('Check your $property')).toBe('Check your Name $value');
    expect(await refusalOf(({ property }) => `${property}: $property`)).toBe('name: Name $value');
    expect(await refusalOf('short', { messages: { en: { short: '{field} is short' } } })).toBe(
      'Child › Name $value is short',
    );
  });

  test('it holds under an alias, a naming and a subtype, and for what is awaited', async () => {
    const Person = annotate(class {}, { firstName: [Describe('First name'), Alias('given'), AsInt()] });
    const snake = createMapper({ naming: 'snake_case' });
    for (const sent of [{ given: 'a' }, { first_name: 'a' }, { firstName: 1 }, { given: 1, first_name: 2 }])
      expect(await messagesOf(sent, Person, {}, snake)).toEqual([expect.stringMatching(/^First name /)]);
    const discriminator = { property: 'kind', subTypes: [{ name: 'line', value: Line }] };
    expect(await field(Type(() => Object, { discriminator })).refusal({ kind: 'line' })).toBe(
      'value › Quantity is required',
    );
    const isFree = ValidateBy({
      name: 'isFree',
      validator: { validate: async () => false, defaultMessage: () => '$property is taken' },
    });
    expect(await field([Describe('Login'), isFree]).refusal('a')).toBe('Login is taken');
    const late = [Describe('Line'), AsObject(() => Line), Transform(async () => ({ qty: 'a' }))];
    expect(await field(late).refusal({ qty: 1 })).toBe('Line › Quantity must be a whole number, not "a"');
  });

  test('the keys of a hidden map stay hidden', async () => {
    const prices = () => [Describe('Prices'), AsMap(), AsInt()];
    expect(await field(prices()).refusal({ tea: 'a' })).toBe('Prices › tea must be a whole number, not "a"');
    expect(await field([...prices(), Mask()]).refusal({ tea: 'a' })).toBe(
      'Prices › *** must be a whole number, not ***',
    );
  });

  test('a rule for each item is translated where the language can say "each"', async () => {
    const tags = () => [Describe('Tags'), IsString({ each: true })];
    const texts = { isString: '{field} has to be text' };
    expect(await field(tags()).refusal([1])).toBe('each value in Tags must be a string');
    expect(await field(tags(), { messages: { en: texts } }).refusal([1])).toBe('each value in Tags must be a string');
    expect(await field(tags(), { messages: { en: { ...texts, each: 'Each of {field}' } } }).refusal([1])).toBe(
      'Each of Tags has to be text',
    );
  });

  test('it survives inheritance and mapped types, and a subclass may replace it', async () => {
    class Sub extends Order {}
    const derived = [Sub, PartialType(Sub), PickType(PartialType(Order), ['email']), OmitType(Order, ['lines'])];
    for (const type of [...derived, IntersectionType(Order, PartialType(Line))])
      expect(await messagesOf({ email: 'x' }, type)).toEqual(['E-mail must be an email']);
    class Renamed extends PartialType(Order) {
      @Describe('Login') email;
    }
    class Anew extends OmitType(Order, ['email']) {
      @IsEmail() email;
    }
    expect(await messagesOf({ email: 'x' }, Renamed)).toEqual(['Login must be an email']);
    expect(await messagesOf({ email: 'x' }, Anew)).toEqual(['email must be an email']);
  });
});

describe('@Describe opens nothing', () => {
  @Describe('Account')
  class Account {
    @IsString() name;
    @Describe('Role') role;
    @Describe('Hash') @Exclude() hash;
    @Describe('Token') get token() {
      return 'secret';
    }
  }
  const Annotated = annotate(class {}, { role: [Describe('Role')], name: [IsString()] });
  const row = { name: 'a', role: 'admin', hash: 'h' };

  test.for([Account, Annotated, PartialType(Account), PickType(Account, ['name', 'role', 'token'])])(
    'a field that has nothing else is neither bound nor written: %#',
    async (type) => {
      expect(await mapper.read(row, type)).toEqual({ name: 'a' });
      expect(await mapper.write(row, { type })).toEqual({ name: 'a' });
    },
  );

  test('a getter stays at home, and class-transformer sees no change', async () => {
    const account = Object.assign(new Account(), row);
    expect(await mapper.write(account)).toEqual({ name: 'a', role: 'admin' });
    expect(instanceToPlain(account)).toEqual({ name: 'a', role: 'admin' });
  });
});

test.for([
  [() => Describe(''), /Holder.value @Describe: title must be a non-empty string/],
  [() => Describe(undefined), /the options must be an object/],
  [() => Describe({ name: 'a' }), /unknown option "name"/],
  [() => Describe({ example: () => 1 }), /example must be a value that JSON can hold/],
  [() => [Describe('a'), Describe('b')], /already has a decorator of this sort/],
])('a mistake is named: %#', ([decorators, message]) => {
  expect(() => field(decorators())).toThrow(message);
});

onBothVersions('@Describe', ({ serve }) => {
  const sheetsOf = (type, rows = []) =>
    serve(LANGUAGES, (app) => {
      const formats = [csv(), xlsx()];
      app.get(
        '/',
        route({ returns: [type], formats }, () => rows),
      );
      app.post(
        '/',
        route({ body: [type], formats }, (req) => req.body),
      );
      app.post(
        '/some',
        route({ body: importOf(type), formats }, async ({ body }) => {
          for await (const _ of body);
          return body.summary();
        }),
      );
    });

  test("it is a column's title, unless @Column has one, and chooses no columns", async () => {
    class Row {
      @Describe('user.age') @AsInt() age;
      @IsString() name;
    }
    const { get, post } = await sheetsOf(Row, [{ age: 5, name: 'a' }]);
    expect((await get('/?format=csv')).text).toContain('Age,name\r\n5,a');
    expect(cellsOf((await get('/?format=xlsx', { 'accept-language': 'zh' })).bytes)[0]).toEqual(['年龄', 'name']);
    for (const title of ['Age', '年龄', 'age'])
      expect((await post('/', `${title},name\n5,a`, CSV_TYPE)).json.data).toEqual([{ age: 5, name: 'a' }]);
    const Both = annotate(class {}, {
      a: [Describe('A'), Column('Own'), AsInt()],
      b: [Describe('B'), Column(), AsInt()],
    });
    expect((await (await sheetsOf(Both)).get('/?format=csv')).text).toContain('Own,B');
  });

  test("in an import, a rule's message names the column", async () => {
    class Row {
      @Column('E-mail') @IsEmail() email;
      @Column('Line') @AsObject(() => Line) line;
    }
    const { post } = await sheetsOf(Row);
    const file = 'E-mail,Line\nx,"{""qty"":0}"';
    const expected = [
      { path: '[0].email', message: 'E-mail must be an email', cell: 'A2' },
      { path: '[0].line.qty', message: 'Line › Quantity must not be less than 1', cell: 'B2' },
    ];
    expect((await post('/', file, CSV_TYPE)).json.errors).toMatchObject(expected);
    expect((await post('/some', file, CSV_TYPE)).json.data.issues).toMatchObject(expected);
  });

  test('the fields of an unwrapped child have its title before theirs', async () => {
    class Swap {
      @Describe('Old') @Unwrapped({ prefix: 'a_' }) @AsObject(() => Line) old;
      @Describe('New') @Unwrapped({ prefix: 'b_' }) @AsObject(() => Line) next;
    }
    expect(await messagesOf({ b_qty: 0 }, Swap)).toEqual([
      'Old › Quantity is required',
      'New › Quantity must not be less than 1',
    ]);
    expect((await (await sheetsOf(Swap)).get('/?format=csv')).text).toContain(
      'Old Quantity,a_note,New Quantity,b_note',
    );
  });

  test('it names a header and a parameter', async () => {
    const Part = annotate(class {}, { pageSize: [Describe('Page size'), AsInt()] });
    const { get } = await serve({}, (app) =>
      app.get(
        '/',
        route({ query: Part, headers: Part }, () => null),
      ),
    );
    const { errors } = (await get('/', { 'page-size': 'a' })).json;
    expect(errors.map(({ message }) => message).sort()).toEqual([
      'Page size is required',
      'Page size must be a whole number, not "a"',
    ]);
  });

  test('OpenAPI has all of it, in the first language', async () => {
    const example = { age: 30 };
    @Describe({ title: 'User', description: 'Someone who logs in', example })
    class User {
      @Describe({ title: 'user.age', description: 'age.help', example: 0, deprecated: true }) @AsInt() @Min(0) age;
      @Describe({ example: 7n }) @AsLong() id;
      @Describe({ example: new Date(0) }) @AsDate() since;
      @Describe({ format: 'uri' }) @IsString({ each: true }) @IsOptional() links;
      @Describe({ format: 'email' }) @Mask() @IsString() email;
      @Describe('Gift') @AsObject(() => Line) gift;
      @Describe('Role') role;
    }
    class Patch extends PartialType(User) {
      @Describe('Years') age;
    }
    const { app } = await serve(LANGUAGES, (app) => {
      app.post(
        '/',
        route({ body: User, returns: User }, () => null),
      );
      app.patch(
        '/',
        route({ body: Patch }, () => null),
      );
    });
    const document = openApi(app, { info: { title: 'a', version: '1' } });
    await expectValidDocument(document);
    const { UserInput, User: output, PatchInput } = document.components.schemas;
    const age = { type: 'integer', title: 'Age', description: 'In years', examples: [0], deprecated: true };
    for (const schema of [UserInput, output]) {
      expect(schema).toMatchObject({ title: 'User', description: 'Someone who logs in', examples: [example] });
      expect(schema.properties).toMatchObject({
        age,
        id: { examples: ['7'] },
        since: { examples: ['1970-01-01T00:00:00.000Z'] },
        links: { items: { type: 'string', format: 'uri' } },
        gift: { $ref: expect.any(String), title: 'Gift' },
      });
      expect(schema.properties).not.toHaveProperty('role');
    }
    expect([UserInput, output].map(({ properties }) => properties.email.format)).toEqual(['email', undefined]);
    expect(PatchInput).toMatchObject({ title: 'User', properties: { age: { ...age, minimum: 0, title: 'Years' } } });
    expect(PatchInput).not.toHaveProperty('examples');
  });
});
