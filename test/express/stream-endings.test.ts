import { spawn } from 'node:child_process';
import { EventEmitter, on, once } from 'node:events';
import { createReadStream, readFile, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { AsInt, ndjson, route, signalOf, sse } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { canSpawn, until } from '../support/processes';

class Row {
  @AsInt() id;
}

onBothVersions('the app and its stream', ({ serve }) => {
  const start = (handler, use = []) =>
    serve({ use, onWarning() {} }, (app) =>
      app.get('/', route({ returns: [Row], formats: [ndjson(), sse({ heartbeatMs: 2 ** 31 - 1 })] }, handler)),
    );

  test.runIf(canSpawn)("a child process's output is sent as bytes", async () => {
    const { get } = await start(() => spawn(process.execPath, ['-p', '"hello"']).stdout);
    expect((await get('/')).text).toBe('hello\n');
  });

  test('readline loses no line while a hook waits, and is closed', async () => {
    const [input, closings] = [new PassThrough(), []];
    async function beforeSend() {
      input.end('one\ntwo\n');
      await once(input, 'end');
    }
    const lines = () => createInterface({ input }).on('close', () => closings.push('closed'));
    const { get } = await serve({ use: [{ beforeSend }] }, (app) => app.get('/', route({ returns: [String] }, lines)));
    expect([(await get('/')).json.data, closings]).toEqual([['one', 'two'], ['closed']]);
  });

  test.for([
    ['res.download', (res) => res.download('LICENSE')],
    ['a pipe', (res) => createReadStream('LICENSE').pipe(res)],
    ['an awaited pipeline', (res) => pipeline(createReadStream('LICENSE'), res)],
    ['res.render', (res) => res.render('license.txt')],
    ['the next route', (_res, next) => next('route')],
  ])('a generator may answer by %s, which ends after it', async ([, answer]) => {
    const license = readFileSync('LICENSE', 'utf8');
    const { get, reported } = await serve({}, (app) => {
      app.set(
        'view',
        class {
          path = 'LICENSE';
          render = (_, done) => readFile(this.path, 'utf8', done);
        },
      );
      app.get(
        '/',
        route({ returns: [Row] }, async function* (req, res, next) {
          await nextTurn();
          if (req.query.rows) yield { id: 1 };
          else await answer(res, next);
        }),
      );
      app.get('/', (_req, res) => readFile('LICENSE', 'utf8', (_, text) => res.send(text)));
    });
    expect([(await get('/')).text, (await get('/?rows=1')).json.data, reported]).toEqual([license, [{ id: 1 }], []]);
  });

  test('a next() after its rows does not take them back', async () => {
    const { get } = await start(async function* (_req, _res, next) {
      yield { id: 1 };
      next();
    });
    expect((await get('/')).json.data).toEqual([{ id: 1 }]);
  });

  test('events keep their type when the handler writes first', async () => {
    const { get } = await start(async function* (_req, res) {
      res.write('retry: 100\n\n');
      yield { id: 1 };
    });
    const { headers, text } = await get('/?format=sse');
    expect([headers['content-type'], text]).toEqual([
      expect.stringMatching(/^text\/event-stream/),
      'retry: 100\n\ndata: {"id":1}\n\n',
    ]);
  });

  test("the body of a fetch that has the request's signal is closed without a report", async () => {
    const upstream = await start((_req, res) => void res.write('a'));
    const [warnings, signals] = [[], []];
    const { url } = await serve({ onWarning: (warning) => warnings.push(warning) }, (app) =>
      app.get(
        '/',
        route({}, async (req) => {
          signals.push(signalOf(req));
          return (await fetch(upstream.url, { signal: signals[0] })).body;
        }),
      ),
    );
    (await once(request(url).end(), 'response'))[0].destroy();
    await until(() => signals[0].aborted);
    await nextTurn();
    expect(warnings).toEqual([]);
  });

  describe('res.end()', () => {
    test('ends events after those that have come, with its own text, and fires the signal', async () => {
      const bus = new EventEmitter();
      const seen = [];
      const { url, reported } = await start(async function* (req, res) {
        seen.push(res, signalOf(req));
        for await (const [row] of on(bus, 'row', { signal: signalOf(req) })) yield row;
      });
      const [response] = await once(request(`${url}/?format=sse`).end(), 'response');
      bus.emit('row', { id: 1 });
      await nextTurn();
      seen[0].end('event: bye\n\n', () => seen.push('called back'));
      bus.emit('row', { id: 2 });
      expect((await response.toArray()).join('')).toBe('data: {"id":1}\n\nevent: bye\n\n');
      await until(() => seen[2]);
      expect([seen[1].aborted, bus.listenerCount('row'), reported]).toEqual([true, 0, []]);
    });

    test('ends events that are returned as bytes', async () => {
      const [events, seen] = [new PassThrough(), []];
      events.write('data: 1\n\n');
      const { url } = await start((_req, res) => seen.push(res.type('text/event-stream')) && events);
      const [response] = await once(request(url).end(), 'response');
      seen[0].end();
      expect([(await response.toArray()).join(''), events.destroyed]).toEqual(['data: 1\n\n', true]);
    });

    test('closes the source of a client that does not read', async () => {
      const seen = { res: undefined, isClosed: false };
      const { url } = await start(async function* (_req, res) {
        seen.res = res;
        try {
          for (;;) yield { id: Number.MAX_SAFE_INTEGER };
        } finally {
          seen.isClosed = true;
        }
      });
      const [response] = await once(request(`${url}/?format=sse`).end(), 'response');
      await until(() => seen.res.writableNeedDrain);
      seen.res.end();
      await until(() => seen.isClosed);
      expect(response.destroy().complete).toBe(false);
    });

    test('before the first row is an error, not an empty list', async () => {
      const stream = new PassThrough({ objectMode: true });
      const { get, reported } = await start((_req, res) => setImmediate(() => res.end()) && stream);
      expect([(await get('/')).status, reported[0].message]).toEqual([500, expect.stringMatching(/res\.end\(\)/)]);
      await until(() => stream.destroyed);
    });

    test('before the first byte is an error, not an empty file, unless a status says why', async () => {
      for (const [status, answered] of [
        [200, 500],
        [504, 504],
      ]) {
        const stream = new PassThrough();
        const { get } = await start((_req, res) => setImmediate(() => res.status(status).end()) && stream);
        expect((await get('/')).status).toBe(answered);
        await until(() => stream.destroyed);
      }
    });

    test('after the last row or byte leaves the response whole', async () => {
      const rows = await start(async function* (_req, res) {
        for (let id = 0; id < 600; id++) yield { id };
        res.end();
      });
      const bytes = await start((_req, res) =>
        Readable.from([Buffer.alloc(200_000)], { objectMode: false }).on('end', () => res.end()),
      );
      expect([(await rows.get('/')).data.length, (await bytes.get('/')).bytes.length]).toEqual([600, 200_000]);
    });

    test('by an async handler that goes on after res.json does not show', async () => {
      const stream = new PassThrough({ objectMode: true });
      const { get } = await start(async (_req, res) => {
        stream.write({ id: 1 });
        res.json(stream);
        await until(() => res.socket.bytesWritten > 0);
        res.end();
        await nextTurn();
        stream.end({ id: 2 });
      });
      expect((await get('/')).data).toEqual([{ id: 1 }, { id: 2 }]);
    });
  });

  const marking = { beforeSend: ({ success }, { res }) => void res.set(success ? 'X-Rows' : 'X-Refused', '1') };

  describe.each([
    ['no wait', () => undefined, []],
    ['a settled promise', () => Promise.resolve(), []],
    ['a wait', () => nextTurn(), []],
    ['a wait, behind a hook', () => nextTurn(), [marking]],
  ])('a generator, after %s,', (_, wait, use) => {
    const acting = (act, rows = []) =>
      async function* (_req, res) {
        const waiting = wait();
        if (waiting) await waiting;
        act(res);
        yield* rows;
      };

    test.for(['json', 'ndjson'])('refuses with an answer of its own (%s)', async (format) => {
      const refusing = acting((res) => res.set('X-Why', 'role').status(403).json({ no: 1 }));
      for (const handler of [refusing, (req, res) => void res.json(refusing(req, res))]) {
        const { get, reported } = await start(handler, use);
        const { status, data, headers } = await get(`/?format=${format}`);
        expect([status, data, headers['x-rows'], reported]).toEqual([403, { no: 1 }, undefined, []]);
        expect(headers['x-refused']).toBe(use.length > 0 ? '1' : undefined);
        if (handler === refusing) expect(headers['x-why']).toBe('role');
      }
    });

    test.for([
      [404, (res) => res.sendStatus(404)],
      [401, (res) => res.status(401).end()],
      [204, (res) => res.status(204).end()],
      [403, (res) => res.writeHead(403).end()],
      [302, (res) => res.redirect('/login')],
    ])('answers %i in another way', async ([status, act]) => {
      expect((await (await start(acting(act), use)).get('/')).status).toBe(status);
    });

    test('sets a status, which the envelope tells', async () => {
      const { get } = await start(
        acting((res) => res.status(403)),
        use,
      );
      const { status, json } = await get('/?format=ndjson');
      expect([status, json.success, json.code]).toEqual([403, false, 403]);
    });

    test('that was passed to res.json is not an empty list if it refuses', async () => {
      for (const act of [(res) => res.status(404), (res) => res.status(404).json(null), (res) => res.sendStatus(404)]) {
        const { get } = await start((req, res) => void res.json(acting(act)(req, res)), use);
        expect((await get('/')).status).toBe(404);
      }
    });

    test('sets headers, and flushes them', async () => {
      for (const flush of [() => {}, (res) => res.type('json').flushHeaders()]) {
        const { get } = await start(
          acting((res) => flush(res.set('X-Total', '1')), [{ id: 1 }]),
          use,
        );
        const { data, headers } = await get('/');
        expect([data, headers['x-total']]).toEqual([[{ id: 1 }], '1']);
      }
    });
  });

  test('a refusal that comes after the headers of events cuts the connection', async () => {
    const { get } = await start(async function* (_req, res) {
      await until(() => res.socket.bytesWritten > 0);
      res.status(403).json({ no: 1 });
      yield { id: 1 };
    });
    await expect(get('/?format=sse')).rejects.toThrow(/aborted/);
  });
});
