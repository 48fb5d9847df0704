import { Exclude, Expose, Type } from 'class-transformer';
import { ArrayMinSize, IsEmail, IsIn, IsInt, IsOptional, Length, Matches, Max, ValidateNested } from 'class-validator';
import express from 'express';
import * as library from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { expect, test } from 'vitest';
import { listen } from '../support/http';
import { describedBy, expectValidDocument, schemaChecker } from '../support/openapi';

const {
  advice,
  adviceErrors,
  ApiError,
  As,
  AsBoolean,
  AsBytes,
  AsDate,
  AsDecimal,
  AsEnum,
  AsInt,
  AsJson,
  AsLocalDate,
  AsLong,
  AsMap,
} = library;
const { Dict, envelopes, Injected, JsonValue, Mask, reply, route, Unwrapped } = library;
const info = { title: 'Test', version: '1' };

enum Level {
  Low = 1,
  High = 2,
}
class Sku {
  @JsonValue() @AsLong() value;
}
class Card {
  @Matches(/^\d{4}$/) lastFour;
}
class Cash {}
class Place {
  @Dict({ DE: 'Germany' }) @Length(2, 2) country;
}
class Order {
  @AsLong() orderId;
  @AsEnum(Level, { by: 'name' }) @Dict({ 1: 'Low' }) level = Level.Low;
  @AsDate({ format: 'epoch-millis' }) dueAt;
  @AsLocalDate() @IsOptional() day;
  @AsDecimal({ scale: 2, shape: 'number', min: 0 }) total;
  @AsBoolean({ shape: 'number' }) paid;
  @AsBytes() key;
  @AsInt({ each: true }) @Max(9, { each: true }) @ArrayMinSize(1) @Dict({}) sizes;
  @IsInt() @IsIn([1, 2]) count;
  @IsEmail() @Mask({ email: true }) email;
  @Type(() => Sku) sku;
  @AsMap({ keys: Level }) @AsInt() stock;
  @Unwrapped({ prefix: 'to_' }) @Type(() => Place) place;
  @As({ read: String, write: String, schema: { type: 'string', format: 'uri' } }) link;
  @Type(() => Object, {
    discriminator: {
      property: 'kind',
      subTypes: [
        { name: 'card', value: Card },
        { name: 'cash', value: Cash },
      ],
    },
  })
  @ValidateNested()
  payment;
  @Type(() => Order) @IsOptional() @ValidateNested({ each: true }) children;
  @Exclude({ toPlainOnly: true }) @Length(8) password;
  @Injected(() => 'me') author;
  @Expose({ groups: ['admin'] }) @AsInt() @IsOptional() margin;
}

const SENT = {
  order_id: '1',
  due_at: 1709632800000,
  total: '2.5',
  paid: 1,
  key: 'AQ==',
  sizes: [1],
  count: 2,
  email: 'a@example.com',
  sku: '7',
  stock: { 1: 2 },
  to_country: 'DE',
  link: 'https://example.com/',
  payment: { kind: 'card', last_four: '4242' },
  password: 'long enough',
  margin: 1,
};

async function described(options, build) {
  const app = express().use(advice(options));
  build(app);
  const document = openApi(app.use(adviceErrors()), { info });
  await expectValidDocument(document);
  return { document, ...describedBy(document, await listen(app)) };
}

const echo = (contract = {}) => route({ body: Order, returns: Order, ...contract }, (req) => req.body);

test('input and output are described as they travel', async () => {
  const { document, post } = await described({ naming: 'snake_case' }, (app) =>
    app.post('/', echo()).post('/admin', echo({ view: 'admin' })),
  );
  const { Order: output, OrderInput: input, OrderAdmin } = document.components.schemas;
  const { data } = await post('/', { ...SENT, day: null, children: [SENT] });

  expect(Object.keys(output.properties)).toEqual(Object.keys(data));
  expect(Object.keys(OrderAdmin.properties)).toEqual(
    Object.keys((await post('/admin', { ...SENT, day: null, children: [] })).data),
  );
  expect(output.properties).toMatchObject({
    order_id: { type: 'string' },
    level: { enum: ['Low', 'High'] },
    level_name: { type: ['string', 'null'] },
    due_at: { type: 'integer' },
    total: { type: 'number' },
    paid: { enum: [0, 1] },
    sizes_name: { type: 'array' },
    payment: { discriminator: { propertyName: 'kind' } },
  });
  expect(output.properties.email).toEqual({ type: 'string' });
  expect(input.required.toSorted()).toEqual(
    Object.keys(SENT)
      .filter((key) => !['sku', 'payment', 'margin'].includes(key))
      .sort(),
  );
  expect(Object.keys(input.properties).filter((key) => /author|_name|margin/.test(key))).toEqual([]);

  const faultOf = schemaChecker(document);
  expect(faultOf(input, SENT)).toBeUndefined();
  const wrong = {
    order_id: 'x',
    sizes: [10],
    count: 3,
    email: 'x',
    total: -1,
    stock: { 3: 1 },
    to_country: 'D',
    payment: { kind: 'card', last_four: '1' },
    password: 'short',
    day: '2023-02-29',
  };
  for (const [key, value] of Object.entries(wrong)) {
    expect([faultOf(input, { ...SENT, [key]: value }), (await post('/', { ...SENT, [key]: value })).status]).toEqual([
      expect.stringContaining(key),
      400,
    ]);
  }
});

test('parameters have their place, their default and their style', async () => {
  class Query {
    @AsInt() @Max(50) pageSize = 20;
    @AsJson(() => Card) filter;
    @Type(() => Card) card;
  }
  const { document } = await described({ naming: 'kebab-case' }, (app) =>
    app.get(
      '/:orderId/:other',
      route({ params: { orderId: BigInt }, query: Query }, () => 1),
    ),
  );
  expect(document.paths['/{orderId}/{other}'].get.parameters).toMatchObject([
    { name: 'orderId', in: 'path', required: true, schema: { pattern: '^-?\\d+$' } },
    { name: 'other', in: 'path', schema: { type: 'string' } },
    { name: 'page-size', in: 'query', required: false, schema: { type: 'integer', maximum: 50, default: 20 } },
    { name: 'filter', required: true, content: { 'application/json': { schema: { $ref: expect.any(String) } } } },
    { name: 'card', style: 'deepObject' },
  ]);
});

const custom = ({ success, code, message, data, errors }, { req }) =>
  success ? { result: data, meta: { code, id: req.get('x-id') ?? null } } : { error: { message, errors } };

test.each([...Object.entries(envelopes), ['none', false], ['a custom one', custom]])(
  'every response under the envelope %s is described',
  async (_, envelope) => {
    const { document, get } = await described({ envelope }, (app) => {
      app.get(
        '/one',
        route({ query: { n: Number }, returns: Card, status: 201 }, () => reply({ lastFour: '1' }, { code: 'A1' })),
      );
      app.get(
        '/list',
        route({ returns: [Card] }, () => [{ lastFour: '1' }]),
      );
      app.get(
        '/untyped',
        route({}, (req) => (req.query.list ? [1] : { a: 1 })),
      );
      app.get(
        '/fails',
        route({}, () => Promise.reject(new ApiError(409, 'Taken', { code: 'B', data: { id: 1 } }))),
      );
    });
    for (const path of ['/one', '/list', '/untyped', '/untyped?list=1', '/fails']) await get(path, { 'x-id': 'r' });

    const { status, text } = await get('/one?n=1');
    const { schema } = document.paths['/one'].get.responses[status].content['application/json'];
    expect(schemaChecker(document)(schema, JSON.parse(text.replace('"lastFour":"1"', '"lastFour":1')))).toMatch(
      /lastFour must be string/,
    );
  },
);

test('an envelope that reshapes its data must say how', async () => {
  const envelope = ({ data }) => ({ count: data?.length });
  const build = (app) =>
    app.get(
      '/',
      route({ returns: [String] }, () => ['a']),
    );
  await expect(described({ envelope }, build)).rejects.toThrow(/give the envelope function a schema/);
  envelope.schema = () => ({ type: 'object', properties: { count: { const: 1 } } });
  expect((await (await described({ envelope }, build)).get('/')).json).toEqual({ count: 1 });
});

test('two classes of one name stay apart', async () => {
  const classes = ['a', 'b'].map((name) => library.annotate(class Twin {}, { [name]: [AsInt()] }));
  const { document } = await described({}, (app) => app.get('/', route({ returns: { ...classes } })));
  expect(document.components.schemas).toMatchObject({ Twin: { required: ['a'] }, Twin2: { required: ['b'] } });
});
