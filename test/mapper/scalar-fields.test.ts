import { Expose, Transform, Type } from 'class-transformer';
import { IsEnum, IsInt, IsObject, IsOptional, IsString, IsUUID, MaxLength, Min, ValidateIf } from 'class-validator';
import { AsString, annotate, JsonValue, Mask } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { make, writing, written } from '../support/warned';

const holder = (...decorators) => annotate(class {}, { owner: decorators });
const OWNER = { id: 7, password: 'secret' };

describe('a field whose rules call it text or a number', () => {
  test.for([
    ['IsString', [IsString()]],
    ['IsUUID and IsOptional', [IsUUID(), IsOptional()]],
    ['MaxLength', [MaxLength(9)]],
    ['IsInt', [IsInt()]],
    ['Min, in a group', [Min(1, { groups: ['create'] })]],
    ['IsEnum', [IsEnum({ A: 'a' })]],
    ['a mask too', [IsString(), Mask()]],
    ['a transform that passes it on', [IsString(), Transform(({ value }) => value?.trim?.() ?? value)]],
  ])('lets no object leave, and reports it: %s', async ([, decorators]) => {
    const type = holder(...decorators);
    const outcome = { json: {}, warnings: [expect.stringMatching(/^owner is left out: it holds an object.*@Type$/)] };
    expect(await writing({ owner: OWNER }, { type })).toEqual(outcome);
    expect(await writing(make(type, { owner: OWNER }))).toEqual(outcome);
    type.prototype.toJSON = () => ({ owner: { ...OWNER } });
    expect(await writing(make(type, { owner: OWNER }))).toEqual(outcome);
  });

  test('nor one in a list, in a promise, or with a text of its own', async () => {
    const type = holder(IsString({ each: true }));
    const named = make(
      class {
        toString = () => 'Ann';
      },
      OWNER,
    );
    for (const owner of [['a', OWNER], Promise.resolve(OWNER), named, new Map([['k', OWNER]])])
      expect(JSON.stringify(await written({ owner }, { type }))).not.toContain('secret');
  });

  test('lets an id, a date or a list of them leave', async () => {
    const Id = annotate(
      class {
        value = 'i';
      },
      { value: [JsonValue(), AsString()] },
    );
    const owner = [new URL('https://example.com'), new Date(0), new Id(), 7n, null];
    expect(await writing({ owner }, { type: holder(IsString()) })).toEqual({
      json: { owner: ['https://example.com/', '1970-01-01T00:00:00.000Z', 'i', '7', null] },
      warnings: [],
    });
  });

  test.for([
    ['a declared class', [IsString(), Type(() => annotate(class {}, { id: [Expose()] }))]],
    ['a transform that makes it', [IsString(), Transform(({ value }) => ({ id: value.id }), { toPlainOnly: true })]],
    ['a condition that excuses it', [ValidateIf((_, value) => typeof value === 'string'), IsString()]],
    ['a rule for objects', [IsObject()]],
  ])('still writes an object under %s', async ([, decorators]) => {
    expect(await written({ owner: { id: 7 } }, { type: holder(...decorators) })).toEqual({ owner: { id: 7 } });
  });
});

test('with exposeDefaultValues, a row that lacks a field takes its default, made anew each time', async () => {
  let serial = 0;
  class Profile {
    @AsString() nickName = 'anon';
    @Mask() pin = '00';
    @IsInt() serial = ++serial;
  }
  const rows = [{}, { nickName: null }];
  const [first, second] = await written(rows, { type: [Profile], transformOptions: { exposeDefaultValues: true } });
  expect([first.nickName, first.pin, second.nickName]).toEqual(['anon', '**', null]);
  expect(second.serial).toBeGreaterThan(first.serial);
  expect(await written(rows, { type: [Profile] })).toEqual([{}, { nickName: null }]);
});
