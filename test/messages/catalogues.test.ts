import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { en } from '../../src/messages/en';
import { LANGUAGES, SHIPPED_KEYS } from '../../src/messages/shipped';

const placeholdersIn = (texts, keys) =>
  Object.fromEntries(keys.map((key) => [key, [...new Set(texts[key]?.match(/\{[^}]*\}|[{}]/g))].sort()]));

test('every file that is named for a language is served', () => {
  const named = readdirSync('src/messages').flatMap((name) => name.match(/^[a-z]{2}(?=\.ts$)/) ?? []);
  expect(named.sort()).toEqual(['en', ...LANGUAGES.keys()].sort());
});

test.each([...LANGUAGES])('%s has the same keys and placeholders as the others', (_language, build) => {
  const texts = build();
  expect(Object.keys(texts).sort()).toEqual([...SHIPPED_KEYS].sort());
  expect(placeholdersIn(texts, Object.keys(en))).toEqual(placeholdersIn(en, Object.keys(en)));
  const keys = [...SHIPPED_KEYS];
  expect(placeholdersIn(texts, keys)).toEqual(placeholdersIn(LANGUAGES.get('zh')(), keys));
  expect(keys.filter((key) => !texts[key].trim() || texts[key] === (en[key] ?? key))).toEqual([]);
});

test.each([...LANGUAGES])('%s names no option of the server', (_language, build) => {
  expect(Object.values(build()).filter((text) => /limits\.\w+|max[A-Z]\w+/.test(text))).toEqual([]);
});

test.each(['de', 'es', 'fr', 'pt'])('no word in %s has to agree with a title', (language) => {
  const texts = Object.entries(LANGUAGES.get(language)()).filter(([key]) => !/^column\.|^each$/.test(key));
  expect(texts.filter(([, text]) => text.includes('{field}') && !/^\{field\} ?: /.test(text))).toEqual([]);
});
