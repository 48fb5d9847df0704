import { advice, createDictionary, ndjson, route } from 'express-advice';
import { Column, csv, xlsx } from 'express-advice/sheets';
import { expect, test } from 'vitest';
import { FORM, onBothVersions } from '../support/http';
import { classOf, column } from '../support/imports';
import { XLSX_TYPE } from '../support/sheets';

const echo = (req, res) => res.json(req.body);
const jsonOf = (length) => `["${'x'.repeat(length - 4)}"]`;

onBothVersions('sizes', ({ serve }) => {
  test.each([
    ['1kb', 1024, '1 kB'],
    ['1.5 KB', 1536, '1.5 kB'],
    ['2KiB', 2048, '2 kB'],
    ['100b', 100, '100 bytes'],
    ['100', 100, '100 bytes'],
    ['1mb', 1048576, '1 MB'],
  ])('%s is %i bytes, and is shown as %s', async (bodyBytes, bytes, shown) => {
    const { post } = await serve({ limits: { bodyBytes } }, (app) => app.post('/', echo));
    expect((await post('/', jsonOf(bytes))).status).toBe(200);
    expect((await post('/', jsonOf(bytes + 1))).json.message).toContain(`larger than ${shown}`);
  });

  test('an inner advice() raises the limit by a size', async () => {
    const { post } = await serve({ limits: { bodyBytes: 10 } }, (app) =>
      app.post('/', advice({ limits: { bodyBytes: '1kb' } }), echo),
    );
    expect([(await post('/', jsonOf(1024))).status, (await post('/', jsonOf(1025))).status]).toEqual([200, 413]);
  });

  test('formats take sizes', async () => {
    const own = { name: 'own', mediaType: 'text/own', maxBytes: '3kb', read: () => [] };
    const formats = [csv({ maxBytes: '1kb' }), ndjson({ maxBytes: '2kb' }), own, xlsx({ maxUnpackedBytes: '0.5kb' })];
    const { post } = await serve({}, (app) =>
      app.post('/', route({ body: [classOf({ a: [Column()] })], formats }, echo)),
    );
    for (const [type, limit] of [
      ['text/csv', '1 kB'],
      ['application/x-ndjson', '2 kB'],
      ['text/own', '3 kB'],
    ])
      expect((await post('/', 'a'.repeat(4000), { 'content-type': type })).json.message).toContain(limit);
    expect((await post('/', await column('x'), XLSX_TYPE)).json.message).toContain('more than 512 bytes');
  });

  test('formKeys and queryKeys may be Infinity', async () => {
    const limits = { formKeys: Number.POSITIVE_INFINITY, queryKeys: Number.POSITIVE_INFINITY };
    const { post, get } = await serve({ limits }, (app) => {
      app.post('/', echo);
      app.post('/bound', route({ body: { a: [Number] } }, echo));
      app.get(
        '/',
        route({ query: { a: [Number] } }, (req) => req.query),
      );
    });
    const numbers = Array.from({ length: 1500 }, (_, index) => index);
    const form = numbers.map((index) => `a[${index}]=${index}`).join('&');
    expect((await post('/', form, FORM)).data).toEqual({ a: numbers.map(String) });
    expect((await post('/bound', form, FORM)).data).toEqual({ a: numbers });
    expect((await get(`/?a=${numbers.join('&a=')}`)).data).toEqual({ a: numbers });
  });
});

test.each(['', 'mb', '1 parsec', '-1kb', '0kb', '1,5mb', 0, 1.5])('%j is no size', (size) => {
  for (const define of [
    () => advice({ limits: { uploadBytes: size } }),
    () => csv({ maxBytes: size }),
    () => createDictionary({ source: () => ({}), memoryBytes: size }),
  ])
    expect(define).toThrow(/Bytes must be a whole number of bytes above 0, or a size such as '1mb'/);
});

test("a dictionary's memory may be a size", async () => {
  const dictionary = createDictionary({ source: () => ({ 1: 'One' }), memoryBytes: '2kb' });
  for (const type of 'abcdefgh') await dictionary.label(type, 1);
  expect(dictionary.stats().size).toBeLessThan(4);
});
