import { IsString, Min } from 'class-validator';
import {
  AsBoolean,
  AsBytes,
  AsEnum,
  AsInt,
  AsJson,
  AsLong,
  AsString,
  annotate,
  createMapper,
  Mask,
} from 'express-advice';
import { describe, expect, test } from 'vitest';
import { codesOf, field } from '../support/mapping';

enum Level {
  Low = 1,
  High = 2,
}

describe('@AsEnum', () => {
  test.each([2, '2', 'High', ' high ', '２'])('reads %j', async (raw) => {
    expect(await field(AsEnum(Level)).read(raw)).toBe(Level.High);
  });

  test.each([3, 'constructor', true, {}])('lists the choices for %j', async (raw) => {
    expect(await field(AsEnum(Level)).refusal(raw)).toMatch(/must be one of 1 \(Low\), 2 \(High\)/);
  });

  test('writes the value, or the name', async () => {
    expect([await field(AsEnum(Level)).write('2'), await field(AsEnum(Level, { by: 'name' })).write(2)]).toEqual([
      2,
      'High',
    ]);
    await expect(field(AsEnum(Level)).write(3)).rejects.toThrow(/Cannot write value: it must be one of/);
  });

  test('takes const objects and lists, and a letter case only if it leaves one match', async () => {
    const { read, refusal } = field(AsEnum(['mb', 'Mb', 'gb']));
    expect([await read('Mb'), await read('GB'), await field(AsEnum({ Off: 0 })).read('off')]).toEqual(['Mb', 'gb', 0]);
    expect(await refusal('MB')).toMatch(/one of mb, Mb, gb/);
  });

  test('reads back what it writes where names and values cross', async () => {
    for (const by of ['value', 'name']) {
      const { read, write } = field(AsEnum({ A: 'B', B: 'A' }, { by }));
      expect(await read(await write('B'))).toBe('B');
    }
  });
});

describe('@AsBoolean', () => {
  test('reads the usual words, and nothing else', async () => {
    const { read, refusal } = field(AsBoolean());
    for (const raw of [true, 1, '1', 'true', 'YES', ' on ']) expect(await read(raw)).toBe(true);
    for (const raw of [false, 0, '0', 'False', 'no', 'off']) expect(await read(raw)).toBe(false);
    for (const raw of ['banana', 2, []]) expect(await refusal(raw)).toMatch(/must be true or false/);
  });

  test.each([
    ['boolean', [true, false]],
    ['number', [1, 0]],
    ['string', ['1', '0']],
  ])('writes the shape %s', async (shape, expected) => {
    const { write } = field(AsBoolean({ shape, each: true }));
    for (const stored of [
      [true, false],
      [1, 0],
      [Buffer.of(1), Buffer.of(0)],
    ])
      expect(await write(stored)).toEqual(expected);
  });
});

describe('@AsString', () => {
  test('refuses a number unless it coerces, and then keeps its digits', async () => {
    expect(await field(AsString()).refusal(42)).toBe('value must be a string, not 42');
    expect(await field(AsString({ coerce: true })).parse('9007199254740993')).toBe('9007199254740993');
    expect(await field(AsString({ coerce: true })).refusal({})).toMatch(/must be a string/);
  });

  test('trims and changes case', async () => {
    expect(await field(AsString({ trim: true, case: 'upper' })).read(' de ')).toBe('DE');
    expect(await field(AsString({ case: 'lower' })).read(' DE')).toBe(' de');
  });

  test('writes what has a text of its own, and no object as [object Object]', async () => {
    expect(await field(AsString()).write(new URL('https://example.com/'))).toBe('https://example.com/');
    await expect(field(AsString()).write({})).rejects.toThrow(/must be a string/);
  });
});

test('@AsBytes is base64 of either alphabet, and skips no character', async () => {
  const { read, write, refusal } = field(AsBytes());
  const bytes = Buffer.of(251, 255, 190, 1);
  expect(await write(bytes)).toBe('+/++AQ==');
  for (const text of ['+/++AQ==', '-_--AQ', '+/++\r\nAQ==']) expect(await read(text)).toEqual(bytes);
  for (const raw of ['not base64!', 'A', 'AQ=', 'AQ==AQ==', 5]) expect(await refusal(raw)).toMatch(/base64/);
});

describe('@AsJson', () => {
  class Filter {
    @AsLong() id;
    @AsInt() @Min(1) size = 10;
    @IsString() name;
  }
  const filter = field(AsJson(() => Filter));

  test('binds and validates JSON in a string, or as it is', async () => {
    const json = '{"id":9007199254740993,"name":"a"}';
    const expected = Object.assign(new Filter(), { id: 9007199254740993n, name: 'a' });
    expect(await filter.read(json)).toStrictEqual(expected);
    expect(await filter.parse(json)).toStrictEqual(expected);
    expect(await codesOf(filter.read('{"id":"x","size":0,"name":5}'))).toEqual([
      'value.id long',
      'value.size min',
      'value.name isString',
    ]);
    expect(await filter.refusal('{"id":1,}')).toMatch(/value.*line 1, column 8: a trailing comma/);
  });

  test('keeps the digits of JSON in a string beside those of the document around it', async () => {
    const type = annotate(class {}, { before: [AsLong()], inner: [AsJson(() => [BigInt])], after: [AsLong()] });
    const bound = await createMapper().parse(
      '{"before":9007199254740993,"inner":"[9007199254740995]","after":9007199254740997}',
      type,
    );
    expect(bound).toEqual({ before: 9007199254740993n, inner: [9007199254740995n], after: 9007199254740997n });
  });

  test('refuses JSON that is only a string, which could not be told from stored text', async () => {
    expect(await field(AsJson()).refusal('"123"')).toMatch(/must be an object/);
  });

  test('writes stored text as real JSON, with its digits', async () => {
    expect(await filter.stringify('{"id":9007199254740993,"secret":1}')).toBe('{"id":"9007199254740993"}');
    expect(await field(AsJson()).stringify('{"n":9007199254740993}')).toBe('{"n":9007199254740993}');
  });
});

test.each([
  [{ first: 3, last: 4 }, '13812345678', '138****5678'],
  [{ first: 3, last: 4 }, '1234567', '*******'],
  [{ first: 1, char: '•' }, '𠮷田さん', '𠮷•••'],
  [{ last: 2 }, 123456, '****56'],
  [{ email: true }, 'buyer@example.com', 'b****@example.com'],
  [{ email: true }, 'a@example.com', '*@example.com'],
  [undefined, ['ab', null], ['**', null]],
])('@Mask(%j) writes %j as %j', async (options, value, expected) => {
  expect(await field(Mask(options)).write(value)).toEqual(expected);
});
