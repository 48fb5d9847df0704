import { once } from 'node:events';
import { request } from 'node:http';
import { createRequire } from 'node:module';
import { ZipArchive } from 'archiver';
import timeout from 'connect-timeout';
import { AsInt, advice, adviceErrors, ndjson, route, signalOf } from 'express-advice';
import { Readable as Readable4 } from 'readable-stream';
import serverless from 'serverless-http';
import { Readable as StreamX } from 'streamx';
import { describe, expect, test } from 'vitest';
import { fromBufferPromise } from 'yauzl';
import { onBothVersions } from '../../support/http';
import { until } from '../../support/processes';
import { nodeStream, Resource, ROW_SOURCES } from '../../support/sources';

const { Readable: Readable2 } = createRequire(import.meta.url)('readable-stream2');

class Row {
  @AsInt() id;
}
const list = { returns: [Row], formats: [ndjson()] };
const rowsOf = (count, after) => new Resource((id) => ({ id }), count, after);
const bytesOf = (count, after) => new Resource(() => Buffer.from('x'), count, after);

onBothVersions('streams beside others', ({ express, serve }) => {
  const returning = (contract, handler) => serve({}, (app) => app.get('/', route(contract, handler)));

  test('a returned archiver is sent as its bytes', async () => {
    const { get } = await returning({}, (_req, res) => {
      const archive = new ZipArchive().append('Hello', { name: 'a.txt' });
      archive.finalize();
      res.attachment('all.zip');
      return archive;
    });
    const { bytes, headers } = await get('/');
    expect([headers['content-type'], (await fromBufferPromise(bytes)).entryCount]).toEqual(['application/zip', 1]);
  });

  describe.each([
    ['readable-stream 4', Readable4],
    ['readable-stream 2', Readable2],
  ])('%s', (_, Base) => {
    test('gives its bytes or its rows, and is closed once', async () => {
      const [bytes, more, rows] = [bytesOf(3, 'ends'), bytesOf(3, 'ends'), rowsOf(2, 'ends')];
      expect([
        (await (await returning({}, () => nodeStream(bytes, false, Base))).get('/')).text,
        (await (await returning(list, () => nodeStream(more, false, Base))).get('/')).text,
        (await (await returning(list, () => nodeStream(rows, true, Base).pause())).get('/')).data,
      ]).toEqual(['xxx', 'xxx', [{ id: 0 }, { id: 1 }]]);
      await until(() => [bytes, more, rows].every(({ closed }) => closed === 1));
    });

    test('is a 500 if it fails at once, and is closed when the client leaves', async () => {
      expect((await (await returning({}, () => nodeStream(bytesOf(0, 'fails'), false, Base))).get('/')).status).toBe(
        500,
      );
      const resource = bytesOf(1, 'waits');
      const { url } = await returning({}, () => nodeStream(resource, false, Base));
      (await once(request(url).end(), 'response'))[0].destroy();
      await until(() => resource.closed === 1);
    });
  });

  test('streamx gives its bytes or its rows', async () => {
    expect([
      (await (await returning({}, () => StreamX.from([Buffer.from('ab')]))).get('/')).text,
      (await (await returning(list, () => StreamX.from([{ id: 1 }]))).get('/')).data,
    ]).toEqual(['ab', [{ id: 1 }]]);
  });

  describe.each([
    ['rows', list, true],
    ['bytes', {}, false],
  ])('%s', (_, contract, objectMode) => {
    const resourceOf = objectMode ? rowsOf : bytesOf;

    test.for(['adviceErrors', "the app's own handler"])(
      'connect-timeout answers before the first, through %s',
      async (by) => {
        const resource = resourceOf(0, 'waits');
        const { get } = await serve({}, (app) => {
          app.get(
            '/',
            timeout('20ms'),
            route(contract, () => nodeStream(resource, objectMode)),
          );
          if (by !== 'adviceErrors')
            app.use((error, _req, res, _next) => res.status(error.status).set('Retry-After', '1').json('Late'));
        });
        const { status, headers } = await get('/');
        expect([status, headers['retry-after']]).toEqual(by === 'adviceErrors' ? [500, undefined] : [503, '1']);
        await until(() => resource.closed === 1);
      },
    );

    test('serverless-http gives them whole, or fails the invocation', async () => {
      const reported = [];
      const invoke = (resource) =>
        serverless(
          express().use(
            advice(),
            route(contract, () => nodeStream(resource, objectMode)),
            adviceErrors({ onError: ({ message }) => reported.push(message) }),
          ),
        )({ httpMethod: 'GET', path: '/', headers: { accept: 'application/x-ndjson' } }, {});
      const [whole, broken] = [resourceOf(2, 'ends'), resourceOf(600, 'fails')];
      expect((await invoke(whole)).body).toBe(objectMode ? '{"id":0}\n{"id":1}\n' : 'xx');
      await expect(invoke(broken)).rejects.toThrow('The response failed on its way');
      await until(() => reported.length > 0);
      expect([whole.closed, broken.closed, reported]).toEqual([1, 1, ['The source broke']]);
    });
  });

  test('under serverless-http, the end of a response closes an unread cursor and fires the signal', async () => {
    const resource = rowsOf(1, 'ends');
    const signals = [];
    const handler = (req, res) =>
      signals.push(signalOf(req)) && res.status(304) && ROW_SOURCES['an object stream'](resource);
    const answer = await serverless(express().use(advice(), route(list, handler)))(
      { httpMethod: 'GET', path: '/', headers: {} },
      {},
    );
    await until(() => resource.closed === 1);
    expect([answer.statusCode, signals[0].aborted]).toEqual([304, true]);
  });
});
