import * as rules from 'class-validator';
import { AsDecimal, annotate, createMapper } from 'express-advice';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shortcutOf } from '../../src/mapper/check/shortcuts';
import { Pattern } from '../../src/time/pattern';
import { readPlain, writePlain } from '../../src/time/plain-layout';
import { wallAt } from '../../src/time/wall';
import { codesOf, field } from '../support/mapping';

const RUNS = { numRuns: 20_000, seed: 1 };

function shortcutFor(decorator) {
  const storage = rules.getMetadataStorage();
  const [rule] = storage.getTargetValidationMetadatas(annotate(class {}, { value: [decorator] }), '', false, false);
  return shortcutOf(rule);
}

test.for([
  [0, 3],
  [1, 1],
  [2, 2],
  [2, 7],
  [3, undefined],
])('a shortcut for the lengths %i to %s accepts nothing that validator refuses', ([min, max]) => {
  const text = fc.string({
    unit: fc.constantFrom('a', '中', '😀', '\ufe0f', '\ufe0e', '\ud83d', '\ude00'),
    maxLength: 10,
  });
  const pairs = [
    [shortcutFor(rules.Length(min, max)), (value) => rules.length(value, min, max)],
    [shortcutFor(rules.MinLength(min)), (value) => rules.minLength(value, min)],
    [shortcutFor(rules.MaxLength(max)), (value) => rules.maxLength(value, max)],
  ];
  expect(pairs.map(([accepts]) => accepts('a'.repeat(min)))).toEqual([true, true, true]);
  fc.assert(
    fc.property(fc.oneof(text, fc.constantFrom(1, null, ['a'])), (value) =>
      pairs.every(([accepts, original]) => !accepts(value) || original(value)),
    ),
    RUNS,
  );
});

test('the shortcut for e-mail addresses accepts nothing that validator refuses', () => {
  const accepts = shortcutFor(rules.IsEmail());
  const part = fc.string({
    unit: fc.constantFrom(...'aaaaZZ11..-_+K ſ\n', 'abcdefghijklmnop'),
    minLength: 1,
    maxLength: 4,
  });
  const addresses = fc.sample(
    fc.tuple(part, part, part).map(([user, host, top]) => `${user}@${host}.${top}`),
    { ...RUNS, numRuns: 100_000 },
  );
  const accepted = addresses.filter(accepts);
  expect([accepted.length > 1000, accepted.filter((address) => !rules.isEmail(address))]).toEqual([true, []]);
  expect(shortcutFor(rules.IsEmail({ host_blacklist: ['example.com'] }))).toBeUndefined();
});

test("an app's own rule under a built-in name has no shortcut", async () => {
  const stricter = (name) =>
    rules.ValidateBy({
      name,
      constraints: name === 'isEmail' ? [] : [99],
      validator: { validate: (value, { constraints }) => !constraints || value === 'only this' },
    });
  const type = annotate(class {}, { value: [stricter('maxLength'), stricter('isEmail')] });
  expect(await codesOf(createMapper().read({ value: 'a@example.com' }, type))).toEqual([
    'value isEmail',
    'value maxLength',
  ]);
});

test('the plain date layout is written and read as a pattern does it', () => {
  const layouts = [
    [new Pattern('YYYY-MM-DD[ ]HH:mm:ss'), 32, false],
    [new Pattern('YYYY-MM-DDTHH:mm:ss.SSSZ'), 84, true],
  ];
  const date = fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  fc.assert(
    fc.property(date, fc.nat(23), fc.constantFrom(...'09/: Z-'), (at, index, sign) => {
      for (const [pattern, between, isUtc] of layouts) {
        const text = writePlain(wallAt(+at, 0), between, isUtc);
        expect(text).toBe(isUtc ? at.toISOString() : pattern.write(wallAt(+at, 0)));
        const changed = text.slice(0, index) + sign + text.slice(index + 1);
        for (const each of [text, changed]) expect(readPlain(each, between, isUtc)).toEqual(pattern.read(each, true));
      }
    }),
    { ...RUNS, numRuns: 5000 },
  );
});

test.for([undefined, 0, 2])('a decimal of scale %s that needs no work comes out as one that does', async (scale) => {
  const { write } = field(AsDecimal({ scale }));
  const outcome = (text) => write(text).catch(() => 'refused');
  const texts = fc.sample(fc.string({ unit: fc.constantFrom(...'00159.-+\n'), minLength: 1, maxLength: 5 }), {
    ...RUNS,
    numRuns: 3000,
  });
  for (const text of texts) expect([text, await outcome(text)]).toEqual([text, await outcome(` ${text}`)]);
});

test("an inherited key in a declared field's place is not taken for an own one", async () => {
  const type = annotate(class {}, { name: [rules.IsString()], token: [rules.IsString()] });
  type.prototype.token = 'inherited';
  expect(await createMapper().write(Object.assign(new type(), { name: 'Ann' }))).toEqual({ name: 'Ann' });
});
