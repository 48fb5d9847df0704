import { IsString, ValidateBy } from 'class-validator';
import { advice, annotate, createMapper } from 'express-advice';
import { expect, test } from 'vitest';
import { LOCALES, messages as sampleMessages } from '../../sample-app/src/messages';
import { LANGUAGES } from '../../src/messages/shipped';
import { onBothVersions } from '../support/http';

async function warningsOf(options, make: (options) => unknown = advice) {
  const warnings = [];
  make({ ...options, onWarning: ({ message }) => warnings.push(message) });
  await Promise.resolve();
  return warnings;
}

test.each([advice, createMapper])('a locale with no texts is reported at start-up', async (make) => {
  expect(await warningsOf({ locales: ['en', 'de', 'ko-KR'] }, make)).toEqual([
    'locales has "ko-KR", but there are no texts for it, so its users get messages in another language; ' +
      'add texts under messages.ko, or use a built-in language (en, de, es, fr, ja, pt, zh)',
  ]);
});

test.each([
  [{ it: {} }, 'it'],
  [{ 'it-IT': { a: 'b' } }, 'it'],
  [{ 'it-IT': { a: 'b' } }, 'it-CH'],
  [{ ja: { a: 'b' } }, 'jp'],
])('%j has no texts for %s', async (messages, locale) => {
  expect(await warningsOf({ locales: ['en', locale], messages })).toEqual([expect.stringContaining(`"${locale}"`)]);
});

test.each([
  {},
  { locales: ['en-GB', 'de-AT', 'pt_BR', 'es-419', 'FR', 'ja', 'zh-Hans'] },
  { locales: ['it-CH', 'nl_BE'], messages: { it: { a: 'b' }, 'NL-be': { a: 'b' } } },
  { locales: LOCALES, messages: sampleMessages },
  { messages: { de: LANGUAGES.get('de')() } },
])('options that are right are not reported (%#)', async (options) => {
  expect(await warningsOf(options)).toEqual([]);
});

test('a misspelt key is reported once, with its languages and the right key', async () => {
  const messages = { de: { requierd: 'Pflichtfeld' }, fr: { requierd: 'Obligatoire' } };
  expect(await warningsOf({ messages })).toEqual([
    'The key "requierd" in messages (de, fr) replaces no built-in message; if you meant "required", rename it',
  ]);
});

test.each([
  ['requird', 'Pflichtfeld', 'required'],
  ['requiired', 'Pflichtfeld', 'required'],
  ['require', '{field} fehlt', 'required'],
  ['Required', '{field} fehlt', 'required'],
  ['unknownfield', '{field}?', 'unknownField'],
  ['unknown_field', '{field}?', 'unknownField'],
  ['mispelled', '{field}?', 'misspelled'],
  ['column.mising', 'Spalte fehlt', 'column.missing'],
  ['limit.maxRow', 'Höchstens {limit}', 'limit.maxRows'],
  ['Not Fuond', 'Weg', 'Not Found'],
  ['minLenght', 'Zu kurz', 'minLength'],
  ['minlength', '{field} ist zu kurz', 'minLength'],
  ['min_length', 'Ab {constraint1}', 'minLength'],
  ['length', '{constraint1} bis {constraint2}', 'isLength'],
  ['IsEmail', 'Keine Adresse', 'isEmail'],
  ['isUUID', 'Keine UUID', 'isUuid'],
  ['isFQDN', 'Keine Domain', 'isFqdn'],
])('%s: "%s" was meant to be %s', async (key, text, intended) => {
  expect(await warningsOf({ messages: { de: { [key]: text } } })).toEqual([expect.stringContaining(`"${intended}"`)]);
});

test("the app's own titles, labels, error codes and rules are not reported", async () => {
  annotate(class {}, {
    a: [IsString({ message: 'IsString' }), ValidateBy({ name: 'isIban', validator: { validate: () => true } })],
  });
  const plain = [
    ...['Date', 'Number', 'Format', 'Required', 'Upload', 'Min', 'Length', 'Time zone', 'timezone', 'dates', 'uploads'],
    ...['repealed', 'marked', 'formal', 'numbers', 'Not found', 'NOT_FOUND', 'notFound', 'order.gone', 'file.blocked'],
    ...['file.xlsx', 'file.size', 'cell.data', 'content_type', 'constructor', ''],
  ];
  const withField = ['isInn', 'isEmails', 'isEven', 'isIsin', 'isIban', 'IsString', 'REQUIRED', 'file.quota', 'data'];
  const de = Object.fromEntries([...plain.map((key) => [key, 'Text']), ...withField.map((key) => [key, '{field}!'])]);
  const both = { required: '{field} fehlt', Required: '{field} ist Pflicht' };
  expect(await warningsOf({ messages: { de, fr: both } })).toEqual([]);
});

onBothVersions('nested mounts', ({ express, serve, version }) => {
  const answer = (_req, res) => res.json(1);

  test('an inner mount may list a locale whose texts it inherits', async () => {
    const warnings = [];
    const onWarning = ({ message }) => warnings.push(message);
    const locale = version === 4 ? 'sv' : 'fi';
    const router = express.Router().use(advice({ locales: [locale], onWarning }));
    const { get } = await serve({ messages: { [locale]: { OK: 'Bra' } }, onWarning }, (app) =>
      app.use(router.get('/', answer)),
    );
    expect([(await get('/')).json.message, warnings]).toEqual(['Bra', []]);
  });

  test("an outer mount's mistakes are not reported again for the mounts inside it", async () => {
    const warnings = [];
    const onWarning = ({ message }) => warnings.push(message);
    const { get } = await serve({ locales: ['en', 'pl'], messages: { en: { requierd: 'x' } }, onWarning }, (app) => {
      app.use('/a', advice({ envelope: false }), answer);
      app.use('/b', advice({ naming: 'snake_case' }), answer);
    });
    const atStart = [...warnings];
    expect([(await get('/a')).status, (await get('/b')).status, atStart.length]).toEqual([200, 200, 2]);
    expect(warnings).toEqual(atStart);
  });
});
