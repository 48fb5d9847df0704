import Decimal from 'decimal.js';
import * as advice from 'express-advice';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/base/limits';
import { parseJson } from '../../src/json/parse';
import { field } from '../support/mapping';

const {
  AsBoolean,
  AsBytes,
  AsDate,
  AsDecimal,
  AsEnum,
  AsInt,
  AsJson,
  AsLocalDate,
  AsLocalDateTime,
  AsLocalTime,
  AsLong,
  AsNumber,
  AsString,
} = advice;
const RUNS = { seed: 20_240_305, numRuns: 300 };

const dates = fc.date({ min: new Date('0001-01-02'), max: new Date('9999-12-30'), noInvalidDate: true });
const isoTexts = dates.map((date) => date.toISOString());
const longs = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const Exact = Decimal.clone({ precision: 100 });
const decimals = (places) =>
  fc
    .bigInt({ min: -(10n ** 30n), max: 10n ** 30n })
    .map((digits) => new Exact(String(digits)).div(10 ** places).toFixed(places));
const jsonValues = fc.jsonValue({ maxDepth: 4 }).map((value) => JSON.parse(JSON.stringify(value)));

test.each([
  ['a date', AsDate(), dates],
  ['a date in a zone', AsDate({ timeZone: 'Europe/Amsterdam' }), dates],
  ['epoch milliseconds', AsDate({ format: 'epoch-millis' }), dates],
  ['a .NET date', AsDate({ format: 'dotnet', timeZone: 'Asia/Kolkata' }), dates],
  ['a local date', AsLocalDate({ format: 'DD/MM/YYYY' }), isoTexts.map((text) => text.slice(0, 10))],
  ['a local time', AsLocalTime({ format: 'h:mm:ss a' }), isoTexts.map((text) => text.slice(11, 19))],
  ['a local date and time', AsLocalDateTime(), isoTexts.map((text) => text.slice(0, 23).replace('.000', ''))],
  ...['string', 'number', 'auto'].map((shape) => [`a long as ${shape}`, AsLong({ shape }), longs]),
  ['a decimal as a number', AsDecimal({ scale: 4, shape: 'number' }), decimals(4)],
  ['a grouped decimal', AsDecimal({ scale: 2, grouping: 4, prefix: '¥' }), decimals(2)],
  ['an integer', AsInt(), fc.maxSafeInteger()],
  ['a number', AsNumber(), fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0)],
  ['a boolean', AsBoolean({ shape: 'string' }), fc.boolean()],
  ['an enum', AsEnum({ Off: 0, On: 'on' }, { by: 'name' }), fc.constantFrom(0, 'on')],
  ['a string', AsString(), fc.string({ unit: 'binary' })],
  ['bytes', AsBytes(), fc.uint8Array().map(Buffer.from)],
  ['JSON', AsJson(), fc.array(jsonValues)],
])('%s survives the wire', async (_, decorator, values) => {
  const { stringify, parse } = field(decorator);
  await fc.assert(
    fc.asyncProperty(values, async (value) => void expect(await parse(await stringify(value))).toEqual(value)),
    RUNS,
  );
});

test.each([
  ['half-up', Decimal.ROUND_HALF_UP],
  ['half-even', Decimal.ROUND_HALF_EVEN],
  ['floor', Decimal.ROUND_FLOOR],
  ['ceil', Decimal.ROUND_CEIL],
  ['down', Decimal.ROUND_DOWN],
  ['up', Decimal.ROUND_UP],
])('rounding %s agrees with decimal.js', async (rounding, mode) => {
  const fields = [0, 1, 2, 3, 4].map((scale) => field(AsDecimal({ scale, rounding })));
  const values = fc.oneof(
    decimals(3),
    fc.integer({ min: -2000, max: 2000 }).map((count) => count / 800),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  );
  await fc.assert(
    fc.asyncProperty(values, fc.nat(4), async (value, scale) => {
      expect(await fields[scale].write(value)).toBe(new Exact(value).toDecimalPlaces(scale, mode).toFixed(scale));
    }),
    RUNS,
  );
});

test('the exact-number path gives what JSON.parse gives, and the digits beside it', () => {
  const tokens = fc.stringMatching(/^-?(0|[1-9]\d{0,24})(\.\d{1,20})?([eE][+-]?\d{1,3})?$/);
  fc.assert(
    fc.property(
      jsonValues,
      tokens,
      fc.string({ unit: fc.constantFrom('"', '\\', '1', ':', '9007199254740993') }),
      (value, token, text) => {
        const json = `{"text":${JSON.stringify(text)},"value":${JSON.stringify(value)}, "list":[${token}]}`;
        const { value: parsed, digits } = parseJson(json, DEFAULT_LIMITS);
        expect(parsed).toEqual(JSON.parse(json));
        expect(new Decimal(digits?.of(parsed.list[0], parsed.list, 0) ?? parsed.list[0]).eq(token)).toBe(true);
      },
    ),
    { ...RUNS, numRuns: 2000 },
  );
});
