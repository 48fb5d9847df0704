import { IsString, Min } from 'class-validator';
import { ApiError, AsInt, annotate, createDictionary, Dict, dictionaryRouter, envelopes, route } from 'express-advice';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

class Row {
  @Dict('word') word = 'hi';
}

const echoingSource = () => createDictionary({ source: (_type, { locale, scope }) => ({ hi: `${locale} ${scope}` }) });

onBothVersions('languages and tenants', ({ serve }) => {
  test.each([
    ['en_US', 'en-US'],
    ['en-GB', 'en-GB'],
    ['EN-au', 'en-US'],
    ['fr;q=0.9, zh;q=0.8, en-GB;q=0.7', 'zh-CN'],
    ['zh-HK', 'zh-TW'],
    ['de;q=0.2, en-GB;q=0.5', 'en-GB'],
    ['de-AT, en-US;q=0.9', 'de'],
    ['de;q=0, *', 'en-US'],
    ['en, en-US;q=0', 'en-GB'],
    ['fr', 'de'],
    ['', 'de'],
    [';;;=', 'de'],
  ])('Accept-Language "%s" gets %s', async (header, locale) => {
    const { get } = await serve(
      { dictionary: echoingSource(), locales: ['de', 'en-US', 'en-GB', 'zh-CN', 'zh-TW'] },
      (app) =>
        app.get(
          '/',
          route({}, () => new Row()),
        ),
    );
    expect((await get('/', { 'accept-language': header })).data.wordName).toBe(`${locale} undefined`);
  });

  test('only a response that depends on the language varies by it', async () => {
    const { get } = await serve({ dictionary: echoingSource(), locales: ['en', 'zh-CN'] }, (app) => {
      app.get('/labelled', (_req, res) => res.vary('Origin').json(new Row()));
      app.get('/plain', (_req, res) => res.json(1));
    });
    const varyOf = async (path) => (await get(path)).headers.vary;
    expect([await varyOf('/labelled'), await varyOf('/plain'), await varyOf('/nope')]).toEqual([
      'Origin, Accept-Language',
      undefined,
      'Accept-Language',
    ]);
  });

  test('concurrent requests each get their own tenant and language', async () => {
    const options = { dictionary: echoingSource(), locales: ['en', 'de'], scope: (req) => req.get('x-tenant') };
    const { get } = await serve(options, (app) =>
      app.get(
        '/',
        route({}, async () => new Row()),
      ),
    );
    const askers = Array.from({ length: 40 }, (_, index) => [index % 2 ? 'en' : 'de', `t${index % 5}`]);
    const answers = await Promise.all(
      askers.map(([locale, tenant]) => get('/', { 'accept-language': locale, 'x-tenant': tenant })),
    );
    expect(answers.map(({ data }) => data.wordName)).toEqual(askers.map((asker) => asker.join(' ')));
  });

  test("a scope function that throws is the server's error, also while validating", async () => {
    const query = annotate(class {}, { word: [Dict('word', { validate: true })] });
    const { get, reported } = await serve({ dictionary: echoingSource(), scope: (req) => req.user.tenant }, (app) =>
      app.get(
        '/',
        route({ query }, () => 1),
      ),
    );
    expect([(await get('/?word=hi')).status, reported]).toEqual([500, [expect.any(TypeError)]]);
  });

  test("messages come from the app's catalogue, else from ours", async () => {
    class Query {
      @AsInt() page;
      @AsInt() @Min(1) size = 0;
      @IsString({ message: 'name.text' }) name;
    }
    const messages = {
      de: {
        required: '{field} fehlt',
        min: '{field} ab {constraint1}',
        'name.text': '$property als Text',
        gone: 'Nr. {id} ist weg',
      },
      en: { gone: 'No. {id} is gone' },
    };
    const { get } = await serve({ locales: ['en', 'de', 'zh-CN'], messages }, (app) => {
      app.get(
        '/',
        route({ query: Query }, () => 1),
      );
      app.get('/gone', (_req, _res, next) => next(new ApiError(410, 'gone', { params: { id: '{id}' } })));
    });
    const said = async (path, locale) =>
      get(path, { 'accept-language': locale }).then(
        ({ json }) => json.errors?.map(({ message }) => message) ?? json.message,
      );
    expect(await said('/', 'de')).toEqual(['page fehlt', 'size ab 1', 'name als Text']);
    expect(await said('/', 'zh')).toEqual(['page 为必填项', 'size 不能小于 1', 'name.text']);
    expect([await said('/gone', 'de'), await said('/gone', 'zh'), await said('/nope', 'zh')]).toEqual([
      'Nr. {id} ist weg',
      'No. {id} is gone',
      '未找到',
    ]);
  });

  test('the dictionary router serves only listed types, with an ETag that follows the entries', async () => {
    let label = 'One';
    const source = (type, { locale, scope }) =>
      type === 'broken'
        ? JSON.parse('{')
        : [{ code: 1, label: `${label} ${locale} ${scope}`, disabled: true, secret: 1 }];
    const dictionary = createDictionary({ source, onError() {} });
    const options = { envelope: envelopes.jeecg, locales: ['en', 'de'], scope: () => 't' };
    const { get, post } = await serve(options, (app) =>
      app.use('/d', dictionaryRouter(dictionary, { types: ['a b', 'broken'] })),
    );

    const { json, headers } = await get('/d/a%20b', { 'accept-language': 'de' });
    expect([json.result, headers.vary, headers['cache-control']]).toEqual([
      [{ code: 1, label: 'One de t', disabled: true }],
      'Accept-Language',
      'private, no-cache',
    ]);
    const again = () => get('/d/a%20b', { 'accept-language': 'de', 'if-none-match': headers.etag });
    expect((await again()).status).toBe(304);
    label = 'Uno';
    await dictionary.invalidate('a b');
    expect((await again()).json.result[0].label).toBe('Uno de t');
    expect(
      [await get('/d/salaries'), await post('/d/a%20b'), await get('/d/%'), await get('/d/broken')].map(
        (answer) => answer.json.code,
      ),
    ).toEqual([404, 404, 404, 503]);
  });
});
