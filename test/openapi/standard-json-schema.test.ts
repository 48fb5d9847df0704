import Ajv from 'ajv';
import Ajv2020 from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import {
  IsEmail,
  IsIn,
  IsInt,
  IsOptional,
  IsPositive,
  IsString,
  Max,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import * as library from 'express-advice';
import { describe, expect, test } from 'vitest';
import { expectValidDocument } from '../support/openapi';

const { As, AsBoolean, AsBytes, AsDate, AsDecimal, AsEnum, AsFile, AsInt, AsJson, AsLocalDate, AsLong } = library;
const { AsMap, AsObject, AsSet, AsString, createMapper, Describe, Dict, JsonValue, Mask, Unwrapped } = library;

const mapper = createMapper({ naming: 'snake_case' });
const standardOf = (type, options = {}) => mapper.schema(type, options)['~standard'];

/** Ajv knows `nullable`, but not the flags of draft 4. */
function withNumericBounds(_key, held) {
  if (held?.exclusiveMinimum !== true) return held;
  const { minimum, ...rest } = held;
  return { ...rest, exclusiveMinimum: minimum };
}

const strict = { strictTypes: false, strictTuples: false };
const COMPILERS = {
  'draft-2020-12': (schema) => addFormats(new Ajv2020(strict)).compile(schema),
  'draft-07': (schema) => addFormats(new Ajv(strict)).compile(schema),
  'openapi-3.0': (schema) =>
    addFormats(new Ajv({ ...strict, keywords: ['example'] }).removeKeyword('discriminator'))
      .addKeyword('discriminator')
      .compile(JSON.parse(JSON.stringify(schema), withNumericBounds)),
};

enum Level {
  Low = 1,
  High = 2,
}
class Sku {
  @JsonValue() @AsLong() value;
}
class Card {
  @AsString() lastFour;
}
class Cash {}
class Place {
  @AsString() country;
}
const payments = [
  { name: 'card', value: Card },
  { name: 'cash', value: Cash },
];
class Order {
  @AsLong() orderId;
  @AsEnum(Level, { by: 'name' }) @Dict({ 1: 'Low' }) level = Level.Low;
  @AsDate({ format: 'epoch-millis' }) dueAt;
  @AsLocalDate() @IsOptional() day;
  @AsDecimal({ scale: 2, shape: 'number', min: 0 }) total;
  @AsBoolean({ shape: 'number' }) paid;
  @AsBytes() @IsOptional() key;
  @AsInt({ each: true }) @Max(9, { each: true }) sizes;
  @AsSet() @AsString() tags;
  @IsInt() @IsPositive() count;
  @IsIn(['a', 'b']) @IsOptional() grade;
  @IsEmail() @Mask({ email: true }) email;
  @AsObject(() => Sku) sku;
  @AsMap({ keys: Level }) @AsInt() stock;
  @Unwrapped({ prefix: 'to_' }) @Type(() => Place) place;
  @Describe('Billed to') @AsObject(() => Place) billing;
  @AsJson(() => Place) @IsOptional() extra;
  @As({ read: String, schema: { type: 'array', prefixItems: [{ type: 'number' }], items: { type: 'number' } } }) point;
  @Type(() => Object, { discriminator: { property: 'kind', subTypes: payments } }) @ValidateNested() payment;
  @AsObject(() => Order) @IsOptional() parent;
  @Exclude() internal;
}

const order = {
  order_id: '9007199254740993',
  due_at: 1711324800000,
  total: 12.5,
  paid: 1,
  sizes: [1, 9],
  tags: ['a'],
  count: 1,
  email: 'a@example.com',
  sku: '7',
  stock: { 1: 5 },
  to_country: 'DE',
  billing: { country: 'FR' },
  point: [1, 2],
  payment: { kind: 'card', last_four: '1234' },
};
const GOOD = [
  {},
  { order_id: 5, total: '12.50', level: 'High', day: '2024-03-25', key: 'YQ==', grade: 'a', extra: { country: 'DE' } },
  { day: null, key: null, grade: null, parent: null, extra: null },
  { parent: { ...order, parent: order }, payment: { kind: 'cash' } },
];
const BAD = [
  { order_id: undefined },
  { order_id: 'x' },
  { order_id: null },
  { level: 'Middle' },
  { day: '2024-02-30' },
  { total: -1 },
  { sizes: [10] },
  { count: 0 },
  { grade: 'c' },
  { email: 'a' },
  { stock: { 3: 5 } },
  { stock: { 1: 'x' } },
  { to_country: undefined },
  { billing: {} },
  { billing: null },
  { payment: { kind: 'cheque' } },
  { payment: { kind: 'card' } },
  { parent: { ...order, count: 1.5 } },
  { parent: 5 },
];

describe.for(Object.entries(COMPILERS))('for %s', ([target, compile]) => {
  const { validate, jsonSchema } = standardOf(Order);

  test('the input schema takes and refuses what validate does', () => {
    const fits = compile(jsonSchema.input({ target }));
    for (const change of [...GOOD, ...BAD]) {
      const sent = JSON.parse(JSON.stringify({ ...order, ...change }));
      const isGood = GOOD.includes(change);
      expect([fits(sent), 'value' in validate(sent)], JSON.stringify(change)).toEqual([isGood, isGood]);
    }
    expect(fits({ ...order, point: [1, 'x'] })).toBe(false);
  });

  test('the output schema takes the validated value, and neither the input nor the response', async () => {
    const fits = compile(jsonSchema.output({ target }));
    for (const change of GOOD)
      expect(fits(validate({ ...order, ...change }).value), JSON.stringify(fits.errors)).toBe(true);
    const { value } = validate(order);
    const others = [{ level: 'Low' }, { paid: 1 }, { total: 12.5 }, { place: {} }, { sizes: [10] }];
    for (const other of [order, await mapper.write(value), ...others.map((change) => ({ ...value, ...change }))])
      expect(fits(other)).toBe(false);
  });

  test('a list, a record and a single value stand alone too', () => {
    for (const [type, good, bad] of [
      [[Place], [{ country: 'DE' }], [{}]],
      [{ at: Date, to: Place }, { at: '2024-03-25T00:00:00Z', to: { country: 'DE' } }, { to: {} }],
      [Number, 1.5, 'x'],
    ]) {
      const { validate, jsonSchema } = standardOf(type);
      const [input, output] = [jsonSchema.input({ target }), jsonSchema.output({ target })].map(compile);
      expect([input(good), output(validate(good).value), input(bad), output(bad)]).toEqual([true, true, false, false]);
    }
  });

  test('a page query fits both schemas', () => {
    const { validate, jsonSchema } = standardOf(library.PageQuery({ sort: ['total'] }), { from: 'query' });
    const sent = { page: 2, sort: ['total,desc'] };
    const [input, output] = [jsonSchema.input({ target }), jsonSchema.output({ target })].map(compile);
    expect([input(sent), output(validate(sent).value), input({ sort: ['other'] })]).toEqual([true, true, false]);
  });

  test('the output schema promises nothing that binding leaves unchecked', () => {
    class Loose {
      @AsInt() @Transform(({ value }) => `#${value}`) no;
      @ValidateIf(({ no }) => no === '#2') @IsString() note;
      @Type(() => Number) amount;
      @AsString() text = null;
    }
    const { validate, jsonSchema } = standardOf(Loose);
    const fits = compile(jsonSchema.output({ target }));
    for (const sent of [{ no: 1 }, { no: 1, note: 5, amount: [1, null] }, { no: 1, note: null, amount: null }])
      expect(fits(validate(sent).value), JSON.stringify(fits.errors)).toBe(true);
  });
});

test('the schemas for OpenAPI 3.0 are valid in a document, once their definitions are its components', async () => {
  for (const describeFor of Object.values(standardOf(Order).jsonSchema)) {
    const text = JSON.stringify(describeFor({ target: 'openapi-3.0' }));
    const { definitions, ...root } = JSON.parse(text.replaceAll('#/definitions/', '#/components/schemas/'));
    const components = { schemas: { ...definitions, root } };
    await expectValidDocument({ openapi: '3.0.3', info: { title: 'a', version: '1' }, paths: {}, components });
  }
  const { properties, definitions } = standardOf(Order).jsonSchema.input({ target: 'openapi-3.0' });
  expect(definitions[properties.payment.discriminator.mapping.card].required).toEqual(['kind', 'last_four']);
});

test('the output names the values that JSON lacks, under the names of the properties', () => {
  class Photo {
    @AsLong() ownerId;
    @AsFile() file;
    @AsEnum(Level, { by: 'name' }) level;
  }
  expect(standardOf(Photo, { from: 'form' }).jsonSchema.output({ target: 'draft-07' })).toEqual({
    $schema: 'http://json-schema.org/draft-07/schema#',
    type: 'object',
    properties: {
      ownerId: { description: 'A bigint' },
      file: { description: 'A File' },
      level: { type: 'number', enum: [1, 2] },
    },
    required: ['ownerId', 'file', 'level'],
  });
});

test('the input follows from, the view and unknownFields', () => {
  class Upload {
    @AsFile() mainFile;
    @AsString() @Expose({ groups: ['admin'] }) owner;
  }
  const inputOf = (type, options) => standardOf(type, options).jsonSchema.input({ target: 'openapi-3.0' });
  expect(inputOf(Upload, { from: 'form', unknownFields: 'reject' })).toEqual({
    type: 'object',
    properties: { main_file: { type: 'string', format: 'binary' } },
    required: ['main_file'],
    additionalProperties: false,
  });
  expect(inputOf(Upload, { view: 'admin' }).required).toEqual(['main_file', 'owner']);
  expect(inputOf(Card, { from: 'headers' }).required).toEqual(['last-four']);
});

test("one mapper's definitions have one meaning for each name", () => {
  const classWith = (decorator) => library.annotate(class Item {}, { a: [decorator] });
  const [first, second] = [AsInt(), AsString()].map((decorator) =>
    Object.keys(standardOf([classWith(decorator)]).jsonSchema.input({ target: 'draft-2020-12' }).$defs),
  );
  expect([first, second]).toEqual([['ItemInput'], ['ItemInput2']]);
});

test('a caller may change the schema that it is given', () => {
  const { input } = standardOf(Card).jsonSchema;
  input({ target: 'draft-07' }).required.push('other');
  expect(input({ target: 'draft-07' }).required).toEqual(['last_four']);
});

test.for(['draft-04', 'constructor', undefined])('the target %s is refused', (target) => {
  for (const describeFor of Object.values(standardOf(Card).jsonSchema))
    expect(() => describeFor({ target })).toThrow("target must be 'draft-2020-12' or 'draft-07' or 'openapi-3.0'");
});
