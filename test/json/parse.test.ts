import { createMapper } from 'express-advice';
import { expect, test } from 'vitest';
import { issuesOf } from '../support/mapping';

const refusal = async (text, limits = {}) => (await issuesOf(createMapper({ limits }).parse(text, {})))[0].message;

test.each([
  ['{"id":0001234567}', 1, 7, /leading zero/],
  ['{"n":5L}', 1, 7, /suffix/],
  ['{"n":1.5f}', 1, 9, /suffix/],
  ['{"n":.5}', 1, 6, /number is malformed/],
  ['{"n":0x1F}', 1, 6, /number is malformed/],
  ['{\r\n  "a": 1,\r\n}', 2, 9, /trailing comma/],
  ['[1,2,]', 1, 5, /trailing comma/],
  ["{'a':1}", 1, 2, /single quotes/],
  ['{"a":“b”}', 1, 6, /curly quotes/],
  ['{a:1}', 1, 2, /key is unquoted/],
  ['{"a":True}', 1, 6, /only true, false and null/],
  ['{\n// why\n"a":1}', 2, 1, /comments/],
  ['{"a":1 /* why */}', 1, 8, /comments/],
  ['{"a":[1,', 1, 9, /cut off/],
  ['{"a":"b', 1, 8, /cut off/],
  ['{"a":tr', 1, 8, /cut off/],
  ['{"a":"x\ny"}', 1, 8, /must be escaped/],
  ['{"a":"C:\\dir"}', 1, 9, /backslash/],
  ['{"a":1 "b":2}', 1, 8, /expected "," or "}"/],
  ['{"a" 1}', 1, 6, /expected ":"/],
  ['{"a":}', 1, 6, /expected a value/],
  ['{} {}', 1, 4, /more text follows/],
  ['"{\\"a\\":1}"', 1, 1, /encoded twice/],
])('%j is broken at line %i, column %i', async (text, line, column, cause) => {
  const message = await refusal(text);
  expect(message).toContain(`line ${line}, column ${column}`);
  expect(message).toMatch(cause);
});

test('the depth limit is exact, and holds in fields that would be stripped', async () => {
  expect(await createMapper({ limits: { depth: 3 } }).parse('{"a":[[1]]}', {})).toEqual({});
  expect(await refusal('{"a":[[[]]]}', { depth: 3 })).toMatch(/deeper than 3 levels \(limits.depth\)/);
});

test('the digit limit is exact wherever the number lies, and ignores strings', async () => {
  for (let padding = 0; padding < 25; padding++) {
    const around = (number) => `{"a":${' '.repeat(padding)}${number}}`;
    const mapper = createMapper({ limits: { numberDigits: 20 } });
    expect(await mapper.parse(around(`0.${'1'.repeat(19)}`), {})).toEqual({});
    expect(await mapper.parse(around(`"x ${'1'.repeat(50)}"`), {})).toEqual({});
    expect(await refusal(around(`0.${'1'.repeat(20)}`), { numberDigits: 20 })).toMatch(/limits.numberDigits/);
  }
});
