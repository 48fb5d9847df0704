import { Transform } from 'class-transformer';
import { IsInt, IsOptional, IsString, Min, ValidateBy } from 'class-validator';
import {
  ApiError,
  AsDate,
  AsFile,
  AsInt,
  AsLong,
  AsMap,
  AsObject,
  AsString,
  annotate,
  BindingError,
  createDictionary,
  createMapper,
  Dict,
  Injected,
  Mask,
} from 'express-advice';
import { describe, expect, test, vi } from 'vitest';

const mapper = createMapper({ naming: 'snake_case', locales: ['en', 'de'] });
const validate = (type, value, options = {}, by = mapper) => by.schema(type, options)['~standard'].validate(value);
const pathsOf = ({ issues }) => issues.map(({ path }) => path);
const ruled = (check) =>
  annotate(class {}, { a: [IsString(), ValidateBy({ name: 'own', validator: { validate: check } })] });

class Line {
  @IsInt() @Min(1) unitCount;
}
class Order {
  @AsLong() id;
  @AsObject(() => Line, { each: true }) lines;
}

test('valid input gives the instance, with no promise', () => {
  const { value } = validate(Order, { id: '9007199254740993', lines: [{ unit_count: 2 }], other: 1 });
  expect(value).toEqual({ id: 9007199254740993n, lines: [{ unitCount: 2 }] });
  expect([value instanceof Order, value.lines[0] instanceof Line]).toEqual([true, true]);
  expect(mapper.schema(Order)['~standard']).toMatchObject({ version: 1, vendor: 'express-advice' });
});

test('lists, records and single values are types too', () => {
  expect([
    validate([Line], [{ unit_count: 1 }]),
    validate({ at: Date, ids: [BigInt] }, { at: '2024-03-25T00:00:00Z', ids: ['1'] }),
    validate(BigInt, '7'),
  ]).toEqual([{ value: [{ unitCount: 1 }] }, { value: { at: new Date('2024-03-25'), ids: [1n] } }, { value: 7n }]);
});

describe('an issue', () => {
  test('has a message, and a list of wire names as its path', () => {
    expect(validate(Order, { lines: [{ unit_count: 1 }, { unit_count: 0 }] })).toStrictEqual({
      issues: [
        { message: 'id is required', path: ['id'] },
        { message: expect.stringContaining('must not be less than 1'), path: ['lines', 1, 'unit_count'] },
      ],
    });
  });

  test('keeps a key with a dot whole, and hides the keys of a secret', () => {
    class Prices {
      @AsMap() @AsInt() open;
      @AsMap() @AsInt() @Mask() secret;
    }
    expect(pathsOf(validate(Prices, { open: { 'a.b[0]': 'x' }, secret: { pin: 'x' } }))).toEqual([
      ['open', 'a.b[0]'],
      ['secret', '***'],
    ]);
  });

  test('about the whole value has an empty path', () => {
    const circle = { lines: {} };
    circle.lines = circle;
    for (const from of ['json', 'form'])
      for (const value of [undefined, null, 'text', [], circle])
        expect(pathsOf(validate(Order, value, { from }))).toEqual([[]]);
  });

  test('refuses a long number that the host has rounded', () => {
    expect(pathsOf(validate(Order, JSON.parse('{"id":9007199254740993,"lines":[]}')))).toEqual([['id']]);
  });

  test("may be the app's own", () => {
    const type = ruled(() => {
      throw new BindingError([{ in: 'body', path: 'lines[2].no', code: 'taken', message: 'Taken' }]);
    });
    expect(validate(type, { a: 'x' })).toEqual({ issues: [{ message: 'Taken', path: ['lines', 2, 'no'] }] });
  });
});

test('the options of read() hold', () => {
  class Visit {
    @AsDate() at;
  }
  expect(validate(Visit, { at: '2024-03-25 08:00:00' }, { timeZone: '+08:00' }).value.at).toEqual(
    new Date('2024-03-25'),
  );
  expect(validate(Visit, {}, { locale: 'de' }).issues[0].message).toMatch(/erforderlich/);
  expect(pathsOf(validate(Line, { unit_count: 1, b: 1 }, { unknownFields: 'reject' }))).toEqual([['b']]);
});

test('a mistake is found when the schema is made', () => {
  expect(() => mapper.schema(undefined)).toThrow(/^schema\(\): /);
  expect(() => mapper.schema(Order, { from: 'body' as never })).toThrow(/from must be 'json' or 'form'/);
  expect(() => mapper.schema(Order, { timeZone: 'Mars/Olympus' })).toThrow(/Mars/);
});

describe('a promise comes', () => {
  test('from an async rule', async () => {
    const type = ruled(async (value) => value === 'free');
    const [free, taken] = [validate(type, { a: 'free' }), validate(type, { a: 'taken' })];
    expect(free).toBeInstanceOf(Promise);
    expect([await free, pathsOf(await taken)]).toEqual([{ value: { a: 'free' } }, [['a']]]);
  });

  test('from a dictionary, only until it is loaded', async () => {
    const dictionary = createDictionary({ source: async () => [{ code: 1, label: 'One' }], timeoutMs: 20_000 });
    const type = annotate(class {}, { size: [AsInt(), Dict('size', { validate: true })] });
    const by = createMapper({ dictionary });
    await expect(validate(type, { size: 1 }, {}, by)).resolves.toEqual({ value: { size: 1 } });
    expect(pathsOf(validate(type, { size: 2 }, {}, by))).toEqual([['size']]);
  });
});

describe("a fault of the app's", () => {
  const down = new Error('The database is down');

  test('is thrown', async () => {
    const injected = Injected(() => {
      throw down;
    });
    expect(() => validate(annotate(class {}, { a: [injected] }), {})).toThrow(down);
    await expect(
      validate(
        ruled(() => Promise.reject(down)),
        { a: 'x' },
      ),
    ).rejects.toBe(down);
  });

  test('with a status of its own is thrown too', async () => {
    for (const error of [new ApiError(403, 'No'), new BindingError([], { status: 409 })])
      await expect(
        validate(
          ruled(() => Promise.reject(error)),
          { a: 'x' },
        ),
      ).rejects.toBe(error);
  });

  test("that the client's value explains is an issue, and is reported once without the value", () => {
    const onWarning = vi.fn();
    const by = createMapper({ onWarning });
    const type = annotate(class {}, { a: [Transform(({ value }) => BigInt(value))] });
    for (const a of ['secret', 'other']) expect(pathsOf(validate(type, { a }, {}, by))).toEqual([['a']]);
    expect(onWarning.mock.calls).toHaveLength(1);
    expect(onWarning.mock.calls[0][0].message).toMatch(/refused: SyntaxError at .*standard-schema\.test/);
  });
});

describe('text', () => {
  test('is converted only where from says that it is text', () => {
    expect(pathsOf(validate(Line, { unit_count: '2' }))[0]).toEqual(['unit_count']);
    for (const from of ['form', 'query', 'params', 'headers', 'cookies'])
      expect(validate(Line, { unit_count: '2' }, { from })).toEqual({ value: { unitCount: 2 } });
  });

  test('has its names nested, and what was given stays as it was', () => {
    const sent = Object.freeze({ id: '1', 'lines[0].unit_count': '2', 'lines[1][unit_count]': '3' });
    expect(validate(Order, sent, { from: 'query' }).value.lines).toEqual([{ unitCount: 2 }, { unitCount: 3 }]);
    expect(validate({ ids: [Number] }, { 'ids[]': ['1', '2'] }, { from: 'form' }).value).toEqual({ ids: [1, 2] });
  });

  test('cannot reach a prototype, or go deeper than the limit', () => {
    const sent = JSON.parse(
      '{"unit_count":"1","__proto__":{"a":"1"},"__proto__[b]":"1","constructor.prototype.c":"1"}',
    );
    const { value } = validate(Line, sent, { from: 'query', unknownFields: 'keep' });
    expect([value.constructor, value.a, value.b, value.c]).toEqual([Line, undefined, undefined, undefined]);
    expect(pathsOf(validate(Line, { [`a${'[a]'.repeat(500)}`]: '1' }, { from: 'query' }))).toEqual([[]]);
  });

  test('of headers and cookies may hold other keys, and a cookie is never repeated', () => {
    const strict = { unknownFields: 'reject' };
    expect(validate(Line, { 'unit-count': '1', host: 'a' }, { ...strict, from: 'headers' }).value).toEqual({
      unitCount: 1,
    });
    const { issues } = validate({ id: BigInt }, { id: 'secret', other: 'a' }, { ...strict, from: 'cookies' });
    expect([issues.length, JSON.stringify(issues).includes('secret')]).toEqual([1, false]);
  });
});

test("a form's files bind, without directories, and an empty input is absent", async () => {
  class Album {
    @AsString() name;
    @AsFile({ each: true, maxBytes: 3 }) @IsOptional() photos;
  }
  const bindWith = (...photos) => validate(Album, { name: 'a', 'photos[]': photos }, { from: 'form' });
  const [photo, ...others] = bindWith(new File(['abc'], '../a.png', { type: 'image/png' }), new File([], '')).value
    .photos;
  expect([photo.name, photo.type, await photo.text(), others]).toEqual(['a.png', 'image/png', 'abc', []]);
  expect(bindWith(new File([], ''))).toEqual({ value: { name: 'a' } });
  expect(pathsOf(bindWith(new File(['abcd'], 'a'), 'text'))).toEqual([
    ['photos', 0],
    ['photos', 1],
  ]);
  expect(pathsOf(validate(Album, { name: photo }, { from: 'form' }))).toEqual([['name']]);
});
