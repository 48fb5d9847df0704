import { Exclude } from 'class-transformer';
import { AsFile, route } from 'express-advice';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { dto, file, formOf } from '../support/uploads';

onBothVersions('values in messages', ({ serve }) => {
  async function telling(body, options = {}) {
    const { post } = await serve({ locales: ['en', 'de', 'fr'], ...options }, (app) =>
      app.post(
        '/',
        route({ body }, () => 1),
      ),
    );
    return async (language, sent, headers = {}) => {
      const { json } = await post('/', sent, { ...headers, 'accept-language': language });
      return json.errors.map(({ message }) => message.replace(/\s/g, ' '));
    };
  }

  test('a size is written as each language does, beside the name of the file that is too large', async () => {
    const told = await telling(dto({ scans: [AsFile({ each: true, maxBytes: '1.5kb' })] }));
    const form = await formOf(['scans', file('x', 'small.txt')], ['scans', file('x'.repeat(2000), 'big.txt')]);
    expect([...(await told('en', ...form)), ...(await told('de', ...form)), ...(await told('fr', ...form))]).toEqual([
      'scans takes files of up to 1.5 kB, but "big.txt" is larger',
      'scans: Die Datei "big.txt" ist größer als 1,5 kB',
      'scans : le fichier "big.txt" dépasse 1,5 ko',
    ]);
  });

  test("an app's text may have the size or the bytes, in a locale that Intl does not take", async () => {
    const messages = { 'en-x': { 'limit.bodyBytes': '{size} = {limit}' } };
    const told = await telling(dto({}), { locales: ['en-x'], messages, limits: { bodyBytes: 2047 } });
    expect(await told('en-x', { a: 'x'.repeat(3000) })).toEqual(['1.9 kB = 2047']);
  });

  test('the types of a file are listed as each language does', async () => {
    const told = await telling(dto({ scan: [AsFile({ types: ['image/png', 'image/gif', 'application/pdf'] })] }));
    const form = await formOf(['scan', file('x')]);
    expect([...(await told('en', ...form)), ...(await told('de', ...form))]).toEqual([
      'scan must be a file of the type image/png, image/gif, or application/pdf, but "a.txt" is of the type "text/plain"',
      'scan: Erwartet wird eine Datei vom Typ image/png, image/gif oder application/pdf, aber "a.txt" hat den Typ "text/plain"',
    ]);
  });

  test('the name of a secret file is not repeated', async () => {
    const told = await telling(
      dto({ key: [AsFile({ maxBytes: 3, types: ['image/*'] }), Exclude({ toPlainOnly: true })] }),
    );
    for (const content of ['x', 'xxxx'])
      expect(await told('en', ...(await formOf(['key', file(content, 'secret.txt')])))).toEqual([
        expect.stringMatching(/^key (?!.*secret)/),
      ]);
  });
});
