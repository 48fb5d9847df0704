import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { Type } from 'class-transformer';
import compression from 'compression';
import cors from 'cors';
import { annotate, createDictionary, Dict, route } from 'express-advice';
import session from 'express-session';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { gate } from '../support/mapping';
import { until } from '../support/processes';

class Row {
  @Dict('country') country = ['DE'];
}

const ROW = { country: ['DE'], countryName: ['Germany'] };
const slowDictionary = (wait = () => sleep(20)) =>
  createDictionary({ source: () => wait().then(() => ({ DE: 'Germany' })), timeoutMs: 20_000 });

onBothVersions('a response that has to wait', ({ express, serve }) => {
  const slowHook = { beforeSend: (_document, { res }) => sleep(5).then(() => void res.set('X-Hook', 'yes')) };

  describe.each([
    ['labels', []],
    ['labels and a hook', [slowHook]],
  ])('for %s', (_, use) => {
    test.each([
      ['res.end()', (res) => res.end()],
      ['next()', (_res, next) => next()],
      ['a later next()', (_res, next) => setTimeout(next, 2)],
      ['next(error)', (_res, next) => next(new Error('late'))],
      ['a second res.json', (res) => res.status(500).json('second')],
      ['a new status and header', (res) => res.status(418).set('X-Late', 'yes')],
      ['a change to the data', (_res, _next, row) => row.country.fill('XX')],
    ])('is the same as a warm one after %s', async (_what, after) => {
      const { get } = await serve({ dictionary: slowDictionary(), use }, (app) => {
        app.get('/', (_req, res, next) => {
          const row = new Row();
          res.status(201).json(row);
          after(res, next, row);
        });
        app.use((_req, res, next) => (res.headersSent ? next() : res.status(404).type('html').send('Lost')));
      });
      for (const answer of [await get('/'), await get('/')]) {
        expect([answer.status, answer.data, answer.headers['x-late'], answer.headers['x-hook']]).toEqual([
          201,
          ROW,
          undefined,
          use.length > 0 ? 'yes' : undefined,
        ]);
      }
    });
  });

  test("keeps its route's contract when next() has taken the request to another", async () => {
    const { get } = await serve({ use: [{ beforeBodyWrite: () => sleep(5) }] }, (app) => {
      app.get(
        '/',
        route({ returns: { id: Number } }, (_req, res, next) => next(void res.json({ id: 1, secret: 1 }))),
      );
      app.get(
        '/',
        route({ envelope: false }, () => 'second'),
      );
    });
    expect((await get('/')).json).toEqual({ success: true, code: 200, message: 'OK', data: { id: 1 } });
  });

  test('100 rows, 5 dictionaries and 200 requests at once take 5 loads', async () => {
    const Item = annotate(class {}, Object.fromEntries([...'abcde'].map((type) => [type, [Dict(type)]])));
    const Entry = annotate(class {}, { items: [Type(() => Item)] });
    const dictionary = createDictionary({ source: (type) => sleep(50, { 1: type }), timeoutMs: 20_000 });
    const page = { records: Array(100).fill({ items: [{ a: 1, b: 1, c: 1, d: 1, e: 1 }] }) };
    const { get } = await serve({ dictionary }, (app) =>
      app.get(
        '/',
        route({ returns: { records: [Entry] } }, () => page),
      ),
    );
    const answers = await Promise.all(Array.from({ length: 200 }, () => get('/')));
    expect([
      answers.every(({ data }) => data.records[99].items[0].eName === 'e'),
      dictionary.stats().sourceLoads,
    ]).toEqual([true, 5]);
  });

  test('a warm one is sent before res.json returns', async () => {
    const finished = [];
    const { get } = await serve({ dictionary: slowDictionary() }, (app) =>
      app.get('/', (_req, res) => finished.push(res.json(new Row()).finished)),
    );
    await get('/');
    await get('/');
    expect(finished).toEqual([false, true]);
  });

  test("a failure reaches its router's error handlers, or adviceErrors if the request has moved on", async () => {
    const use = [{ beforeSend: (document) => sleep(5).then(() => (document.success ? JSON.parse('{') : undefined)) }];
    const { get, reported } = await serve({ use }, (app) => {
      const router = express.Router().get('/', (_req, res) => res.json(1));
      app.use(
        '/inner',
        router.use((_error, _req, res, _next) => res.status(502).json('inner')),
      );
      app.get('/moved', (_req, res, next) => next(void res.json(1)));
    });
    expect([(await get('/inner')).data, (await get('/moved')).json.code, reported.length]).toEqual(['inner', 500, 1]);
  });

  test.each(['before', 'after'])('works with compression, cors, sessions and a logger mounted %s it', async (order) => {
    const logged = [];
    function logger(_req, res, next) {
      const { json } = res;
      res.json = function (body) {
        logged.push(body);
        return json.call(this, body);
      };
      next();
    }
    const others = (app) =>
      app.use(
        compression({ threshold: 0 }),
        cors(),
        session({ secret: 'test', resave: false, saveUninitialized: true }),
        logger,
      );
    const { get } = await serve(
      { dictionary: slowDictionary() },
      (app) =>
        (order === 'after' ? others(app) : app).get(
          '/',
          route({}, (req) => [Object.assign(req.session, { visits: (req.session.visits ?? 0) + 1 }).visits, new Row()]),
        ),
      order === 'before' ? others : undefined,
    );
    const first = await get('/', { 'accept-encoding': 'gzip' });
    expect([JSON.parse(gunzipSync(first.bytes)).data, first.headers['access-control-allow-origin']]).toEqual([
      [1, ROW],
      '*',
    ]);
    expect((await get('/', { cookie: first.headers['set-cookie'][0] })).data).toEqual([2, ROW]);
    expect(logged).toHaveLength(2);
  });

  test('an error after the headers were sent cuts the connection, and is reported', async () => {
    const { get, reported } = await serve({}, (app) =>
      app.get('/', (_req, res, next) => res.write('half', () => next(new Error('late')))),
    );
    await expect(get('/')).rejects.toThrow(/aborted/);
    expect(reported).toHaveLength(1);
  });

  test('a client that leaves mid-body or while labels load harms nobody', async () => {
    const loading = gate();
    const seen = { handled: 0, closed: 0, arrived: 0 };
    const watch = (app) =>
      app.use((_req, res, next) => {
        seen.arrived++;
        res.on('close', () => seen.closed++);
        next();
      });
    const handler = route({}, () => ++seen.handled && new Row());
    const { port, get, reported } = await serve(
      { dictionary: slowDictionary(() => loading.opened) },
      (app) => app.all('/', handler),
      watch,
    );
    const requests = [
      'POST / HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 99\r\n\r\n{"a"',
      'GET / HTTP/1.1\r\nHost: a\r\n\r\n',
    ];
    for (const [index, text] of requests.entries()) {
      const socket = connect(port, '127.0.0.1');
      await once(socket, 'connect');
      socket.write(text);
      await until(() => seen.arrived > index);
      socket.destroy();
      await until(() => seen.closed > index);
    }
    loading.open();
    expect([(await get('/')).data, seen.handled, reported]).toEqual([ROW, 2, []]);
  });
});
