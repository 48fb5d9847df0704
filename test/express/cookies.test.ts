import { Expose } from 'class-transformer';
import { IsOptional, MinLength } from 'class-validator';
import cookieParser from 'cookie-parser';
import { AsInt, AsString, annotate, route } from 'express-advice';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

const Session = annotate(class {}, {
  sessionId: [AsString(), MinLength(4, { message: '$value is too short' })],
  visits: [AsInt(), IsOptional()],
  theme: [Expose({ name: 'ui.theme' }), AsString(), IsOptional()],
});

onBothVersions('cookies', ({ serve }) => {
  const start = (options = {}, before = undefined) =>
    serve(
      options,
      (app) =>
        app.get(
          '/',
          route({ cookies: Session }, (req) => ({ bound: { ...req.boundCookies }, parsed: req.cookies })),
        ),
      before,
    );

  test('are decoded and converted, and the others are left alone', async () => {
    const { get } = await start({ unknownFields: 'reject' });
    const { data } = await get('/', {
      cookie: '_ga=1; sessionId=a%20b%C3%A9; visits=3; ui.theme=dark; VISITS=x; broken',
    });
    expect(data.bound).toEqual({ sessionId: 'a bé', visits: 3, theme: 'dark' });
  });

  test('of two with one name the first counts, which a browser has for the longer path', async () => {
    const { get } = await start();
    expect((await get('/', { cookie: 'sessionId=inner; sessionId=outer' })).data.bound.sessionId).toBe('inner');
  });

  test('lose the quotes around them, but not those that were encoded', async () => {
    const { get } = await start();
    const { data } = await get('/', { cookie: 'sessionId=%22abcd%22; visits="3"; ui.theme="100%"' });
    expect(data.bound).toEqual({ sessionId: '"abcd"', visits: 3, theme: '100%' });
  });

  test('a missing one is named', async () => {
    const { get } = await start();
    expect((await get('/')).json.errors).toEqual([
      { in: 'cookies', path: 'sessionId', code: 'required', message: 'sessionId is required' },
    ]);
  });

  test('no message repeats a value, which scripts may not be allowed to read', async () => {
    const { get } = await start();
    const { issues, text } = await get('/', { cookie: 'sessionId=xyz; visits=qqq' });
    expect([issues, text]).toEqual([['sessionId minLength', 'visits int'], expect.not.stringMatching(/xyz|qqq/)]);
  });

  test("the app's naming does not hide a cookie that the app's code has named", async () => {
    const { get } = await start({ naming: 'snake_case' });
    for (const cookie of ['sessionId=abcd', 'session_id=abcd'])
      expect((await get('/', { cookie })).data.bound.sessionId).toBe('abcd');
  });

  test.for([
    ['cookies', 'boundCookies', { cookie: 'token=secret; size=2; page=3' }],
    ['headers', 'boundHeaders', { token: 'secret', size: '2', page: '3' }],
  ])('the %s of earlier contracts stay readable, but do not leave with the last', async ([part, name, headers]) => {
    const { get } = await serve({}, (app) => {
      app.use(route({ [part]: { token: String, page: String } }), route({ [part]: { size: Number } }));
      app.get(
        '/',
        route({ [part]: { page: Number } }, ({ [name]: bound }) => [bound.token, bound.size, bound]),
      );
    });
    expect((await get('/', headers)).data).toEqual(['secret', 2, { page: 3 }]);
  });

  test('what res.cookie() has made of a list or an object is read back', async () => {
    const { get } = await serve({}, (app) => {
      app.get('/set', (_, res) => res.cookie('tags', ['x', 'y']).cookie('size', { w: 2 }).cookie('text', 'j:[').json());
      app.get(
        '/',
        route({ cookies: { tags: [String], size: { w: Number }, text: String } }, (req) => req.boundCookies),
      );
    });
    const cookie = (await get('/set')).headers['set-cookie'].map((line) => line.split(';')[0]).join('; ');
    expect((await get('/', { cookie })).data).toEqual({ tags: ['x', 'y'], size: { w: 2 }, text: 'j:[' });
    expect((await get('/', { cookie: cookie.replace('%3A2%7D', '%3A9007199254740993%7D') })).status).toBe(400);
  });

  test('cookie-parser keeps its own', async () => {
    const { get } = await start({}, (app) => app.use(cookieParser()));
    const { data } = await get('/', { cookie: 'sessionId=abcd; visits=3' });
    expect([data.bound.visits, data.parsed]).toEqual([3, { sessionId: 'abcd', visits: '3' }]);
  });
});
