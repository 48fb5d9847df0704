import { EventEmitter, once } from 'node:events';
import { createReadStream, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Exclude } from 'class-transformer';
import compression from 'compression';
import { ApiError, AsInt, advice, createDictionary, Dict, envelopes, route } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { until } from '../support/processes';

// test/property/apps.test.ts combines mounts, skips, guards, contracts and hooks. These are what it does not generate.

class User {
  @AsInt() id = 1;
  @Exclude() password = 'secret';
}
class Labelled {
  @Dict('kind') kind = 1;
}
const row = { id: 1, other: 'secret' };
const byTenant = () =>
  createDictionary({ source: (_, { scope }) => sleep(5, { 1: `of ${scope}` }), timeoutMs: 20_000 });

onBothVersions('decisions', ({ express, serve }) => {
  test('a skip is decided where it is mounted, and an inner one decides anew', async () => {
    const { get } = await serve({ skip: (req) => req.path.startsWith('/api/raw') }, (app) => {
      app.use('/api/raw/on', advice({ skip: () => false }));
      app.use('/api', advice(), (_req, res) => res.json(new User()));
    });
    expect([(await get('/api/x')).data, (await get('/api/raw')).json.id, (await get('/api/raw/on')).data]).toEqual([
      { id: 1 },
      1,
      { id: 1 },
    ]);
  });

  test('returns holds under a later contract that has none, and in a router inside its route', async () => {
    const { get } = await serve({}, (app) => {
      app.get(
        '/nested',
        route({ returns: User }),
        express.Router().get('/nested', (_req, res) => res.json(row)),
      );
      app.use(route({ returns: User })).get(
        '/',
        route({ view: 'admin' }, () => row),
      );
    });
    expect([(await get('/')).data, (await get('/nested')).data]).toEqual([{ id: 1 }, { id: 1 }]);
  });

  test("a hook's status is obeyed, but lifts returns only from data of its own", async () => {
    const use = [
      { beforeBodyWrite: async (_, { req, res }) => res.status(404) && req.query.reason && { reason: 'gone' } },
    ];
    const { get } = await serve({ use }, (app) =>
      app.get(
        '/',
        route({ returns: User }, () => row),
      ),
    );
    expect([await get('/'), await get('/?reason=1')].map(({ status, data }) => [status, data])).toEqual([
      [404, { id: 1 }],
      [404, { reason: 'gone' }],
    ]);
  });

  test.for([
    ['text', (res) => res.status(403).send('no')],
    ['a redirect', (res) => res.redirect('/login')],
    ['a file', (res) => res.status(403).sendFile('LICENSE', { root: '.' })],
    ['labelled data', (res) => res.status(403).json(Object.assign(new Labelled(), { denied: true }))],
  ])('a hook that answers with %s is obeyed, cold and warm', async ([what, answer]) => {
    const use = [{ beforeSend: (_, { res }) => void answer(res) }];
    const { get, reported } = await serve({ use, dictionary: byTenant() }, (app) =>
      app.get('/', (_req, res) => res.json([new Labelled(), 'data'])),
    );
    const [cold, warm] = [await get('/'), await get('/')];
    expect([cold.status, cold.text, reported]).toEqual([what === 'a redirect' ? 302 : 403, warm.text, []]);
    expect(cold.text).not.toContain('"data"]');
  });

  test('the tenant comes from a key that binding stripped, or from later middleware, in an error response too', async () => {
    const { get } = await serve(
      { dictionary: byTenant(), scope: (req) => req.user ?? req.query.t ?? req.params.tenant ?? 'nobody' },
      (app) => {
        const signIn = (req, _res, next) => next(void Object.assign(req, { user: 'user' }));
        app.get(
          '/query',
          route({ query: {} }, (req) => [new Labelled(), req.query]),
        );
        app.get('/later', route({}), signIn, (_req, res) => res.json([new Labelled()]));
        app.get(
          '/:tenant/:id',
          route({ params: { id: Number } }, () => Promise.reject(new ApiError(409, 'No', { data: [new Labelled()] }))),
        );
      },
    );
    const answers = [await get('/query?t=a'), await get('/later'), await get('/b/1')];
    expect([answers.map(({ data }) => data[0].kindName), answers[0].data[1]]).toEqual([
      ['of a', 'of user', 'of b'],
      {},
    ]);
  });

  test('Vary names the headers of timeZone and scope where the response depended on them', async () => {
    const options = {
      timeZone: (req) => req.get('x-zone'),
      scope: (req) => req.get('x-tenant'),
      vary: ['X-Zone', 'X-Tenant'],
    };
    const data = { date: new Date(0), label: new Labelled(), plain: 1 };
    const { get } = await serve({ ...options, dictionary: byTenant() }, (app) =>
      app.get(
        '/:what',
        route({}, (req) => data[req.params.what]),
      ),
    );
    const answers = [await get('/date'), await get('/label'), await get('/plain')];
    expect(answers.map(({ headers }) => headers.vary)).toEqual(['X-Zone, X-Tenant', 'X-Zone, X-Tenant', undefined]);
  });

  test('a json replacer sees the finished document, and nothing earlier', async () => {
    const seen = [];
    function replacer(key, value) {
      seen.push(`${key} ${this[key].constructor.name}`);
      return value;
    }
    const { get } = await serve({ envelope: envelopes.flat }, (app) =>
      app.set('json replacer', replacer).get('/', (_req, res) => res.json({ user: new User(), at: new Date(0) })),
    );
    await get('/');
    expect(seen).toEqual([' Object', 'success Boolean', 'user Object', 'id Number', 'at String']);
  });

  test('res.json(undefined) without an envelope has no body, as in Express', async () => {
    const { get } = await serve({ envelope: false }, (app) =>
      app.get('/:what', (req, res) => res.json({ null: null }[req.params.what])),
    );
    expect([(await get('/undefined')).text, (await get('/null')).text]).toEqual(['', 'null']);
  });

  test("a body that is refused on its way to a sub-app gets that app's envelope, and reaches no handler there", async () => {
    const reached = [];
    const plain = express().use((req, res) => res.json(reached.push(req.path)));
    const { post } = await serve({}, (app) => {
      app.use('/plain', plain);
      app.use(
        '/ruoyi',
        express().get('/other', () => {}),
      );
      app.use('/ruoyi', express().use(advice({ envelope: envelopes.ruoyi }), plain));
    });
    expect([(await post('/plain', '{')).issues, (await post('/ruoyi', '{')).json.code, reached]).toEqual([
      ['json'],
      400,
      [],
    ]);
    expect((await post('/ruoyi', '{')).json.msg).toMatch(/cut off/);
  });

  test('a route() that a wrapper hides gets plain behaviour', async () => {
    const hidden = (handler) => (req, res, next) => handler(req, res, next);
    const { post } = await serve({}, (app) => app.post('/', hidden(route({ body: BigInt }, (req) => req.body))));
    expect((await post('/', '7')).issues).toEqual(['json']);
  });

  describe('what a handler returns', () => {
    const returning = (handler, before = undefined) => serve({}, (app) => app.all('/', route({}, handler)), before);

    test.for([
      ['a Buffer', () => readFileSync('LICENSE')],
      ['a Uint8Array', () => new Uint8Array(readFileSync('LICENSE'))],
      ['an ArrayBuffer', () => new Blob([readFileSync('LICENSE')]).arrayBuffer()],
      ['a Blob', () => new Blob([readFileSync('LICENSE')])],
      ['a file stream', () => createReadStream('LICENSE', { highWaterMark: 100 })],
      ['a web stream', () => new Blob([readFileSync('LICENSE')]).stream()],
    ])('%s is sent as bytes', async ([, handler]) => {
      const { bytes, headers } = await (await returning(handler)).get('/');
      expect([bytes, headers['content-type']]).toEqual([readFileSync('LICENSE'), 'application/octet-stream']);
    });

    test('a Blob brings its type', async () => {
      const { headers, text } = await (await returning(() => new Blob(['a,b'], { type: 'text/csv' }))).get('/');
      expect([headers['content-type'], text]).toEqual(['text/csv', 'a,b']);
    });

    test('a long stream gets through compression, with the type that the handler set', async () => {
      const handler = (_req, res) => res.type('text') && Readable.from(Array(500).fill('x'.repeat(10_000)));
      const { url } = await returning(handler, (app) => app.use(compression()));
      const response = await fetch(url);
      expect([response.headers.get('content-encoding') !== null, (await response.text()).length]).toEqual([
        true,
        5_000_000,
      ]);
    });

    test('a stream that fails at once is a 500, and one that fails later cuts the connection', async () => {
      const missing = await returning(() => createReadStream('missing'));
      expect([(await missing.get('/')).json.message, missing.reported[0].code]).toEqual([
        'Internal Server Error',
        'ENOENT',
      ]);
      async function* failing(res) {
        yield 'half';
        await until(() => res.socket.bytesWritten > 0);
        throw new Error('broken');
      }
      await expect((await returning((_req, res) => Readable.from(failing(res)))).get('/')).rejects.toThrow(/aborted/);
    });

    test('a stream is closed when the client leaves', async () => {
      const endless = new Readable({ read: () => endless.push('x'.repeat(10_000)) });
      const { url, reported } = await returning(() => endless);
      const client = request(url)
        .on('error', () => {})
        .end();
      await once(client, 'response');
      client.destroy();
      await until(() => endless.destroyed);
      expect(reported).toEqual([]);
    });

    test.for([
      ['a timer', (_req, res) => setTimeout(() => res.json(1), 10)],
      ['an immediate', (_req, res) => setImmediate(() => res.json(1))],
      ['an emitter', (_req, res) => setTimeout(() => res.json(1), 10) && new EventEmitter()],
      ['a socket', (req, res) => setTimeout(() => res.json(1), 10) && req.socket],
      ['the request', (req, res) => req.on('end', () => res.json(1)).resume()],
      ['a stream that it reads itself', (_req, res) => Readable.from(['a']).on('data', () => res.json(1))],
    ])('%s is no answer', async ([, handler]) => {
      const { get, reported } = await returning(handler);
      expect([(await get('/')).data, reported]).toEqual([1, []]);
    });
  });
});
