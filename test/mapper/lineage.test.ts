import { inherits } from 'node:util';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsString } from 'class-validator';
import {
  AsString,
  annotate,
  createMapper,
  IntersectionType,
  Mask,
  OmitType,
  PartialType,
  PickType,
} from 'express-advice';
import { describe, expect, test } from 'vitest';
import { make, written } from '../support/warned';

test('a class inherits every decorator through its prototype alone', async () => {
  const Child = annotate(class {}, { secret: [Exclude()] });
  function Base() {}
  function Sub() {}
  inherits(Sub, Base);
  annotate(Base, {
    password: [Exclude()],
    phone: [Mask()],
    pay: [Expose({ groups: ['hr'] })],
    name: [Expose({ name: 'title' }), Transform(({ value }) => `${value}!`)],
    child: [Type(() => Child)],
  });
  const data = { password: 'a', phone: '12', pay: 1, name: 'Ann', child: { secret: 1 }, more: 1 };
  expect(await written(make(Sub, data))).toEqual({ phone: '**', title: 'Ann!', child: {}, more: 1 });
});

describe('a class that is derived from a closed one', () => {
  @Exclude()
  class Account {
    @Expose() id = 1;
    @Expose() name = 'Ann';
    @IsString() token = 'secret';
    hash = 'secret';
  }
  const Note = annotate(class {}, { note: [AsString()] });

  test.for([
    ['IntersectionType', () => IntersectionType(Account, Note), { id: 1, name: 'Ann', note: 'n' }],
    ['extends OmitType', () => class extends OmitType(Account, ['name']) {}, { id: 1 }],
    ['extends PickType', () => class extends PickType(Account, ['id', 'hash']) {}, { id: 1 }],
    ['two removes', () => class extends PartialType(class extends OmitType(Account, ['id']) {}) {}, {}],
  ])('sends no undecorated field: %s', async ([, derive, sent]) => {
    expect(await written(make(derive(), { hash: 'secret', token: 'secret', note: 'n' }))).toEqual(sent);
  });

  test('keeps no undecorated field from a client', async () => {
    const bound = await createMapper({ unknownFields: 'keep' }).read(
      { note: 'n', hash: 'theirs' },
      IntersectionType(Account, Note),
    );
    expect([bound.note, bound.hash]).toEqual(['n', 'secret']);
  });

  test('sends the fields that it decorates itself', async () => {
    class Shown extends PickType(Account, ['id']) {
      @AsString() extra = 'e';
    }
    expect(await written(new Shown())).toEqual({ id: 1, extra: 'e' });
  });

  test('by extends alone is open, as in class-transformer', async () => {
    expect(await written(new (class extends Account {})())).toMatchObject({ hash: 'secret' });
  });
});
