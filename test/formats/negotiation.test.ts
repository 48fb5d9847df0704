import { ndjson, route } from 'express-advice';
import { csv, xlsx } from 'express-advice/sheets';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

const KEY = { id: 1 };
const formats = [ndjson(), csv(), xlsx({ default: true })];

onBothVersions('negotiation', ({ serve }) => {
  const start = (handler = (_req, _res): unknown => [KEY]) =>
    serve({}, (app) => app.get('/', route({ returns: [{ id: Number }], formats }, handler)));

  test.for([
    ['text/csv; charset=utf-8', 'text/csv'],
    ['application/json; charset=utf-8', 'application/json'],
    ['text/csv;header=present;note="a,b;q=0"', 'text/csv'],
    ['text/csv; charset=utf-8; q=0.5, application/x-ndjson; charset=UTF-8; q=0.9', 'application/x-ndjson'],
    ['application/json; charset=utf-8; Q=0, text/*; charset=utf-8', 'text/csv'],
  ])('Accept: %s gives %s', async ([accept, type]) => {
    expect((await (await start()).get('/', { accept })).headers['content-type'].split(';')[0]).toBe(type);
  });

  test("an array in a format is a 304 by the handler's ETag or Last-Modified, with the same Vary", async () => {
    const modified = new Date(0).toUTCString();
    const { get } = await start((_req, res) => res.set({ ETag: '"7"', 'Last-Modified': modified }) && [KEY]);
    const answers = [{ 'if-none-match': '"6"' }, { 'if-none-match': '"7"' }, { 'if-modified-since': modified }].map(
      (headers) => get('/?format=csv', headers).then(({ status, headers }) => [status, headers.vary]),
    );
    expect(await Promise.all(answers)).toEqual([200, 304, 304].map((status) => [status, 'Accept']));
  });
});
