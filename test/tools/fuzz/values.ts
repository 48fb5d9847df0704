import assert from 'node:assert/strict';
import Decimal from 'decimal.js';
import { AsDate, AsDecimal, AsLong, BindingError, createMapper } from 'express-advice';
import fc from 'fast-check';
import { Everything, hostileBodies, nearMisses } from '../../support/hostile';
import { field } from '../../support/mapping';
import { mutated } from './mutated';

const mapper = createMapper({ timeZone: 'Europe/Amsterdam' });

const REFUSED = Symbol('refused');
// class-validator's isEmail throws a URIError at half a surrogate pair. Any other fault would be ours.
const isClean = (error) => error instanceof BindingError && error.faults.every((fault) => fault instanceof URIError);
const orRefused = (promise) => promise.catch((error) => (isClean(error) ? REFUSED : Promise.reject(error)));

const dates = fc.date({ min: new Date('1971-01-01'), max: new Date('2068-01-01'), noInvalidDate: true });
const date = field(AsDate());
const decimal = field(AsDecimal());
const long = field(AsLong({ min: -(10n ** 400n), max: 10n ** 400n }));
const numerals = fc.stringMatching(/^-?\d{1,22}(\.\d{1,22})?([eE][+-]?\d{1,3})?$/);
const PATTERN_PIECES = [
  'YYYY',
  'yyyy',
  'YY',
  'MM',
  'M',
  'MMM',
  'MMMM',
  'DD',
  'D',
  'dd',
  'Do',
  'ddd',
  'EEEE',
  'HH',
  'H',
  'h',
  'a',
  'mm',
  'ss',
  'SSS',
  'S',
  'Z',
  'XXX',
  'X',
  'T',
  "'at'",
  "''",
  '[x]',
  '[',
  "'",
  '年',
];

export const VALUE_TARGETS = {
  'date text': fc.asyncProperty(
    fc.oneof(
      nearMisses,
      mutated(
        dates.chain((each) => fc.constantFrom(each.toISOString(), each.toUTCString(), each.toString())),
        '0123456789 :-+.,TZ(',
      ),
    ),
    async (text) => {
      const read = await orRefused(date.read(text));
      if (read === REFUSED) return;
      assert.deepEqual(await date.read(await date.write(read)), read);
      // V8 is an oracle only for these two spellings, and rolls over where we refuse.
      const isStandard =
        /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{3})?(Z|[+-]\d\d:\d\d)$|^\w{3}, \d\d \w{3} [12]\d{3} \d\d:\d\d:\d\d GMT$/.test(
          text,
        );
      if (isStandard) assert.equal(read.getTime(), Date.parse(text));
    },
  ),

  patterns: fc.asyncProperty(
    fc.array(fc.tuple(fc.constantFrom(...PATTERN_PIECES), fc.constantFrom('', ' ', '-', ':')), {
      minLength: 1,
      maxLength: 7,
    }),
    dates,
    async (pieces, instant) => {
      let patterned;
      try {
        patterned = field(AsDate({ format: pieces.flat().join(''), timeZone: 'Asia/Kolkata', strict: true }));
      } catch (error) {
        return assert.match(error.message, /the pattern/);
      }
      // A pattern may leave parts out, but what is read from its text must give that text again.
      const text = await patterned.write(instant);
      const read = await orRefused(patterned.read(text));
      if (read !== REFUSED) assert.equal(await patterned.write(read), text);
    },
  ),

  numbers: fc.asyncProperty(mutated(numerals, '0123456789.eE+-, '), fc.boolean(), async (text, isQuoted) => {
    for (const { parse } of [decimal, long]) {
      const read = await orRefused(parse(isQuoted ? `"${text}"` : text));
      if (read !== REFUSED) assert.ok(new Decimal(String(read)).eq(text.trim()));
    }
  }),

  'JSON scanning': fc.asyncProperty(
    mutated(
      fc.tuple(fc.json({ maxDepth: 3 }), numerals).map(([json, numeral]) => `[${json},${numeral}]`),
      '{}[]",:\\\'0-.eE /tn\n',
    ),
    async (text) => {
      const json = `{"value":${text}}`;
      const outcome = await mapper.parse(json, { value: Object }).catch((error) => error);
      let expected;
      try {
        expected = JSON.parse(json);
      } catch (error) {
        const [, line, column] = /line (\d+), column (\d+)/.exec(outcome.message).map(Number);
        const position =
          json
            .split('\n')
            .slice(0, line - 1)
            .join('\n').length +
          (line > 1 ? 1 : 0) +
          column -
          1;
        return assert.ok(
          position > 0 && position <= Number(/position (\d+)/.exec(error.message)?.[1] ?? json.length),
          outcome.message,
        );
      }
      if (expected.value !== null) assert.deepEqual(outcome, { value: expected.value });
    },
  ),

  'every kind': fc.asyncProperty(hostileBodies, async (body) => {
    const read = await orRefused(mapper.parse(JSON.stringify(body), Everything));
    if (read !== REFUSED) JSON.parse(await mapper.stringify(read));
  }),
};
