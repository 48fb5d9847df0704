import { once } from 'node:events';
import { request } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Exclude } from 'class-transformer';
import { ApiError, AsInt, ndjson, route, signalOf } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { listen, onBothVersions } from '../support/http';
import { until } from '../support/processes';
import { Resource, ROW_SOURCES } from '../support/sources';

// test/property/streams.test.ts combines sources, formats and endings. These are what it does not generate.

class Row {
  @AsInt() id;
}
const ROWS = [{ id: 1 }, { id: 2 }];
async function* flowing() {
  yield* ROWS;
}

onBothVersions('streams', ({ express, serve }) => {
  async function start(handler, use = [], contract = {}) {
    const warnings = [];
    const client = await serve({ use, onWarning: ({ message }) => warnings.push(message) }, (app) =>
      app.get('/', route({ returns: [Row], formats: [ndjson()], ...contract }, handler)),
    );
    return { ...client, warnings };
  }

  describe('signalOf', () => {
    test('gives one signal, which fires when the response ends, without advice() too', async () => {
      const seen = [];
      const app = express().get('/', (req, res) => {
        seen.push(req, signalOf(req));
        res.send(String(signalOf(req).aborted));
      });
      expect((await (await listen(app)).get('/')).text).toBe('false');
      await until(() => seen[1].aborted);
      expect(signalOf(seen[0])).toBe(seen[1]);
      expect(() => signalOf({} as never)).toThrow(/Express's request/);
    });

    test('has fired already if it is first asked for after the end', async () => {
      const asked = [];
      const { get } = await start((req, res) => void res.json([]).on('close', () => asked.push(signalOf(req))));
      await get('/');
      await until(() => asked[0]);
      expect(asked[0].aborted).toBe(true);
    });

    test('does not fire because the body has been read', async () => {
      const handler = (req) => nextTurn(signalOf(req)).then(({ aborted }) => aborted);
      const { post } = await serve({}, (app) => app.post('/', route({}, handler)));
      expect((await post('/', { a: 1 })).data).toBe(false);
    });

    test('what it aborts when the client leaves is not reported, but any other failure is', async () => {
      const waits = [];
      const { url, reported } = await start((req) => {
        const wait = once(new PassThrough(), 'never', { signal: signalOf(req) });
        waits.push(wait);
        return waits.length === 1 ? wait : wait.catch(() => Promise.reject(new Error('Rollback failed')));
      });
      for (const count of [1, 2]) {
        const client = request(url)
          .on('error', () => {})
          .end();
        await until(() => waits.length === count);
        client.destroy();
      }
      await until(() => reported.length > 0);
      expect(reported.map(({ message }) => message)).toEqual(['Rollback failed']);
    });
  });

  describe('a beforeSend that looks at the rows later', () => {
    const onFinish = (lengths) => ({
      beforeSend: (document, { res }) => void res.on('finish', () => lengths.push(document.data.length)),
    });

    test('sees those of an array, whichever format the client asks for', async () => {
      const lengths = [];
      const { get, warnings } = await start(() => ROWS, [onFinish(lengths)]);
      expect([(await get('/')).data, (await get('/?format=ndjson')).text]).toEqual([ROWS, '{"id":1}\n{"id":2}\n']);
      await until(() => lengths.length === 2);
      expect([lengths, warnings]).toEqual([[2, 2], []]);
    });

    test('sees none of a stream, and that is reported', async () => {
      const lengths = [];
      const { get, warnings } = await start(flowing, [onFinish(lengths)]);
      expect((await get('/')).data).toEqual(ROWS);
      await until(() => lengths.length === 1);
      expect([lengths, warnings]).toEqual([[0], [expect.stringMatching(/saw an empty list/)]]);
    });

    test('from a timer, while another hook waits, does not end the process', async () => {
      const use = [
        { beforeSend: (document) => void setImmediate(() => document.data.length) },
        { beforeSend: () => nextTurn() },
      ];
      expect((await (await start(flowing, use)).get('/')).data).toEqual(ROWS);
    });

    test.for([
      ['data', (document, res) => res.append('X-Count', String(document.data.length)).json(document.data)],
      ['text', (document, res) => res.type('json').send(JSON.stringify(document))],
    ])('after an await never sends an empty list as %s', async ([what, answer]) => {
      const beforeSend = (document, { res }) => nextTurn().then(() => void answer(document, res));
      const { data, headers } = await (await start(flowing, [{ beforeSend }])).get('/');
      expect([data, headers['x-count']]).toEqual([ROWS, what === 'data' ? '2' : undefined]);
    });
  });

  test('the headers that a hook gave the rows are not on the error that takes their place', async () => {
    const beforeSend = ({ success }, { res }) => void (success && res.set('Cache-Control', 'max-age=600'));
    const failing = () => new Readable({ objectMode: true }).destroy(new ApiError(409, 'No'));
    const { status, headers } = await (await start(failing, [{ beforeSend }])).get('/');
    expect([status, headers['cache-control']]).toEqual([409, undefined]);
  });

  test.for([[[]], [[{ beforeSend: () => nextTurn() }]]])(
    'a generator sets headers before its first wait (%#)',
    async ([use]) => {
      const { get } = await start(async function* (_req, res) {
        res.set('X-Total', '2');
        yield* ROWS;
      }, use);
      expect((await get('/')).headers['x-total']).toBe('2');
    },
  );

  test('after res.flushHeaders(), a hook cannot add a header, and its denial cuts the connection', async () => {
    const beforeSend = (_, { req, res }) => void (req.query.deny ? res.status(403) : res.set('X-Late', '1'));
    const { get, warnings, reported } = await start(
      (_req, res) => res.type('json').flushHeaders() ?? flowing(),
      [{ beforeSend }],
    );
    expect([(await get('/')).data, warnings]).toEqual([ROWS, [expect.stringMatching(/flushHeaders\(\) came first/)]]);
    await expect(get('/?deny=1')).rejects.toThrow(/aborted/);
    expect(reported).toHaveLength(1);
  });

  test('a promise of a stream is rows, and is closed if they are not needed', async () => {
    const streams = [];
    const { get } = await start((req, res) => {
      streams.push(Readable.from(ROWS));
      res.status(Number(req.query.status)).json(Promise.resolve(streams.at(-1)));
    });
    expect([(await get('/?status=200')).data, (await get('/?status=304')).status]).toEqual([ROWS, 304]);
    await until(() => streams.every(({ destroyed }) => destroyed));
  });

  test('a stream that is given while another answer waits is closed', async () => {
    const stream = Readable.from(ROWS);
    const { get } = await start(
      (_req, res) => res.status(503).json(null).json(stream),
      [{ beforeSend: () => nextTurn() }],
    );
    expect((await get('/')).status).toBe(503);
    await until(() => stream.destroyed);
  });

  test('a stream that would never have been written is not ours to close', async () => {
    class Job {
      @AsInt() id = 1;
      @Exclude() log = new PassThrough();
      input = new PassThrough();
    }
    const job = new Job();
    const { get } = await start((_req, res) => res.status(304).json(job), [], { returns: Job, formats: [] });
    await get('/');
    await get('/');
    expect([job.log.destroyed, job.input.destroyed]).toEqual([false, false]);
  });

  test('data that only looks like a cursor is sent, and never closed', async () => {
    class Folder {
      next = '/folders?page=2';
      isDeleted = false;
      *[Symbol.iterator]() {}
      destroy() {
        this.isDeleted = true;
      }
    }
    const folder = new Folder();
    const { get } = await serve({}, (app) =>
      app.get('/', (req, res) => res.status(Number(req.query.status)).json(folder)),
    );
    await get('/?status=304');
    expect((await get('/?status=200')).data).toEqual({ next: '/folders?page=2', isDeleted: false });
  });

  test.for([
    [
      'an async generator',
      async function* (rows) {
        yield* rows;
      },
    ],
    ['an object stream', (rows) => rows.pipe(new PassThrough({ objectMode: true }))],
    ['a web stream', (rows) => rows.pipeThrough(new TransformStream())],
  ])('%s that a hook has wrapped is closed with its wrapper', async ([kind, beforeBodyWrite]) => {
    const resource = new Resource((id) => ({ id }), 1, 'waits');
    const { url, warnings } = await start(
      (req) => ROW_SOURCES[kind](resource, () => signalOf(req)),
      [{ beforeBodyWrite }],
    );
    (await once(request(url).end(), 'response'))[0].destroy();
    await until(() => resource.closed > 0);
    await nextTurn();
    expect([resource.closed, warnings]).toEqual([1, []]);
  });

  test('bytes may come as an ArrayBuffer, as those of a file handle do, or as any view of one', async () => {
    const { buffer } = new TextEncoder().encode('abcd');
    const chunks = [buffer, new DataView(buffer, 1, 2), new Uint16Array(buffer, 2, 1)];
    const { get } = await serve({}, (app) =>
      app.get(
        '/',
        route({}, () => Readable.toWeb(Readable.from(chunks))),
      ),
    );
    expect((await get('/')).text).toBe('abcdbccd');
  });

  describe('a returned stream that something else reads', () => {
    const listened = () => Readable.from(['a']).on('data', () => {});
    const locked = () => {
      const stream = new ReadableStream();
      stream.getReader();
      return stream;
    };

    test.for([
      ['a listener', (_req, _res) => listened()],
      ['a reader', (_req, _res) => locked()],
      ['a handler without res', (_req) => listened()],
    ])('is reported, with %s', async ([, handler]) => {
      const { url, warnings } = await start(handler);
      const client = request(url).on('error', () => {});
      client.end();
      await until(() => warnings.length > 0);
      client.destroy();
      expect(warnings).toEqual([expect.stringMatching(/is not sent.*pipeline/)]);
    });

    test('is not reported if it is pumped by hand or piped, however late its first byte', async () => {
      const [piped, later] = [new PassThrough(), []];
      const quiet = await start((req, res) => {
        later.push(res);
        if (req.query.pipes) return piped.pipe(res) && piped;
        return Readable.from(['a'])
          .on('data', (chunk) => res.write(chunk))
          .on('end', () => res.end());
      });
      const answers = [quiet.get('/'), quiet.get('/?pipes=1')];
      await until(() => later.length === 2);
      // This one is reported after the time for those two is up.
      const loud = await start((_req, _res) => listened());
      void loud.get('/').catch(() => {});
      await until(() => loud.warnings.length > 0);
      piped.end('b');
      expect([(await Promise.all(answers)).map(({ text }) => text), quiet.warnings]).toEqual([['a', 'b'], []]);
    });
  });

  test.for([
    ['bytes', 'public, max-age=999', new Error('Gone'), ['no-store', undefined]],
    ['rows', 'max-age=999', new Error('Gone'), ['no-store', undefined]],
    ['bytes', 'no-cache', new Error('Gone'), ['no-cache', undefined]],
    ['rows', 'max-age=9', new ApiError(404, 'No'), ['max-age=9', 'Fri, 01 Jan 2100 00:00:00 GMT']],
  ])('%s with %s that fail at once with %s leave the error %j', async ([kind, caching, error, expected]) => {
    const { get } = await start((_req, res) => {
      res.set({ 'Cache-Control': caching, Expires: 'Fri, 01 Jan 2100 00:00:00 GMT' });
      return new Readable({ objectMode: kind === 'rows' }).destroy(error as Error);
    });
    const { headers } = await get('/');
    expect([headers['cache-control'], headers.expires]).toEqual(expected);
  });

  test('a source that fails to close is reported', async () => {
    const cursor = { [Symbol.asyncIterator]: flowing, close: () => Promise.reject(new Error('Gone')) };
    const { get, warnings } = await start((_req, res) => res.status(204).json(cursor));
    expect((await get('/')).status).toBe(204);
    await until(() => warnings.length > 0);
    expect(warnings).toEqual(['Closing a stream failed: Error: Gone']);
  });

  test('a plain JSON response adds no listener to the response or its connection', async () => {
    const counts = (res) => [
      res.listenerCount('close'),
      res.listenerCount('finish'),
      res.req.socket.listenerCount('close'),
    ];
    const seen = [];
    const { get } = await start((_req, res) => void seen.push(counts(res), counts(res.json(ROWS))));
    await get('/');
    expect(seen[1]).toEqual(seen[0]);
  });
});
