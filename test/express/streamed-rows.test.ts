import { once } from 'node:events';
import { request } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { AsInt, createDictionary, Dict, ndjson, route, signalOf, sse } from 'express-advice';
import { csv } from 'express-advice/sheets';
import { expect, test, vi } from 'vitest';
import { onBothVersions } from '../support/http';
import { until } from '../support/processes';

// Vitest fails a run in which a rejection is left unhandled.

class Row {
  @AsInt() id;
}
const failing = () => Promise.reject(new Error('No such id'));

onBothVersions('a streamed row', ({ serve }) => {
  const start = (handler, type: typeof Row = Row, options = {}) =>
    serve(options, (app) => app.get('/', route({ returns: [type], formats: [ndjson(), sse(), csv()] }, handler)));

  test.for(['json', 'ndjson', 'sse', 'csv'])('leaves as it was when it was given (%s)', async (format) => {
    const { get } = await start(async function* () {
      const row = { id: 0 };
      for (row.id = 11; row.id < 15; row.id++) {
        yield row;
        await nextTurn();
      }
    });
    expect((await get(`/?format=${format}`)).text.match(/1\d/g)).toEqual(['11', '12', '13', '14']);
  });

  test('is a 500 that names its place if its promise rejects while it waits for others', async () => {
    const { get, reported } = await start(async function* () {
      yield { id: 1 };
      yield { id: failing() };
      await nextTurn();
      yield { id: 3 };
    });
    const outcome = await get('/').then(
      ({ status }) => status,
      () => 'cut',
    );
    // On a busy machine the first row may have left alone.
    expect([500, 'cut']).toContain(outcome);
    expect(reported.map(({ message }) => message)).toEqual(['Cannot write [1].id: No such id']);
  });

  test('may hold a promise that rejects after the client has left', async () => {
    let isClosed = false;
    const { url, reported } = await start(async function* (req) {
      try {
        yield { id: 1 };
        await once(signalOf(req), 'abort');
        yield { id: failing() };
      } finally {
        isClosed = true;
      }
    });
    (await once(request(url).end(), 'response'))[0].destroy();
    await until(() => isClosed);
    await nextTurn();
    expect(reported).toEqual([]);
  });

  test('is not deeper for the promises of the rows before it', async () => {
    const { get } = await start(async function* () {
      for (let id = 0; id < 200; id++) yield await Promise.resolve({ id: Promise.resolve(id) });
    });
    expect((await get('/')).data).toEqual(Array.from({ length: 200 }, (_, id) => ({ id })));
  });

  test('does not ask again for a label that the batch before it was loading', async () => {
    class Labelled {
      @Dict('state') id;
    }
    const source = vi.fn(() => nextTurn({ 1: 'New' }));
    const rows = async function* () {
      for (let count = 0; count < 1500; count++) yield { id: 1 };
    };
    const { get } = await start(rows, Labelled, { dictionary: createDictionary({ source }) });
    expect((await get('/')).data).toEqual(Array(1500).fill({ id: 1, idName: 'New' }));
    expect(source).toHaveBeenCalledTimes(1);
  });
});
