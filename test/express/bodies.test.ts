import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { AsString, advice, route } from 'express-advice';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { FORM, listen, onBothVersions } from '../support/http';

class Note {
  @AsString() text;
}

const percent = (bytes) => bytes.toString('hex').replace(/../g, '%$&');
const typed = (type) => ({ 'content-type': type });

onBothVersions('bodies', ({ express, serve }) => {
  const notes = (options = {}) =>
    serve(options, (app) =>
      app.post(
        '/',
        route({ body: Note }, (req) => req.body.text),
      ),
    );

  test.each([
    ['UTF8', 'utf8', '中文 €'],
    ['"utf-8"', 'utf8', '中文'],
    ['GBK', 'gbk', '中文'],
    ['gb2312', 'gbk', '中文'],
    ['GB18030', 'gb18030', '𠮷\ufffd'],
    ['Shift_JIS', 'sjis', '表示ー'],
    ['x-sjis', 'sjis', 'ソ'],
    ['Windows-1252', 'cp1252', '€ café'],
    ['ISO-8859-1', 'cp1252', '€ café'],
  ])('charset=%s reads as the clean request, in JSON and in a form', async (label, encoding, text) => {
    const { post } = await notes();
    expect(
      (await post('/', iconv.encode(JSON.stringify({ text }), encoding), typed(`application/json; charset=${label}`)))
        .data,
    ).toBe(text);
    const form = typed(`${FORM['content-type']};Charset=${label}`);
    expect((await post('/', `text=${percent(iconv.encode(text, encoding))}`, form)).data).toBe(text);
    expect((await post('/', iconv.encode(`text=${text}`, encoding), form)).data).toBe(text);
  });

  test.each([
    ['utf8', true, ''],
    ['utf16le', true, ''],
    ['utf16be', true, ''],
    ['utf16le', false, ''],
    ['utf16be', false, ''],
    ['utf16le', false, '; charset=utf-16'],
    ['utf16be', false, '; charset=UTF-16BE'],
    ['utf16le', true, '; charset=utf-8'],
  ])('%s with BOM %s and the label "%s" reads as the clean request', async (encoding, addBOM, label) => {
    const { post } = await notes();
    expect(
      (await post('/', iconv.encode('{"text":"中文"}', encoding, { addBOM }), typed(`application/json${label}`))).data,
    ).toBe('中文');
    expect(
      (await post('/', iconv.encode('text=中%E6%96%87\r\n', encoding, { addBOM }), typed(FORM['content-type'] + label)))
        .data,
    ).toBe('中文');
  });

  test('bytes that are not of the charset are refused, never stored as U+FFFD', async () => {
    const { post } = await notes();
    const json = (...bytes) => Buffer.concat([Buffer.from('{"text":"'), Buffer.of(...bytes), Buffer.from('"}')]);
    const refused = [
      await post('/', json(0xd6, 0xd0)),
      await post('/', json(0x81, 0x20), typed('application/json; charset=gbk')),
      await post('/', json(0x81), typed('application/json; charset=windows-1252')),
      await post('/', json(0xe9), typed('application/json; charset=us-ascii')),
      await post('/', Buffer.from('\ufeff{"text":"\ud800"}', 'utf16le')),
      await post('/', 'text=%D6%D0', FORM),
    ];
    for (const { status, issues } of refused) expect([status, issues]).toEqual([400, ['charset']]);
    for (const label of ['klingon', 'utf-7', 'base64', '__proto__'])
      expect((await post('/', '{}', typed(`application/json; charset=${label}`))).status).toBe(415);
  });

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('%s is inflated, and named when it is corrupt', async (encoding, compress) => {
    const { post } = await notes();
    const bytes = compress('{"text":"a"}');
    expect((await post('/', bytes, { 'content-encoding': encoding })).data).toBe('a');
    expect((await post('/', bytes.subarray(0, 6), { 'content-encoding': encoding })).json.message).toMatch(
      /Content-Encoding/,
    );
  });

  test('chunks and +json are read, and an unknown coding is a 415', async () => {
    const { post } = await notes();
    expect(
      (await post('/', { text: 'a' }, { 'transfer-encoding': 'chunked', ...typed('application/vnd.api+json') })).data,
    ).toBe('a');
    expect((await post('/', { text: 'a' }, { 'content-encoding': 'lzma' })).status).toBe(415);
  });

  test('where an object is wanted, a list, null or no body at all is a 400', async () => {
    class Lenient {}
    const { post } = await serve({}, (app) =>
      app.post(
        '/',
        route({ body: Lenient }, () => 'accepted'),
      ),
    );
    const answers = [
      await post('/', '[{}]'),
      await post('/', 'null'),
      await post('/'),
      await post('/', ''),
      await post('/', ' \n'),
      await post('/', '', { 'transfer-encoding': 'chunked' }),
    ];
    expect(answers.map(({ issues }) => issues)).toEqual([['type'], ...Array(5).fill(['required'])]);
    expect((await post('/', '{}')).data).toBe('accepted');
    expect((await post('/', '"{}"')).json.message).toMatch(/encoded twice/);
  });

  test.each([FORM['content-type'], 'text/plain', 'multipart/form-data; boundary=x', ''])(
    'JSON sent as "%s" is a 415 that names Content-Type',
    async (type) => {
      const { status, json } = await (await notes()).post('/', '{"text":"100% a&b"}', typed(type));
      expect([status, json.errors.length, json.message]).toEqual([415, 1, expect.stringContaining('Content-Type')]);
    },
  );

  test('after express.raw() the bytes are parsed, and after express.urlencoded() JSON is still noticed', async () => {
    const earlier = (app) => app.use(express.raw({ type: 'json' }), express.urlencoded({ extended: false }));
    const { post } = await serve(
      {},
      (app) =>
        app.post(
          '/',
          route({ body: { id: BigInt } }, (req) => req.body),
        ),
      earlier,
    );
    expect([(await post('/', '{"id":9007199254740993}')).data, (await post('/', 'id=7', FORM)).data]).toEqual([
      { id: '9007199254740993' },
      { id: '7' },
    ]);
    expect([(await post('/', '{"id"')).issues, (await post('/', '{"id":7}', FORM)).status]).toEqual([['json'], 415]);
  });

  test('a route may ask for a body that is one value', async () => {
    const { post } = await serve({}, (app) =>
      app.post(
        '/',
        route({ body: BigInt }, (req) => req.body + 1n),
      ),
    );
    expect((await post('/', '9007199254740993')).data).toBe('9007199254740994');
  });

  describe('without a route', () => {
    const echo = (req, res) => res.send(String(JSON.stringify(req.body)));

    test('req.body is what express.json() gives', async () => {
      const ours = await serve({}, (app) => app.all('/', echo));
      const theirs = await listen(express().set('env', 'test').use(express.json()).all('/', echo));
      for (const request of [
        ['POST', '/', '{"id":9007199254740993,"at":"2024-03-05"}'],
        ['POST', '/', '[1]'],
        ['POST', '/', ''],
        ['POST', '/'],
        ['GET', '/'],
        ['POST', '/', 'x', typed('text/plain')],
      ]) {
        expect((await ours.send(...request)).text).toBe((await theirs.send(...request)).text);
      }
      for (const body of ['"text"', 'null', '{'])
        expect([(await ours.post('/', body)).status, (await theirs.post('/', body)).status]).toEqual([400, 400]);
    });

    test('a form is nested by its brackets, and changes no prototype', async () => {
      const { post } = await serve({}, (app) => app.post('/', echo));
      expect((await post('/', 'a[b][0]=1&c[]=2&d.e=3&__proto__[x]=1&constructor[prototype][x]=1', FORM)).text).toBe(
        '{"a":{"b":["1"]},"c":["2"],"d.e":"3","constructor":{"prototype":{"x":"1"}}}',
      );
      expect({}.x).toBeUndefined();
    });

    test('other bodies are left for a later parser, which in turn leaves ours alone', async () => {
      const { post } = await serve({}, (app) =>
        app.post('/', express.text(), express.json(), express.urlencoded({ extended: false }), echo),
      );
      expect([
        (await post('/', 'a', typed('text/plain'))).text,
        (await post('/', '[1]')).text,
        (await post('/', 'a=1', FORM)).text,
      ]).toEqual(['"a"', '[1]', '{"a":"1"}']);
    });
  });

  test('mounted twice, it parses and wraps once, and the inner options win', async () => {
    let reads = 0;
    const counting = { beforeBodyRead: () => void reads++ };
    const { post } = await serve(
      { use: [counting], dateFormat: 'YYYY', timeZone: '-01:00', limits: { bodyBytes: 30, depth: 2 } },
      (app) => {
        const answer = (req, res) => res.json([req.body, new Date(0)]);
        app.use(
          '/sub',
          express()
            .use(advice({ dateFormat: 'YYYY-MM', limits: { bodyBytes: 100, depth: 3 } }))
            .post('/', answer),
        );
        app.use(
          '/small',
          express
            .Router()
            .use(advice({ limits: { bodyBytes: 5 } }))
            .post('/', answer),
        );
        app.post('/', answer);
      },
    );
    const long = ['x'.repeat(50)];
    expect([(await post('/sub', long)).data, reads]).toEqual([[long, '1969-12'], 1]);
    expect((await post('/sub', [[[]]], { 'transfer-encoding': 'chunked' })).status).toBe(200);
    expect((await post('/', [1])).data).toEqual([[1], '1969']);
    expect([
      (await post('/', long)).status,
      (await post('/', [[[]]])).status,
      (await post('/small', [1, 2, 3])).status,
    ]).toEqual([413, 400, 413]);
  });
});
