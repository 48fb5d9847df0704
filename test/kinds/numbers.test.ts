import Decimal from 'decimal.js';
import { AsDecimal, AsInt, AsLong, AsNumber, createMapper } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { field } from '../support/mapping';

describe('@AsLong', () => {
  const long = field(AsLong());

  test.each([
    ['9007199254740993', 9007199254740993n],
    ['"9007199254740993"', 9007199254740993n],
    ['-9223372036854775808', -(2n ** 63n)],
    ['"0001234567"', 1234567n],
    ['" +１２ "', 12n],
    ['1e18', 10n ** 18n],
    ['9007199254740993.0', 9007199254740993n],
    ['-0', 0n],
  ])('reads %s exactly', async (json, expected) => {
    expect(await long.parse(json)).toBe(expected);
  });

  test.each([
    ['9223372036854775808', /greater than 9223372036854775807/],
    ['1.5', /whole number/],
    ['1.0000000000000000001', /whole number/],
    ['1e-400', /exponent/],
    ['""', /is required/],
    ['"0x1F"', /whole number/],
    ['"2²"', /whole number/],
    ['true', /whole number/],
    ['1e999999999', /limits.numberExponent/],
  ])('refuses %s', async (json, cause) => {
    expect(await long.parseRefusal(json)).toMatch(cause);
  });

  test('neighbours that round to the same double stay apart', async () => {
    const ids = [1522492702905954306n, 1522492702905954307n, 1522492702905954308n];
    expect(await createMapper().parse(`[${ids}]`, [BigInt])).toEqual(ids);
    expect(await createMapper().parse(String(ids[0]), BigInt)).toBe(ids[0]);
  });

  test('a number whose digits are gone is refused, never a neighbour', async () => {
    expect(await long.refusal(JSON.parse('9007199254740993'))).toMatch(/quote it/);
    await expect(long.write(2 ** 53 + 2)).rejects.toThrow(/Cannot write value: .*lost digits/);
  });

  test('min and max replace the 64-bit range', async () => {
    const unsigned = field(AsLong({ min: 0, max: 2n ** 64n - 1n }));
    expect(await unsigned.parse('18446744073709551615')).toBe(2n ** 64n - 1n);
    expect(await unsigned.refusal(-1)).toMatch(/less than 0/);
  });

  test.each([
    ['string', 7n, '"7"'],
    ['string', '9007199254740993', '"9007199254740993"'],
    ['number', 9007199254740993n, '9007199254740993'],
    ['number', 7, '7'],
    ['auto', 9007199254740991n, '9007199254740991'],
    ['auto', -9007199254740992n, '"-9007199254740992"'],
  ])('shape %s writes %s as %s', async (shape, value, json) => {
    expect(await field(AsLong({ shape })).stringify(value)).toBe(json);
  });

  test("someone else's JSON.stringify never rounds a written long", async () => {
    expect(JSON.stringify(await field(AsLong({ shape: 'number' })).write(9007199254740993n))).toMatch(
      /^"?9007199254740993"?$/,
    );
  });
});

describe('@AsDecimal', () => {
  const money = field(AsDecimal({ scale: 2 }));

  test.each([
    [20.3, '20.30'],
    [459.99999999999994, '460.00'],
    [1.005, '1.01'],
    [-0.001, '0.00'],
    [-0, '0.00'],
    [1e21, '1000000000000000000000.00'],
    [1e-7, '0.00'],
    ['7', '7.00'],
    [5n, '5.00'],
    [new Decimal('12345678901234567890.125'), '12345678901234567890.13'],
  ])('writes %s as %s', async (value, text) => {
    expect(await money.write(value)).toBe(text);
  });

  test.each([
    ['half-up', '0.3 -0.3 0.4'],
    ['half-even', '0.2 -0.2 0.4'],
    ['floor', '0.2 -0.3 0.3'],
    ['ceil', '0.3 -0.2 0.4'],
    ['down', '0.2 -0.2 0.3'],
    ['up', '0.3 -0.3 0.4'],
  ])('rounds %s', async (rounding, expected) => {
    const { write } = field(AsDecimal({ scale: 1, rounding }));
    expect((await Promise.all(['0.25', '-0.25', '0.35'].map(write))).join(' ')).toBe(expected);
  });

  test.each([
    ['25.5', '25.50'],
    ['" ２５．５ "', '25.50'],
    ['"25.5000"', '25.50'],
    ['"-.5"', '-0.50'],
    ['"-0"', '0.00'],
    ['2.5e1', '25.00'],
    ['123456789012345678.91', '123456789012345678.91'],
  ])('reads %s as %s', async (json, text) => {
    expect(await money.parse(json)).toBe(text);
  });

  test.each([
    ['"1,234"', /ambiguous separator/],
    ['"12,50"', /ambiguous separator/],
    ['"1.234,50"', /ambiguous separator/],
    ['1.005', /at most 2 decimal places/],
    ['0.10000000000000000001', /at most 2 decimal places/],
    ['"NaN"', /decimal number/],
    ['"$5"', /decimal number/],
    ['{}', /decimal number/],
    ['1e999999999', /limits.numberExponent/],
  ])('refuses %s', async (json, cause) => {
    expect(await money.parseRefusal(json)).toMatch(cause);
  });

  test('without a scale, every digit stays', async () => {
    const { parse, refusal } = field(AsDecimal());
    expect([await parse('0.10000000000000000001'), await parse('"1.500"'), await parse('1e-320')]).toEqual([
      '0.10000000000000000001',
      '1.500',
      `0.${'0'.repeat(319)}1`,
    ]);
    expect(await refusal(JSON.parse('123456789012345678.91'))).toMatch(/quote it/);
  });

  test('what is read at the limits can be written, though it has grown past them', async () => {
    const { read, write } = field(AsDecimal({ scale: 2 }), { limits: { numberDigits: 5 } });
    expect(await write(await read('1234e3'))).toBe('1234000.00');
  });

  test('roundInput rounds, and the range applies after it', async () => {
    const { read, refusal } = field(AsDecimal({ scale: 2, roundInput: true, min: 0, max: '9.99' }));
    expect([await read('1.005'), await read('-0.001'), await read('9.994')]).toEqual(['1.01', '0.00', '9.99']);
    expect([await refusal('9.995'), await refusal('-0.01')]).toEqual([
      'value must not be greater than 9.99',
      'value must not be less than 0',
    ]);
  });

  test("shape 'number' keeps the zeros in a real JSON number", async () => {
    const { stringify } = field(AsDecimal({ scale: 2, shape: 'number', each: true }));
    expect(await stringify(['25.5', 0.25, '12345678901234567890'])).toBe('[25.50,0.25,12345678901234567890.00]');
  });

  test.each([
    [{ grouping: 3 }, '-1,234,567.50'],
    [{ grouping: 4, prefix: '￥' }, '-￥123,4567.50'],
    [{ prefix: 'US$ ' }, '-US$ 1234567.50'],
  ])('reads back what it writes with %j', async (options, text) => {
    const { write, read, refusal } = field(AsDecimal({ scale: 2, ...options }));
    expect(await write('-1234567.5')).toBe(text);
    expect(await read(text)).toBe('-1234567.50');
    expect(await refusal('12,50')).toMatch(/ambiguous/);
  });

  test('scale and rounding may come from a service', async () => {
    const decorator = AsDecimal({
      scale: ({ services }) => services.money.scale,
      rounding: ({ services }) => services.money.rounding,
    });
    expect(await field(decorator, { services: { money: { scale: 3, rounding: 'down' } } }).write('1.23456')).toBe(
      '1.234',
    );
    await expect(field(decorator).read('1')).rejects.toThrow(TypeError);
    await expect(field(decorator).write('1')).rejects.toThrow(/Cannot write value: Cannot read/);
    await expect(field(decorator, { services: { money: { scale: 1.5 } } }).read('1')).rejects.toThrow(
      /scale function returns must be a whole number/,
    );
  });
});

describe('@AsInt and @AsNumber', () => {
  const int = field(AsInt());
  const number = field(AsNumber());

  test('take a number or plain decimal text', async () => {
    expect(await Promise.all([7, '7', ' 007 ', '７', '7.0', 7n].map(int.read))).toEqual([7, 7, 7, 7, 7, 7]);
    expect(await Promise.all([1.5, '1.5', '+1.50', '15e-1'].map(number.read))).toEqual([1.5, 1.5, 1.5, 1.5]);
    expect([await int.write('42'), await number.write('0.5')]).toEqual([42, 0.5]);
  });

  test.each(['abc', '7x', '0x1F', '1,000', 'Infinity', true, {}])('refuse %j', async (raw) => {
    expect(await int.refusal(raw)).toMatch(/must be a whole number/);
    expect(await number.refusal(raw)).toMatch(/must be a number/);
  });

  test('refuse a fraction for an integer, and what a double would round', async () => {
    for (const json of ['1.5', '"1.5"', '1.0000000000000000001'])
      expect(await int.parseRefusal(json)).toMatch(/whole number/);
    for (const json of ['9007199254740993', '"9007199254740993"']) {
      expect(await int.parseRefusal(json)).toMatch(/too large/);
      expect(await number.parseRefusal(json)).toMatch(/too large/);
    }
    expect(await number.parse('1e300')).toBe(1e300);
  });
});

test("a decimal that is refused asks the app's scale function once", async () => {
  let calls = 0;
  const { refusal } = field(AsDecimal({ scale: () => ++calls }));
  expect([await refusal('1.25'), calls]).toEqual([expect.stringMatching(/decimal place/), 1]);
});
