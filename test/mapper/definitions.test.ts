import { Expose, Type } from 'class-transformer';
import { Validate, ValidateNested } from 'class-validator';
import * as library from 'express-advice';
import { redisCache } from 'express-advice/redis';
import { expect, test } from 'vitest';

const {
  advice,
  ApiError,
  As,
  AsDate,
  AsDecimal,
  AsEnum,
  AsInt,
  AsLocalDate,
  AsLong,
  annotate,
  createDictionary,
  createMapper,
  Dict,
  JsonValue,
  route,
  Unwrapped,
} = library;
const order = (fields) => annotate(class Order {}, fields);

test.each([
  [AsDecimal({ scale: 1.5 }), /^Order.price @AsDecimal: scale must be a whole number/],
  [AsDecimal({ scael: 2 }), /unknown option "scael"; the options are scale/],
  [AsDecimal({ grouping: 3, shape: 'number' }), /leave out shape/],
  [AsLong({ max: 2 ** 63 }), /a bigint or a string/],
  [AsDate({ timeZone: 'Mars/Base' }), /use an IANA name/],
  [AsDate({ timeZone: 'CST' }), /use an IANA name/],
  [AsLocalDate({ format: 'epoch-millis' }), /or @AsDate/],
  [AsEnum(undefined), /import cycle/],
  [As({}), /needs a read or a write/],
  [Dict('country', { missing: 'blank' }), /missing must be 'null' or 'code' or a function/],
  [[AsInt(), AsLong()], /already has a decorator of this sort/],
])('a mistake in a decorator fails when the class is defined: %2$s', (decorators, message) => {
  expect(() => order({ price: [decorators].flat() })).toThrow(message);
});

test.each([
  [
    { items: [Type(() => annotate(class Item {}, { maker: [Type(() => undefined)] }))] },
    /^route\(\) > body > Order.items > Item.maker: .*import cycle/,
  ],
  [{ items: [ValidateNested()] }, /Order.items: .*add @Type/],
  [{ a: [Expose({ name: 'b' })], b: [AsInt()] }, /Order.b: the wire name "b" is also taken by a/],
  [{ a: [JsonValue()], b: [JsonValue()] }, /keep it on one member/],
  [{ a: [Validate(class Plain {})] }, /Order.a: Plain is no constraint/],
  [{ a: [Unwrapped()] }, /needs @Type/],
])('a mistake in a class fails when the route is defined: %2$s', (fields, message) => {
  const body = order(fields);
  expect(() => route({ body })).toThrow(message);
  // Rules are not run on output.
  if (!/add @Type|no constraint/.test(message.source)) expect(() => route({ returns: [body] })).toThrow(/Order/);
});

test.each([
  [() => advice({ timezone: 'UTC' }), /^advice\(\): unknown option "timezone"/],
  [() => advice({ dateFormat: 'YYYY-MM-dd' }), /advice\(\) > dateFormat: .*mixes/],
  [() => advice({ limits: { bodyBytes: 'large' } }), /limits: bodyBytes must be a whole number/],
  [() => advice({ locales: [] }), /list of language tags/],
  [() => advice({ dictionary: {} }), /what createDictionary\(\) returns/],
  [() => advice({ use: [{ beforeBodyWrit() {} }] }), /use\[0\]: "beforeBodyWrit" is no hook/],
  [() => advice({ use: [() => {}] }), /an advice is an object/],
  [() => route({ returns: undefined }), /returns: .*import cycle/],
  [() => route({ query: [String] }), /query: give a class/],
  [() => route({ status: 404 }), /200 to 399/],
  [() => createMapper({ naming: 'camel' }), /naming must be 'snake_case'/],
  [() => createDictionary({}), /give a source/],
  [
    () => createDictionary({ source: () => [], cache: { get() {}, set() {}, sendCommand() {} } }),
    /not the Redis client itself/,
  ],
  [() => redisCache({}), /ioredis or node-redis/],
  [() => new ApiError(40_001, 'x'), /use the code option/],
  [() => AsInt()(undefined, { kind: 'field' }), /experimentalDecorators/],
])('a mistake in options fails at once: %2$s', (define, message) => {
  expect(define).toThrow(message);
});

test('a rule that could never run does not keep an instance from being written', async () => {
  const type = order({ child: [ValidateNested()] });
  expect(await createMapper().write(Object.assign(new type(), { child: { id: 1 } }))).toEqual({ child: { id: 1 } });
  await expect(createMapper().read({}, type)).rejects.toThrow(/Order.child: .*add @Type/);
});

test('a class cannot be decorated after it was planned', () => {
  const body = order({ a: [AsInt()] });
  route({ body });
  expect(() => annotate(body, { b: [AsInt()] })).toThrow(/already in use/);
});

test('a @Dict without a dictionary names the field and the option', async () => {
  await expect(createMapper().write({}, { type: order({ country: [Dict('country')] }) })).rejects.toThrow(
    /Order.country: .*dictionary option/,
  );
});
