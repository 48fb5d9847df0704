import { Exclude, Expose, Transform } from 'class-transformer';
import { IsArray, IsObject, IsOptional, IsString, ValidateBy } from 'class-validator';
import { AsJson, AsObject, annotate, createMapper } from 'express-advice';
import { expect, test } from 'vitest';
import { writing } from '../support/warned';

class Address {
  @IsString() city;
}
class Entity {
  city = 'Bonn';
  code = 1;
}
const child = { city: 'Bonn', code: 1 };
const holding = (...decorators) => annotate(class Order {}, { child: decorators });

async function reading(value, type) {
  const warnings = [];
  const mapper = createMapper({ onWarning: ({ message }) => warnings.push(message) });
  return { bound: await mapper.read({ child: value }, type), warnings };
}
const warning = (result) => [
  expect.stringMatching(`^Order.child holds an object but names no class, so ${result}.*add @AsObject`),
];

test.each([
  ['@Expose', Expose(), child],
  ['@IsOptional', IsOptional(), child],
  ['@IsObject', IsObject(), child],
  ['@IsArray', IsArray(), [child, child]],
])('a child under only %s travels whole, and is reported once each way', async (_, decorator, value) => {
  const Order = holding(decorator);
  expect(await reading(value, Order)).toEqual({ bound: { child: value }, warnings: warning('it is not checked') });
  const rows = [{ child: value }, { child: value }];
  expect(await writing(rows, { type: [Order] })).toEqual({ json: rows, warnings: warning('it is written whole') });
});

test('so is an entity, and a relation that is still loading', async () => {
  for (const value of [new Entity(), Promise.resolve([new Entity()])])
    expect((await writing({ child: value }, { type: holding(Expose()) })).warnings).toEqual(warning('it is written'));
});

test('a field that says what it holds is not reported', async () => {
  const ownRule = ValidateBy({ name: 'isShaped', validator: { validate: () => true } });
  for (const Order of [
    holding(AsObject(() => Address)),
    holding(AsJson(), IsObject()),
    holding(ownRule),
    holding(Transform(({ value }) => value)),
    annotate(class {}, { child: [Expose()], 'child.code': [Exclude()] }),
  ]) {
    expect((await reading(child, Order)).warnings).toEqual([]);
    expect((await writing({ child }, { type: Order })).warnings).toEqual([]);
  }
  expect((await writing({ child }, { type: holding(AsJson()) })).json).toEqual({ child });
});

test('nor is a value that is no child, or output without a type', async () => {
  const Order = holding(Expose());
  for (const value of ['a', ['a'], [], null, new Date(), Buffer.from('a'), new Map([['a', 1]])])
    expect((await writing({ child: value }, { type: Order })).warnings).toEqual([]);
  expect((await writing(Object.assign(new Order(), { child }))).warnings).toEqual([]);
});

test('JSON text in the place of a child is not quoted in the error, since it may hold hidden fields', async () => {
  const text = '{"password":"secret"}';
  for (const [decorator, value] of [
    [AsObject(() => Address), text],
    [AsObject(() => Address), JSON.stringify(text)],
    [AsObject(() => Address, { each: true }), ` [${text}]`],
    [AsJson(() => [Address]), text],
  ])
    await expect(writing({ child: value }, { type: holding(decorator) })).rejects.toThrow(
      /^Cannot write child: it must be an? \w+, not JSON text$/,
    );
});
