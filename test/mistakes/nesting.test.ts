import { Exclude, Type } from 'class-transformer';
import { IsArray, IsObject, IsOptional, IsString, ValidateNested } from 'class-validator';
import { AsInt, AsJson, AsMap, annotate, createMapper, route, Unwrapped } from 'express-advice';
import { expect, onTestFinished, test, vi } from 'vitest';

class Address {
  @IsString() zip;
}
class Loose {
  @AsInt() @IsOptional() floor;
}
class Middle {
  @Type(() => Address) @ValidateNested() address;
}

async function warningsOf(type) {
  const warnings = [];
  await createMapper({ onWarning: ({ message }) => warnings.push(message) })
    .read({}, type)
    .catch(() => {});
  return warnings;
}
const holding = (...decorators) => annotate(class Order {}, { child: decorators });

test('a child whose rules never run is reported when the route is made, once, and not for output', () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const Order = holding(Type(() => Address));
  route({ returns: Order });
  expect(log).not.toHaveBeenCalled();
  route({ body: Order });
  route({ body: [Order] });
  expect(log.mock.calls.map((call) => call[1])).toEqual([
    'Order.child: the rules of Address are never checked; use @AsObject(() => Address) in place of @Type, or add @ValidateNested()',
  ]);
});

test.each([
  ['a list', [Type(() => Address), IsArray()], '@AsObject(() => Address, { each: true })'],
  ['a grandchild', [Type(() => Middle)], 'rules of Address are never checked; use @AsObject(() => Middle)'],
  ['a map', [Type(() => Address), AsMap()], '; add @ValidateNested()'],
  ['an emitted type', [IsObject(), Reflect.metadata('design:type', Address)], '; add @AsObject(() => Address)'],
])('so is %s', async (_, decorators, text) => {
  expect(await warningsOf({ order: holding(...decorators) })).toEqual([expect.stringContaining(text)]);
});

test('a child that is checked, has no rules or is not read is not reported', async () => {
  class Tree {
    @Type(() => Tree) parent;
  }
  for (const type of [
    holding(
      Type(() => Address),
      ValidateNested(),
    ),
    holding(
      Type(() => Address),
      ValidateNested({ groups: ['create'] }),
    ),
    holding(
      Type(() => Address),
      Unwrapped(),
    ),
    holding(
      Type(() => holding(Type(() => Address))),
      Exclude({ toClassOnly: true }),
    ),
    holding(AsJson(() => Address)),
    holding(Type(() => Loose)),
    holding(Type(() => Date)),
    Tree,
    { address: Address },
  ])
    expect(await warningsOf(type)).toEqual([]);
});
