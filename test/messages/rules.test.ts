import * as v from 'class-validator';
import { AsLocalDate, AsLocalDateTime, route } from 'express-advice';
import { expect, test } from 'vitest';
import { RULES } from '../../src/messages/catalogue';
import { LANGUAGES } from '../../src/messages/shipped';
import { onBothVersions } from '../support/http';

/** Rules that need arguments or a particular bad value: the decorator, the value, and what the message must show. */
const CASES = {
  isDefined: [v.IsDefined(), null],
  isNotEmpty: [v.IsNotEmpty(), ''],
  equals: [v.Equals('yes'), 'no', 'yes'],
  notEquals: [v.NotEquals('no'), 'no', 'no'],
  isIn: [v.IsIn(['a', 'b']), 'c', 'a, b'],
  isNotIn: [v.IsNotIn(['a', 'b']), 'a', 'a, b'],
  isEnum: [v.IsEnum({ A: 'a', B: 'b' }), 'c', '', 'a, b'],
  isString: [v.IsString(), 1],
  isDivisibleBy: [v.IsDivisibleBy(5), 7, '5'],
  min: [v.Min(5), 4, '5'],
  max: [v.Max(5), 6, '5'],
  minLength: [v.MinLength(5), 'a', '5'],
  maxLength: [v.MaxLength(1), 'ab', '1'],
  isLength: [v.Length(2, 5), 'a', '2', '5'],
  matches: [v.Matches(/^\d$/), 'a'],
  contains: [v.Contains('@'), 'a', '@'],
  notContains: [v.NotContains('@'), '@', '@'],
  minDate: [v.MinDate(new Date('2024-03-25T10:00Z')), 'a', '2024-03-25 10:00:00 UTC'],
  maxDate: [v.MaxDate(() => new Date('2024-03-25T10:00Z')), 'a', '2024-03-25 10:00:00 UTC'],
  isPostalCode: [v.IsPostalCode('DE'), 'a'],
  arrayMinSize: [v.ArrayMinSize(2), [1], '2'],
  arrayMaxSize: [v.ArrayMaxSize(1), [1, 2], '1'],
  arrayContains: [v.ArrayContains([3, 4]), [1], '3, 4'],
  arrayNotContains: [v.ArrayNotContains([1, 2]), [1], '1, 2'],
};

const decoratorOf = (rule) =>
  Object.entries(v).find(
    ([name]) => /^[A-Z]/.test(name) && name.toLowerCase() === rule.toLowerCase(),
  )[1] as () => unknown;
const caseOf = (rule) => CASES[rule] ?? [decoratorOf(rule)(), 'Ää ?'];

onBothVersions("class-validator's rules", ({ serve }) => {
  /** Serves one class with these fields, each a decorator and a value, and gives the function that posts the values. */
  async function breaking(fields, options = {}) {
    class Input {}
    const values = {};
    for (const [name, [decorator, value]] of Object.entries<[PropertyDecorator, unknown]>(fields)) {
      decorator(Input.prototype, name);
      values[name] = value;
    }
    const { post } = await serve({ locales: ['en', ...LANGUAGES.keys()], ...options }, (app) =>
      app.post(
        '/',
        route({ body: Input }, () => 1),
      ),
    );
    return async (language) => (await post('/', values, { 'accept-language': language })).json.errors;
  }
  const messagesOf = (errors) => errors.map(({ message }) => message);

  test('each translated key is a real rule, and gets its placeholders filled in every language', async () => {
    const post = await breaking(Object.fromEntries(RULES.map((rule) => [`${rule}Field`, caseOf(rule)])));
    for (const [language, build] of LANGUAGES) {
      const texts = build();
      const expected = RULES.map((rule) => {
        const [, , first, second] = caseOf(rule);
        const message = texts[rule]
          .replace('{field}', `${rule}Field`)
          .replace('{constraint1}', first)
          .replace('{constraint2}', second);
        expect(message).not.toMatch(/[{}$]|undefined/);
        return { in: 'body', path: `${rule}Field`, code: rule, message };
      });
      expect(await post(language)).toEqual(expected);
    }
  });

  test('a rule for each item says so, and a label called each is not taken for those words', async () => {
    const fields = { tags: [v.IsEmail({}, { each: true }), ['x']] };
    const post = await breaking(fields, { messages: { fr: { each: 'pièce' } } });
    expect([...(await post('de')), ...(await post('ja')), ...(await post('fr'))].map(({ message }) => message)).toEqual(
      [
        'tags (jeder Eintrag): Erwartet wird eine gültige E-Mail-Adresse',
        'tagsの各要素には有効なメールアドレスを指定してください',
        'each value in tags must be an email',
      ],
    );
  });

  test('the bound of a local date is shown as it was compared, with no zone', async () => {
    const both = (kind, rule) => (target, name) => [kind, rule].map((decorator) => decorator(target, name));
    const late = new Date('2024-03-25T23:30Z');
    const post = await breaking(
      {
        a: [both(AsLocalDate(), v.MinDate(new Date('2024-03-25'))), '2024-03-24'],
        b: [
          both(
            AsLocalDate(),
            v.MaxDate(() => late),
          ),
          '2024-03-27',
        ],
        c: [both(AsLocalDateTime(), v.MinDate(late)), '2024-03-26T00:00'],
      },
      { timeZone: 'Europe/Berlin' },
    );
    for (const language of ['en', 'de'])
      expect(messagesOf(await post(language)).map((text) => /\d[\d :-]*\d(?: UTC)?/.exec(text)[0])).toEqual([
        '2024-03-25',
        '2024-03-26',
        '2024-03-26 00:30:00',
      ]);
  });

  const lengths = { a: [v.Length(8), 'x'], b: [v.Length(2, 2), 'x'], c: [v.Length(0, 2), 'xyz'] };

  test('@Length names only the bounds that it has', async () => {
    expect(messagesOf(await (await breaking(lengths))('de'))).toEqual([
      'a: Der Text muss mindestens 8 Zeichen lang sein',
      'b: Der Text muss genau 2 Zeichen lang sein',
      'c: Der Text darf höchstens 2 Zeichen lang sein',
    ]);
  });

  test("the app's text for @Length serves all its cases", async () => {
    const post = await breaking(lengths, { messages: { de: { isLength: '{field}!', minLength: 'not this' } } });
    expect(messagesOf(await post('de'))).toEqual(['a!', 'b!', 'c!']);
  });

  test("an app's rule that has the name of a translated one keeps its own message", async () => {
    const own = (name) => v.ValidateBy({ name, validator: { validate: () => false, defaultMessage: () => 'Eigener' } });
    const post = await breaking(
      { a: [own('isStrongPassword'), 'x'], b: [own('equals'), 'x'], c: [own('isPhoneNumber'), 'x'] },
      { messages: { de: { isPhoneNumber: '{field} aus messages' } } },
    );
    expect(messagesOf(await post('de'))).toEqual(['Eigener', 'Eigener', 'c aus messages']);
  });
});
