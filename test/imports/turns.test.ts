import { request } from 'node:http';
import express from 'express';
import { AsInt, advice, annotate, ndjson, route } from 'express-advice';
import { csv, xlsx } from 'express-advice/sheets';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { clientOf, listen } from '../support/http';
import { stored } from '../support/imports';
import { canSpawn, start } from '../support/processes';
import { CSV_TYPE, XLSX_TYPE } from '../support/sheets';

/** Under this heap, a file of these rows takes more than the whole budget. */
const LARGE = `id,pad\n${`1,${'x'.repeat(400)}\n`.repeat(4000)}`;
const PLACES = 16;

async function started() {
  const args = ['--max-old-space-size=96', '--import', 'tsx', 'test/support/import-server.ts'];
  const server = await start(process.execPath, args, /Listening on (\d+)/);
  onTestFinished(() => server.stop());
  const port = Number(server.match[1]);
  const client = clientOf(port);
  const until = (state) => expect.poll(async () => (await client.get('/state')).data).toMatchObject(state);
  /** Starts an upload, and gives the function by which its client leaves. */
  function leaving(path, body = LARGE) {
    const upload = request({ port, host: '127.0.0.1', path, method: 'POST', headers: CSV_TYPE, agent: false }).on(
      'error',
      () => {},
    );
    upload.end(body);
    return () => upload.destroy();
  }
  return { ...client, until, leaving };
}

describe.runIf(canSpawn)('under a small heap', () => {
  test('large imports take turns, small ones pass them, and past the queue the answer is 503', async () => {
    const { post, get, until } = await started();
    const answers = [post('/hold', LARGE, CSV_TYPE)];
    await until({ started: 1 });
    answers.push(...Array.from({ length: PLACES }, () => post('/hold', LARGE, CSV_TYPE)));
    await until({ arrived: PLACES + 1 });
    const { status, headers, json } = await post('/hold', LARGE, CSV_TYPE);
    expect([status, headers['retry-after'], json.message]).toEqual([
      503,
      '10',
      expect.stringMatching(/Too many files/),
    ]);
    expect((await post('/twice', 'id\n1', CSV_TYPE)).data).toBe(1);
    for (let count = 1; count <= PLACES + 1; count++) {
      await until({ started: count });
      expect((await get('/release')).data).toBe(1);
    }
    expect((await Promise.all(answers)).map(({ data }) => data)).toEqual(Array(PLACES + 1).fill(4000));
    expect((await post('/twice', LARGE, CSV_TYPE)).data).toBe(4000);
  });

  test('a turn ends with a refusal, a client that leaves gives up its place, and a handler keeps its turn', async () => {
    const { post, get, until, leaving } = await started();
    expect((await post('/hold', `${LARGE}x`, CSV_TYPE)).status).toBe(400);
    const running = leaving('/hold');
    await until({ started: 1 });
    const waiting = Array.from({ length: PLACES }, () => leaving('/hold'));
    await until({ arrived: PLACES + 2 });
    for (const leave of [...waiting, running]) leave();
    await until({ closed: PLACES + 2 });
    const last = post('/hold', LARGE, CSV_TYPE);
    await until({ arrived: PLACES + 3 });
    expect((await get('/release')).data).toBe(1);
    await until({ started: 2, stopped: [] });
    await get('/release');
    expect((await last).data).toBe(4000);
  });

  test.for([
    ['first', LARGE],
    ['last', 'id\n1'],
  ])(
    'a client that leaves in the %s batch stops the loop, and nothing is reported',

    async ([, file]) => {
      const { get, until, leaving } = await started();
      const leave = leaving('/each', file);
      await until({ batches: 1 });
      leave();
      await until({ closed: 1 });
      await get('/release');
      await until({ batches: 1, stopped: ['AbortError'] });
    },
  );

  test('a handler that has answered 202 reads on', async () => {
    const { post, get, until } = await started();
    expect((await post('/each?early=1', LARGE, CSV_TYPE)).status).toBe(202);
    await until({ batches: 1, closed: 1 });
    await get('/release');
    await until({ batches: 8, stopped: [] });
  });

  test('importOf takes files whose rows would not fit the heap, whether it accepts them or not', async () => {
    const { post } = await started();
    const textOf = (index) => `${index}`.padEnd(700, 'ж');
    const rows = Array.from({ length: 80_000 }, (_, index) => [index % 2 ? 'x' : index, textOf(index)]);
    const { data } = await post('/count', await stored({ A: [['id', 'text'], ...rows] }), XLSX_TYPE);
    expect(data).toEqual({ accepted: 40_000, rejected: 40_000, hasFile: true });
  });
});

test.for([
  ['text/csv', () => `id\n${'1\n'.repeat(3000)}`],
  ['application/x-ndjson', () => '{"id":1}\n'.repeat(3000)],
  [XLSX_TYPE['content-type'], () => stored({ A: [['id'], ...Array(3000).fill([1])] })],
])('other work runs between the batches of %s', async ([type, fileOf]) => {
  // Each look at this clock finds that a slice is over, so the test does not depend on the machine's speed.
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 20));
  let turns = 0;
  let next = setImmediate(function count() {
    turns++;
    next = setImmediate(count);
  });
  onTestFinished(() => [clock.mockRestore(), clearImmediate(next)]);
  const seen = new Set();
  class Row {
    constructor() {
      seen.add(turns);
    }
  }
  const contract = { body: [annotate(Row, { id: [AsInt()] })], formats: [csv(), xlsx(), ndjson()] };
  const { post } = await listen(
    express()
      .use(advice())
      .post(
        '/',
        route(contract, () => seen.size),
      ),
  );
  expect((await post('/', await fileOf(), { 'content-type': type })).data).toBeGreaterThanOrEqual(6);
});
