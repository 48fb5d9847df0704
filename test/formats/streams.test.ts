import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import compression from 'compression';
import { ApiError, AsDecimal, AsLong, createDictionary, Dict, envelopes, ndjson, reply, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { csv, xlsx } from 'express-advice/sheets';
import { expect, onTestFinished, test, vi } from 'vitest';
import { onBothVersions } from '../support/http';
import { gate } from '../support/mapping';
import { expectValidDocument } from '../support/openapi';
import { isQuick, until } from '../support/processes';

class Row {
  @AsLong() @Dict('owner') id;
  @AsDecimal({ scale: 2, shape: 'number' }) total;
}
const NAMES = ['json', 'ndjson', 'csv', 'xlsx'];
const formats = [ndjson(), csv(), xlsx()];
const rowAt = (id) => ({ id, total: 2.5, secret: 'hidden' });
const rowsUpTo = (count) => Array.from({ length: count }, (_, id) => rowAt(id));
async function* flowing(rows) {
  yield* rows;
}

onBothVersions('streams', ({ serve }) => {
  async function start(handler, options = {}, contract = {}) {
    const owner = vi.fn((ids) => ids.map((code) => ({ code, label: `Owner ${code}` })));
    const warnings = [];
    const dictionary = createDictionary({ lookups: { owner }, timeoutMs: 20_000 });
    const client = await serve(
      { dictionary, onWarning: ({ message }) => warnings.push(message), ...options },
      (app) => app.all('/', route({ returns: [Row], formats, ...contract }, handler)),
      (app) => app.use(compression({ filter: () => true })),
    );
    const open = async (path, headers = {}) =>
      (await once(request(client.url + path, { headers }).end(), 'response'))[0];
    return { ...client, open, owner, warnings };
  }

  test.for([...Object.keys(envelopes), 'none'])(
    'as JSON, each sort of source gives the document of an array (%s)',
    async (preset) => {
      const sources = {
        array: (rows) => rows,
        flowing,
        stream: Readable.from,
        web: (rows) => Readable.toWeb(Readable.from(rows)),
        generator: (rows) => rows.values(),
      };
      const { get } = await start(
        (req) => reply(sources[req.query.as](rowsUpTo(Number(req.query.count))), { message: '"[$&]"' }),
        { envelope: envelopes[preset] ?? false },
      );
      for (const count of [0, 1, 1001]) {
        const texts = [];
        for (const name of Object.keys(sources))
          texts.push((await get(`/?as=${name}&count=${count}`)).text.replace(/"timestamp":\d+/, ''));
        expect(new Set(texts).size).toBe(1);
      }
    },
  );

  test('lookups are batched, and a returned object stream is rows', async () => {
    const { get, owner } = await start(() => Readable.from(rowsUpTo(3000)));
    // A batch also ends after some time, so the clock stands still.
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const lines = (await get('/?format=ndjson')).text.split('\n');
    expect([lines.length, lines[2999]]).toEqual([3001, '{"id":"2999","idName":"Owner 2999","total":2.50}']);
    expect(owner.mock.calls.map(([ids]) => ids.length)).toEqual(Array(6).fill(500));
  });

  test.for(['json', 'ndjson', 'csv'])(
    "a slow source's rows arrive as they come, behind compression too (%s)",
    async (name) => {
      const { opened, open: proceed } = gate();
      const { open } = await start(async function* () {
        yield rowAt(7);
        await opened;
      });
      let text = '';
      const unzipped = (await open(`/?format=${name}`, { 'accept-encoding': 'gzip' })).pipe(createGunzip());
      unzipped.on('data', (chunk) => {
        text += chunk;
      });
      await until(() => text.includes('Owner 7'));
      proceed();
      await once(unzipped, 'end');
      expect(text).not.toContain('hidden');
    },
  );

  // That nothing more is read shows only over time. A slow machine makes this wait longer, and cannot fail it.
  test.skipIf(isQuick).for(NAMES)(
    'a client that does not read holds the source up, and one that leaves closes it (%s)',
    async (name) => {
      const state = { count: 0, isClosed: false };
      async function* endless() {
        try {
          // Random digits do not compress, so the buffers on the way are soon full.
          for (;;)
            yield {
              id: ++state.count % 10,
              total: randomBytes(400)
                .map((byte) => 49 + (byte % 9))
                .toString(),
            };
        } finally {
          state.isClosed = true;
        }
      }
      const { open, reported } = await start(endless);
      const response = await open(`/?format=${name}`, name === 'csv' ? { 'accept-encoding': 'gzip' } : {});
      await until(async () => state.count === (await sleep(700).then(() => state.count)));
      response.destroy();
      await until(() => state.isClosed);
      expect(reported).toEqual([]);
    },
  );

  test('a stream that is waiting, or was never read, is closed too', async () => {
    const streams = [];
    const deny = {
      beforeBodyWrite: (_, { req }) => (req.query.deny ? Promise.reject(new ApiError(403, 'No')) : undefined),
    };
    const { open, get } = await start(() => streams[streams.push(new Readable({ objectMode: true, read() {} })) - 1], {
      use: [deny],
    });
    expect((await get('/?deny=1')).status).toBe(403);
    const opening = open('/');
    await until(() => streams[1]);
    streams[1].push(rowAt(1));
    (await opening).destroy();
    await until(() => streams.every(({ destroyed }) => destroyed));
  });

  test.for(NAMES)(
    'a failure before the first row is an ordinary error, and after it cuts the connection (%s)',
    async (name) => {
      const { get, reported, port } = await start(async function* (req) {
        yield* rowsUpTo(Number(req.query.count));
        if (req.query.bad) yield { id: 'no id' };
        throw new ApiError(409, 'Gone');
      });
      const { status, json, headers } = await get(`/?format=${name}&count=0`);
      expect([status, json.message, headers['content-disposition']]).toEqual([409, 'Gone', undefined]);
      await expect(get(`/?format=${name}&count=2000`)).rejects.toThrow(/aborted|ECONNRESET|hang up/);
      await expect(get(`/?format=${name}&count=2000&bad=1`)).rejects.toThrow(/aborted|ECONNRESET|hang up/);
      expect(reported.map(({ message }) => message)).toEqual(['Gone', expect.stringMatching(/Cannot write \[2000\]/)]);

      const socket = connect(port, '127.0.0.1').resume();
      socket.write(`GET /?format=${name}&count=2000 HTTP/1.0\r\n\r\n`);
      await expect(once(socket, 'close')).rejects.toThrow(/ECONNRESET/);
    },
  );

  test('what a handler does after res.json does not end the stream, and HEAD reads no more than it must', async () => {
    const { get, send } = await start((req, res, next) => {
      res.json(flowing(rowsUpTo(5000)));
      res.end();
      setTimeout(() => res.end(), 5);
      if (req.method === 'GET') next();
    });
    expect([(await get('/')).data.length, (await send('HEAD', '/?format=csv')).headers['content-type']]).toEqual([
      5000,
      'text/csv; charset=utf-8',
    ]);
  });

  test('a beforeSend that reads the rows gets them all as JSON, and stops any other format', async () => {
    const use = [{ beforeSend: (document, { stringify }) => Buffer.from(stringify(document)).toString('base64') }];
    const { get, warnings, reported } = await start(() => flowing(rowsUpTo(600)), { use });
    expect(JSON.parse(atob((await get('/')).text)).data).toHaveLength(600);
    const { status, text } = await get('/?format=csv');
    expect([status, text.includes('Owner'), reported[0].message, warnings]).toEqual([
      500,
      false,
      expect.stringMatching(/beforeSend.*supports/),
      [expect.stringMatching(/gathered in memory/)],
    ]);
  });

  test('a beforeSend that leaves the rows alone runs once, and may deny', async () => {
    const beforeSend = vi.fn((document, { req, res, format }) => {
      res.set('X-Format', format);
      return req.query.deny ? void res.status(403).json('No') : { ...document, id: 1 };
    });
    const { get, warnings } = await start(() => flowing(rowsUpTo(2)), { use: [{ beforeSend }] });
    const [json, text, denied] = [await get('/'), await get('/?format=csv'), await get('/?format=csv&deny=1')];
    expect([
      json.json.id,
      json.data.length,
      text.headers['x-format'],
      denied.status,
      denied.data,
      beforeSend.mock.calls.length,
    ]).toEqual([1, 2, 'csv', 403, 'No', 3]);
    expect(warnings).toEqual([expect.stringMatching(/not in a csv response/)]);
  });

  test("an envelope that counts the rows gets them, and the app's JSON settings hold", async () => {
    const counting = await start(() => flowing(rowsUpTo(2)), { envelope: ({ data }) => ({ count: data.length }) });
    expect((await counting.get('/')).json).toEqual({ count: 2 });
    const { app, get } = await start(() => reply(flowing(rowsUpTo(1)), { message: '<' }));
    app.set('json replacer', (key, value) => (key === 'idName' ? undefined : value)).set('json escape', true);
    expect((await get('/')).text).toBe(
      '{"success":true,"code":200,"message":"\\u003c","data":[{"id":"0","total":2.50}]}',
    );
  });

  test('the format is chosen by the query, else Accept, else the default', async () => {
    const contract = { formats: [csv({ default: true }), ndjson()], query: {}, unknownFields: 'reject' };
    const { get } = await start(() => [], {}, contract);
    const typeOf = async (path, accept) => (await get(path, { accept })).headers['content-type'].split(';')[0];
    expect([
      await typeOf('/'),
      await typeOf('/', 'text/html,*/*;q=0.8'),
      await typeOf('/', 'image/png'),
      await typeOf('/', 'application/json, */*'),
      await typeOf('/?format=NDJSON', 'text/csv'),
      await typeOf('/?format=json'),
    ]).toEqual(['text/csv', 'text/csv', 'text/csv', 'application/json', 'application/x-ndjson', 'application/json']);
    expect([(await get('/?format=pdf')).json.message, (await get('/')).headers.vary]).toEqual([
      expect.stringMatching(/one of json, csv, ndjson/),
      expect.stringMatching(/^Accept\b/),
    ]);
  });

  test('a promise of rows has the format, and an error is JSON to a hook under any envelope', async () => {
    const use = [{ supports: ({ format }) => format === 'json', beforeSend: () => 'sealed' }];
    const { get } = await start(
      (req, res) => (req.query.fail ? Promise.reject(new ApiError(409, 'No')) : res.json(Promise.resolve([]))),
      { use, envelope: envelopes.ruoyi },
    );
    expect([(await get('/?format=csv')).text, (await get('/?format=csv&fail=1')).text]).toEqual([
      '\ufeffid,total\r\n',
      'sealed',
    ]);
  });

  test('NDJSON is read with its digits, and an issue has its line', async () => {
    const { post } = await start((req) => req.body, {}, { body: [Row] });
    const send = (text) => post('/', text, { 'content-type': 'application/x-ndjson' });
    expect((await send('{"id":9007199254740993,"total":1}\r\n\r\n')).data[0].id).toBe('9007199254740993');
    expect((await send('{"id":1,"total":1}\n\n{"id":"x","total":1}')).json.errors).toMatchObject([
      { path: '[1].id', row: 3 },
    ]);
    expect((await send('{"id":1}\n{"id":}')).json.message).toMatch(/line 2/);
  });

  test('a stream without a list in returns is an error, and OpenAPI lists the formats', async () => {
    const { get, app, reported } = await serve({}, (app) =>
      app
        .get(
          '/',
          route({}, () => flowing([1])),
        )
        .post('/rows', route({ body: [Row], returns: [Row], formats })),
    );
    expect([(await get('/')).status, reported[0].message]).toEqual([500, expect.stringMatching(/returns is a list/)]);
    const document = openApi(app, { info: { title: 'x', version: '1' } });
    await expectValidDocument(document);
    const { parameters, requestBody, responses } = document.paths['/rows'].post;
    expect(parameters[0].schema.enum).toEqual(NAMES);
    const types = ['application/json', 'application/x-ndjson', 'text/csv', formats[2].mediaType];
    expect(Object.keys(requestBody.content)).toEqual([...types, 'multipart/form-data']);
    expect(Object.keys(responses[200].content)).toEqual(types);
  });
});

test('formats that could never be used are refused at start-up', () => {
  expect(() => route({ returns: Row, formats })).toThrow(/needs a list/);
  expect(() => route({ returns: [Row], formats: [csv(), csv()] })).toThrow(/"csv" is taken/);
  expect(() => csv({ charset: 'nope' })).toThrow(/unknown/);
});
