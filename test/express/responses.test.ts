import { Readable } from 'node:stream';
import { Exclude, Expose } from 'class-transformer';
import {
  ApiError,
  AsDecimal,
  AsInt,
  AsLong,
  advice,
  adviceErrors,
  annotate,
  BindingError,
  Dict,
  envelopes,
  reply,
  route,
  withoutEnvelope,
} from 'express-advice';
import createError from 'http-errors';
import { describe, expect, test } from 'vitest';
import { listen, onBothVersions } from '../support/http';

class User {
  @AsLong() id = 1n;
  @Exclude() password = 'secret';
  @Expose({ groups: ['admin'] }) email = 'a@example.com';
}

onBothVersions('responses', ({ express, version, serve }) => {
  const answering = async (handler, options = {}) => {
    const server = await serve(options, (app) => app.get('/', handler));
    return { ...(await server.get('/')), reported: server.reported };
  };

  test.each([[null], ['abc'], [0], [{ success: false }], [[1]]])('%j is data, wrapped once', async (data) => {
    const expected = JSON.stringify({ success: true, code: 200, message: 'OK', data });
    expect((await answering((_req, res) => res.json(data))).text).toBe(expected);
  });

  test('the status stays true, and data stays on a failure', async () => {
    const { status, json } = await answering((_req, res) => res.status(404).json({ id: 1 }));
    expect([status, json]).toEqual([404, { success: false, code: 404, message: 'Not Found', data: { id: 1 } }]);
  });

  test('reply sets the code and message, and withoutEnvelope skips only the wrapping', async () => {
    expect((await answering((_req, res) => res.json(reply(1, { code: 'A1', message: 'Saved' })))).json).toEqual({
      success: true,
      code: 'A1',
      message: 'Saved',
      data: 1,
    });
    expect((await answering((_req, res) => res.json(withoutEnvelope(new User())))).json).toEqual({ id: '1' });
  });

  test('no excluded field leaves by res.json, res.send or res.jsonp', async () => {
    const { get } = await serve({}, (app) =>
      app.get('/:method', (req, res) => res[req.params.method]({ user: new User(), total: 3 })),
    );
    const text = '{"success":true,"code":200,"message":"OK","data":{"user":{"id":"1"},"total":3}}';
    for (const method of ['json', 'send']) expect((await get(`/${method}`)).text).toBe(text);
    expect((await get('/jsonp?callback=show')).text).toContain(`show(${text})`);
  });

  test('text, bytes, streams, files, redirects, 204 and skipped paths are untouched', async () => {
    const { get } = await serve({ skip: (req) => req.path.startsWith('/raw') }, (app) => {
      app.get('/csv', (_req, res) => res.type('csv').send('a,b\r\n'));
      app.get('/bytes', (_req, res) => res.send(Buffer.of(0, 255)));
      app.get(
        '/stream',
        route({}, (_req, res) => Readable.from(['a', 'b']).pipe(res)),
      );
      app.get(
        '/file',
        route({}, (_req, res) => res.sendFile('package.json', { root: '.' })),
      );
      app.get('/moved', (_req, res) => res.redirect('/csv'));
      app.get('/none', (_req, res) => res.status(204).json({ id: 1n }));
      app.get('/raw', (_req, res) => res.json(reply({ at: new Date(0) })));
    });
    expect([(await get('/csv')).text, (await get('/bytes')).bytes, (await get('/stream')).text]).toEqual([
      'a,b\r\n',
      Buffer.of(0, 255),
      'ab',
    ]);
    expect((await get('/file')).json.name).toBe('express-advice');
    expect([await get('/moved'), await get('/none')]).toMatchObject([{ status: 302 }, { status: 204, text: '' }]);
    expect((await get('/raw')).text).toBe('{"at":"1970-01-01T00:00:00.000Z"}');
    expect((await get('/raw/unknown')).text).toContain('Cannot GET');
  });

  test("the app's JSON settings, ETag and HEAD hold, with exact numbers too", async () => {
    class Price {
      @AsDecimal({ scale: 2, shape: 'number' }) amount = '25.5';
      note = '<';
      hidden = 1;
    }
    const { get, send } = await serve({ envelope: false }, (app) => {
      app
        .set('json spaces', 1)
        .set('json escape', true)
        .set('json replacer', (key, value) => (key === 'hidden' ? undefined : value));
      app.get('/', (_req, res) => res.json(new Price()));
    });
    const { text, headers } = await get('/');
    expect(text).toBe('{\n "amount": 25.50,\n "note": "\\u003c"\n}');
    expect((await get('/', { 'if-none-match': headers.etag })).status).toBe(304);
    expect(await send('HEAD', '/')).toMatchObject({ text: '', headers: { 'content-length': String(text.length) } });
  });

  test('an earlier wrapper that stringifies the document sees true numbers', async () => {
    let cached;
    function cache(_req, res, next) {
      const { json } = res;
      res.json = (body) => {
        cached = JSON.stringify(body);
        return json.call(res, body);
      };
      next();
    }
    class Price {
      @AsDecimal({ scale: 2, shape: 'number' }) amount = '25.5';
    }
    const { get } = await serve(
      { envelope: false },
      (app) => app.get('/', (_req, res) => res.json(new Price())),
      (app) => app.use(cache),
    );
    expect([(await get('/')).text, JSON.parse(cached)]).toEqual(['{"amount":25.50}', { amount: 25.5 }]);
  });

  if (version === 4)
    test('the two-argument res.json still works', async () => {
      expect(await answering((_req, res) => res.json(201, 'a'))).toMatchObject({ status: 201, data: 'a' });
      expect(await answering((_req, res) => res.json('a', 202))).toMatchObject({ status: 202, data: 'a' });
    });

  describe('a route', () => {
    test('sends what its handler returns, with its status, type and view', async () => {
      const row = { id: 7, password: 'x', email: 'b@example.com', other: 1 };
      expect(await answering(route({ returns: User, status: 201 }, async () => row))).toMatchObject({
        status: 201,
        json: { code: 201, message: 'Created' },
      });
      expect((await answering(route({ returns: User }, () => row))).data).toEqual({ id: '7' });
      expect((await answering(route({ returns: User, view: 'admin' }, () => reply(row)))).data).toEqual({
        id: '7',
        email: 'b@example.com',
      });
    });

    test('applies returns only under 400', async () => {
      expect(
        (await answering(route({ returns: User }, (_req, res) => res.status(409).json({ other: 1 })))).data,
      ).toEqual({ other: 1 });
    });

    test('may answer later through res, or owe nothing but a status', async () => {
      expect((await answering(route({}, (_req, res) => void setTimeout(() => res.json('late'), 5)))).data).toBe('late');
      expect((await answering(route({ status: 204 }, async () => {}))).status).toBe(204);
      expect((await answering(route({}, async (_req) => undefined))).json).toMatchObject({ success: true, data: null });
    });

    test('without a handler is a middleware, whose contract ends with its route', async () => {
      const { get } = await serve({}, (app) => {
        app.get('/:id', route({ returns: User }), (req, res, next) =>
          req.params.id === 'me' ? next() : res.json({ id: 1, other: 1 }),
        );
        app.get('/me', (_req, res) => res.json({ other: 1 }));
      });
      expect([(await get('/1')).data, (await get('/me')).data]).toEqual([{ id: '1' }, { other: 1 }]);
    });
  });

  describe('errors', () => {
    const throwing = (error) => answering(route({}, async () => Promise.reject(error)));

    test('an ApiError is shown with its code and data', async () => {
      const { status, json, reported } = await throwing(new ApiError(409, 'Taken', { code: 1001, data: new User() }));
      expect([status, json, reported]).toEqual([
        409,
        { success: false, code: 1001, message: 'Taken', data: { id: '1' } },
        [],
      ]);
    });

    test('so are an http-errors 4xx and a BindingError of the app', async () => {
      expect(await throwing(createError(401, 'Sign in', { headers: { 'WWW-Authenticate': 'Basic' } }))).toMatchObject({
        status: 401,
        json: { message: 'Sign in' },
        headers: { 'www-authenticate': 'Basic' },
      });
      expect(
        (await throwing(new BindingError([{ in: 'body', path: 'name', code: 'taken', message: 'Taken' }]))).issues,
      ).toEqual(['name taken']);
    });

    test.each([
      new Error('secret'),
      createError(502, 'secret'),
      Object.assign(new Error('secret'), { status: 404 }),
      'secret',
      undefined,
      'route',
    ])('anything else is a fixed 500, reported once: %s', async (error) => {
      const { status, json, reported } = await throwing(error);
      expect([status, json, reported.length]).toEqual([
        500,
        { success: false, code: 500, message: 'Internal Server Error', data: null },
        1,
      ]);
    });

    test('a value that cannot be written is a 500 whose report names the path', async () => {
      const { status, reported } = await answering(
        route({ returns: [User] }, (_req, res) => void setImmediate(() => res.json([{ id: 'x' }]))),
      );
      expect([status, reported.map(({ message }) => message)]).toEqual([
        500,
        [expect.stringMatching(/^Cannot write \[0\].id/)],
      ]);
    });

    test('a contract that the options cannot serve is a 500 before the handler runs', async () => {
      const returns = annotate(class Order {}, { country: [Dict('country')] });
      const { json, reported } = await answering(route({ returns }, () => expect.unreachable()));
      expect([json.code, reported.map(({ message }) => message)]).toEqual([
        500,
        [expect.stringMatching(/^Order.country: .*dictionary option/)],
      ]);
    });

    test('the headers of the response that was meant do not stay', async () => {
      const { headers } = await answering((_req, res) => {
        res.attachment('report.csv');
        throw new Error('no');
      });
      expect([headers['content-type'], headers['content-disposition']]).toEqual([
        'application/json; charset=utf-8',
        undefined,
      ]);
    });

    test('an unknown route and a bad path are answered in the envelope, and OPTIONS by Express', async () => {
      const { get, send } = await serve({}, (app) =>
        app.get(
          '/items/:id',
          route({}, () => 1),
        ),
      );
      expect((await get('/nope')).json).toEqual({ success: false, code: 404, message: 'Not Found', data: null });
      expect(await get('/items/%E0')).toMatchObject({ status: 400, issues: ['charset'] });
      expect([(await send('OPTIONS', '/items/1')).headers.allow, (await send('OPTIONS', '/nope')).json.code]).toEqual([
        expect.stringContaining('GET'),
        404,
      ]);
    });

    test("an earlier parser's error is explained, in the envelope of the advice that it never reached", async () => {
      const { post } = await serve(
        { envelope: envelopes.problem },
        () => {},
        (app) => app.use(express.json()),
      );
      expect((await post('/', '{"a":1,}')).json).toMatchObject({
        status: 400,
        detail: expect.stringMatching(/trailing comma/),
      });
    });

    test('route() without advice() says so, and a failing onError costs nothing', async () => {
      const reported = [];
      const onError = (error) => reported.push(error.message);
      const { get } = await listen(
        express()
          .get(
            '/',
            route({}, () => 1),
          )
          .use(adviceErrors({ onError })),
      );
      expect([(await get('/')).status, reported]).toEqual([
        500,
        [expect.stringMatching(/needs app.use\(advice\(\)\)/)],
      ]);
    });

    test('without adviceErrors, Express still gives bad input a 400', async () => {
      const app = express()
        .set('env', 'test')
        .use(advice())
        .get(
          '/',
          route({ query: { n: Number } }, () => 1),
        );
      expect((await (await listen(app)).get('/')).status).toBe(400);
    });
  });

  describe('envelopes', () => {
    class Query {
      @AsInt() n;
    }
    const errors = [{ in: 'query', path: 'n', code: 'required', message: 'n is required' }];
    const message = 'n is required';
    const timestamp = expect.any(Number);

    test.each([
      ['flat', envelopes.flat, [201, { success: true, n: 1 }], [400, { success: false, code: 400, message, errors }]],
      [
        'problem',
        envelopes.problem,
        [201, { n: 1 }],
        [400, { type: 'about:blank', title: 'Bad Request', status: 400, detail: message, errors }],
      ],
      [
        'ruoyi',
        envelopes.ruoyi,
        [200, { code: 200, msg: 'Created', data: { n: 1 } }],
        [200, { code: 400, msg: message, data: null, errors }],
      ],
      [
        'jeecg',
        envelopes.jeecg,
        [200, { success: true, message: 'Created', code: 200, result: { n: 1 }, timestamp }],
        [200, { success: false, message, code: 400, result: null, timestamp, errors }],
      ],
      ['none', false, [201, { n: 1 }], [400, { code: 400, message, errors }]],
      [
        'a custom one',
        ({ status, data }, { req }) => [req.method, status, data],
        [201, ['GET', 201, { n: 1 }]],
        [400, ['GET', 400, null]],
      ],
    ])('%s, for the app or for one route', async (_, envelope, success, failure) => {
      for (const [options, contract] of [
        [{ envelope }, {}],
        [{}, { envelope }],
      ]) {
        const { get } = await serve(options, (app) =>
          app.get(
            '/',
            route({ ...contract, query: Query, status: 201 }, (req) => req.query),
          ),
        );
        expect([await get('/?n=1'), await get('/')].map(({ status, json }) => [status, json])).toEqual([
          success,
          failure,
        ]);
      }
    });

    test('flat puts a list under data, and problem has its own media type', async () => {
      expect((await answering((_req, res) => res.json([1]), { envelope: envelopes.flat })).json).toEqual({
        success: true,
        data: [1],
      });
      const { headers } = await answering((_req, res) => res.status(403).json(null), { envelope: envelopes.problem });
      expect(headers['content-type']).toMatch(/^application\/problem\+json/);
    });

    test("a route's envelope holds for a body that could not be parsed", async () => {
      const { post } = await serve({}, (app) =>
        app.post(
          '/',
          route({ envelope: envelopes.ruoyi }, () => 1),
        ),
      );
      expect((await post('/', '{')).json).toMatchObject({ code: 400, msg: expect.stringMatching(/cut off/) });
    });

    test('one that throws gives way to the default', async () => {
      const { json, reported } = await answering((_req, res) => res.json(1), { envelope: () => JSON.parse('{') });
      expect([json.code, reported.length]).toEqual([500, 1]);
    });
  });
});
