import { gzipSync } from 'node:zlib';
import { AsDecimal, AsMap, advice, annotate, BindingError, route } from 'express-advice';
import { expect, test } from 'vitest';
import { FORM, listen, onBothVersions } from '../support/http';

const typed = (type) => ({ 'content-type': type });

onBothVersions("in place of Express's parsers", ({ express, serve }) => {
  /** The same handler and error handler behind us and behind them. */
  async function both({ extended = true, ...options }, limit = 1000) {
    const finish = (app) =>
      listen(
        app
          .post('/', (req, res) => res.send(String(JSON.stringify(req.body))))
          .use((error, _req, res, _next) => {
            const { type, statusCode, status, expose } = error;
            res.send(
              JSON.stringify({
                type,
                statusCode,
                status,
                expose,
                isSyntax: error instanceof SyntaxError && 'body' in error,
              }),
            );
          }),
      );
    const { type: _, ...shared } = options;
    const ours = await finish(
      express().use(advice({ parser: { ...options, extended }, limits: { bodyBytes: limit } })),
    );
    const theirs = await finish(
      express().use(express.json({ ...options, limit }), express.urlencoded({ ...shared, extended, limit })),
    );
    return (...request) => Promise.all([ours, theirs].map(async ({ post }) => (await post('/', ...request)).text));
  }
  const refuseForged = (_req, _res, bytes, encoding) => {
    if (bytes.includes('forged') || bytes.length === 0 || encoding !== 'utf-8') throw new Error('Bad signature');
  };

  test.for([
    [{}, '{"a":'],
    [{}, '"text"'],
    [{}, ' \r\n\t'],
    [{ strict: false }, ' '],
    [{}, '\ufeff'],
    [{}, '\ufeff '],
    [{}, `"${'x'.repeat(1000)}"`],
    [{}, '{}', typed('application/json; charset=klingon')],
    [{}, '{}', { 'content-encoding': 'lzma' }],
    [{ strict: false }, '"text"'],
    [{ strict: false }, 'null'],
    [{ inflate: false }, gzipSync('{}'), { 'content-encoding': 'gzip' }],
    [{ type: ['json', 'text/*'] }, '{"a":1}', typed('text/plain')],
    [{ type: 'text/plain' }, '{"a":1}'],
    [{ type: 'text/plain' }, 'a=1', FORM],
    [{ type: '*/*' }, '{"a":1}', FORM],
    [{ type: (req) => req.headers['x-parse'] }, '{"a":1}'],
    [{ verify: refuseForged }, '{"a":1}'],
    [{ verify: refuseForged }, '{"a":"forged"}'],
    [{ verify: refuseForged }, 'a=forged', FORM],
    [{ verify: refuseForged }, ''],
    [{ verify: refuseForged }, '{}', typed('application/json; charset=klingon')],
    [{ verify: refuseForged }, 'a=1', typed(`${FORM['content-type']}; charset=klingon`)],
    [{}, 'a[0]=x&a[1]=y&a[]=z', FORM],
    [{}, 'rows[0][n]=a&rows[2][n]=c', FORM],
    [{}, 'a[7]=x&b[500]=y&c=1&c=2&d[0].e=3&~f=4', FORM],
    [{ extended: false }, 'a[b]=1&c=1&c=2', FORM],
  ])('%j gives what they give (%#)', async ([options, body, headers]) => {
    const [ours, theirs] = await (await both(options))(body, headers);
    expect(ours).toBe(theirs);
  });

  test('the error for broken JSON is still a BindingError', async () => {
    const { post } = await serve({}, (app) =>
      app.use((error, _req, res, _next) => res.json([error instanceof BindingError, error.issues[0].code])),
    );
    expect((await post('/', '{')).data).toEqual([true, 'json']);
  });

  test('a bound form keeps its indexes, and what middleware has changed', async () => {
    const body = annotate(class {}, { prices: [AsMap(), AsDecimal()], tenant: [AsDecimal()] });
    for (const parser of [{}, { extended: false }]) {
      const force = (req, _res, next) => next(void Object.assign(req.body, { tenant: '1' }));
      const { post } = await serve({ parser }, (app) =>
        app.post(
          '/',
          force,
          route({ body }, (req) => req.body),
        ),
      );
      expect((await post('/', 'prices[7]=1.5&tenant=2', FORM)).data).toEqual({ prices: { 7: '1.5' }, tenant: '1' });
    }
  });

  test('a webhook can have its exact bytes, from verify in an inner mount or from express.raw()', async () => {
    const text = '{ "id": 9007199254740993 }';
    const { post } = await serve({ parser: { type: (req) => req.path !== '/raw' } }, (app) => {
      app.post('/raw', express.raw({ type: 'json' }), (req, res) => res.send(req.body));
      const verify = (_req, res, bytes) => Object.assign(res.locals, { bytes });
      app.post('/kept', advice({ parser: { verify } }), (_req, res) => res.send(res.locals.bytes));
    });
    expect([(await post('/raw', text)).text, (await post('/kept', text)).text]).toEqual([text, text]);
  });

  test("a body that beforeBodyRead cannot see is reported once, with the cause, and a skipped route's is seen", async () => {
    const warnings = [];
    const use = [{ beforeBodyRead: () => '{"seen":true}' }];
    const { post } = await serve(
      { onWarning: ({ message }) => warnings.push(message), skip: (req) => req.path === '/skipped' },
      (app) =>
        app.post(
          '/:any',
          route({ use, envelope: false }, (req) => req.body?.seen === true),
        ),
      (app) => app.use('/parsed', express.json()),
    );
    const answers = [
      await post('/parsed', {}),
      await post('/parsed', {}),
      await post('/text', 'a', typed('text/plain')),
      await post('/skipped', {}),
    ];
    expect(answers.map(({ json }) => json)).toEqual([false, false, false, true]);
    expect(warnings).toEqual([
      expect.stringMatching(/beforeBodyRead, because another parser/),
      expect.stringMatching(/because its Content-Type/),
    ]);
  });

  test.for(['windows-1251', 'windows-1250', 'windows-1253'])(
    'the byte 0x98, which %s lacks, is refused',
    async (charset) => {
      const { post } = await serve({}, (app) => app.post('/', (req, res) => res.json(req.body)));
      expect(
        (await post('/', Buffer.from('["\x98"]', 'latin1'), typed(`application/json; charset=${charset}`))).issues,
      ).toEqual(['charset']);
    },
  );
});

test("an option of body-parser's that has another place here says where", () => {
  expect(() => advice({ parser: { limit: '1mb' } })).toThrow(/parser: in place of limit, use limits.bodyBytes/);
});
