import { EventEmitter, on, once } from 'node:events';
import { request } from 'node:http';
import { createGunzip } from 'node:zlib';
import compression from 'compression';
import { ApiError, AsLong, Mask, route, signalOf, sse } from 'express-advice';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../support/chromium';
import { GUARD_MS } from '../support/guard';
import { onBothVersions } from '../support/http';
import { until } from '../support/processes';

class Call {
  @AsLong() id;
  @Mask({ last: 2 }) phone;
}
/** No heartbeat comes between its events, however long a test takes. */
const silent = () => sse({ heartbeatMs: 2 ** 31 - 1 });
const executablePath = findChromium();

onBothVersions('server-sent events', ({ serve }) => {
  async function start(format = silent(), before = (_req, _res) => {}) {
    const calls = new EventEmitter();

    async function* feed(req, res) {
      before(req, res);
      for await (const [call] of on(calls, 'call', { signal: signalOf(req) })) yield call;
    }
    const client = await serve(
      {},
      (app) =>
        app
          .get('/', (_req, res) => res.send('<title>Calls</title>'))
          .get('/calls', route({ returns: [Call], formats: [format] }, feed)),
      (app) => app.use(compression({ filter: () => true, threshold: 0 })),
    );
    async function open(headers = {}) {
      const asked = request(`${client.url}/calls`, { headers: { accept: format.mediaType, ...headers } });
      const [response] = await once(asked.end(), 'response');
      const stream = { response: response.on('error', () => {}), text: '' };
      (headers['accept-encoding'] ? response.pipe(createGunzip()) : response).on('data', (chunk) => {
        stream.text += chunk;
      });
      return stream;
    }
    return { ...client, calls, open };
  }

  test.runIf(executablePath)(
    "a browser's EventSource opens before any event, reads each, and frees the listener",
    async () => {
      const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
      onTestFinished(() => browser.close());
      const { url, calls, reported } = await start(sse({ heartbeatMs: 5 }));
      const page = await browser.newPage();
      page.setDefaultTimeout(GUARD_MS);
      await page.goto(url);
      await page.evaluate(`new Promise((resolve, reject) => {
      window.messages = [];
      window.source = new EventSource('/calls');
      Object.assign(source, { onopen: resolve, onerror: reject, onmessage: ({ data }) => messages.push(JSON.parse(data)) });
    })`);
      for (const [index, phone] of ['12345', 'a\n\ndata: 1\r\n'].entries()) {
        calls.emit('call', { id: 9007199254740993n, phone, pin: 1 });
        await page.waitForFunction(`messages.length > ${index}`);
      }
      expect(await page.evaluate('source.close(), messages')).toEqual([
        { id: '9007199254740993', phone: '***45' },
        { id: '9007199254740993', phone: expect.stringMatching(/^\*+\r\n$/) },
      ]);
      await until(() => calls.listenerCount('call') === 0);
      expect(reported).toEqual([]);
    },
  );

  test('the headers leave at once, and comments fill the silence, behind compression too', async () => {
    const { open, calls } = await start(sse({ heartbeatMs: 5 }));
    const stream = await open({ 'accept-encoding': 'gzip' });
    expect(stream.response.headers).toMatchObject({
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-store',
    });
    await until(() => stream.text.startsWith(':\n\n:\n\n'));
    calls.emit('call', { id: 1 });
    await until(() => stream.text.includes('\n\ndata: {"id":"1"}\n\n:\n\n'));
  });

  test("a format of the app's own starts early, with its headers", async () => {
    const { open, calls } = await start({
      name: 'ids',
      mediaType: 'text/plain',
      startsEarly: true,
      async *write(batches, { res }) {
        res.set('X-Version', await Promise.resolve('2'));
        for await (const rows of batches) yield rows.map(({ id }) => id).join();
      },
    });
    const stream = await open();
    expect(stream.response.headers['x-version']).toBe('2');
    calls.emit('call', { id: 7 });
    await until(() => stream.text === '7');
  });

  test('a handler may flush the headers first', async () => {
    const { open, calls, reported } = await start(silent(), (_req, res) => res.flushHeaders());
    const stream = await open();
    expect(stream.response.headers['content-type']).toMatch(/^text\/event-stream/);
    calls.emit('call', { id: 7 });
    await until(() => stream.text === 'data: {"id":"7"}\n\n');
    expect(reported).toEqual([]);
  });

  test('a generator that refuses at once gives an ordinary error', async () => {
    const { get } = await start(sse({ default: true }), () => {
      throw new ApiError(403, 'Not yours');
    });
    expect(await get('/calls')).toMatchObject({ status: 403, json: { message: 'Not yours' } });
  });
});

test('a heartbeat that no timer can keep is refused at start-up', () => {
  for (const heartbeatMs of [0, 0.5, 2 ** 31])
    expect(() => sse({ heartbeatMs })).toThrow(/sse\(\): heartbeatMs must be/);
});
