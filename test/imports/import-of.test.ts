import { Expose } from 'class-transformer';
import { IsEmail, IsOptional, Min, ValidateBy } from 'class-validator';
import { AsInt, AsLong, AsString, createDictionary, Dict, ndjson, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { Column, csv, importOf, xlsx } from 'express-advice/sheets';
import multer from 'multer';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { classOf, importer, stored } from '../support/imports';
import { CSV_TYPE } from '../support/sheets';

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const Order = classOf({
  no: [Column('No.'), AsInt(), Min(1)],
  email: [Column('E-mail'), Expose({ name: 'mail' }), IsEmail(), IsOptional()],
});
const numbered = (count, cellOf = (no) => no) =>
  ['No.', ...Array.from({ length: count }, (_, index) => cellOf(index + 1))].join('\n');

onBothVersions('importOf', ({ serve }) => {
  test('a handler gets the valid rows as instances, rejects some, and answers with the summary', async () => {
    const kept = [];
    const { post } = await serve({ messages: { en: { 'order.exists': '{field} {no} exists already' } } }, (app) =>
      app.post(
        '/',
        route({ query: { dry: Boolean }, body: importOf(Order), formats: [csv()] }, async ({ body }) => {
          for await (const rows of body)
            for (const row of rows)
              if (row.no === 1) body.reject(row, 'order.exists', { field: 'no', params: { no: row.no } });
              else kept.push(row);
          return body.summary();
        }),
      ),
    );
    const file = 'Orders\nNo.,E-mail,Colour\n1,a@example.com\n0,nobody\n\n3,,red\n4,,red,more';
    expect((await post('/?dry=no', file, CSV_TYPE)).data).toEqual({
      total: 4,
      accepted: 1,
      rejected: 3,
      ignoredColumns: ['Colour'],
      issues: [
        {
          in: 'body',
          path: '[0].no',
          code: 'order.exists',
          message: 'No. 1 exists already',
          row: 3,
          column: 'No.',
          cell: 'A3',
        },
        expect.objectContaining({ path: '[1].no', code: 'min', cell: 'A4' }),
        expect.objectContaining({ path: '[1].mail', code: 'isEmail', cell: 'B4' }),
        { in: 'body', path: '[3]', code: 'file', message: expect.stringMatching(/Row 7 has more cells/), row: 7 },
      ],
    });
    expect([kept, kept[0] instanceof Order]).toEqual([[{ no: 3 }], true]);
    for (const [path, body] of [
      ['/', file],
      ['/?dry=no', 'a,b\n1,2'],
      ['/?dry=no', ''],
    ])
      expect((await post(path, body, CSV_TYPE)).status).toBe(400);
    expect(kept).toHaveLength(1);
  });

  test('JSON and NDJSON are imported row by row too, with their digits, and their rejected rows come back', async () => {
    const type = { id: BigInt, qty: Number };
    const ids = [];
    const { post } = await serve({ unknownFields: 'reject' }, (app) =>
      app.post(
        '/',
        route({ body: importOf(type), formats: [ndjson()] }, async ({ body }) => {
          for await (const rows of body) ids.push(...rows.map(({ id }) => id));
          return (await body.rejectedFile()) ?? body.summary();
        }),
      ),
    );
    const lines = ['{"id":9007199254740993,"qty":1}', '{"id":9007199254740995,"qty":"x"}'];
    for (const [file, type] of [
      [`[${lines}]`, 'application/json'],
      [lines.join('\n'), 'application/x-ndjson'],
    ]) {
      const send = (text) => post('/', text, { 'content-type': type });
      const { text, headers } = await send(file);
      expect([headers['content-type'], text]).toEqual([
        type,
        expect.stringContaining('"$rejected":["[1].qty must be a number'),
      ]);
      expect((await send(text)).text.match(/\$rejected/g)).toHaveLength(1);
      expect((await send(text.replace('"x"', '2'))).data).toMatchObject({ total: 1, accepted: 1 });
      expect(ids.splice(0)).toEqual([9007199254740993n, 9007199254740995n]);
    }
    const broken = `${lines[0]}\n{"id":\n${'['.repeat(70)}${']'.repeat(70)}\nnull`;
    expect([
      (await post('/', broken, { 'content-type': 'application/x-ndjson' })).text.split('\n').length,
      ids.length,
    ]).toEqual([4, 1]);
    expect((await post('/', { id: 1 })).json.message).toMatch(/must be a list/);
  });

  test('a fault that is found later rejects the loop, and is a 400', async () => {
    let count = 0;
    const { post } = await serve({}, (app) =>
      app.post(
        '/',
        route({ body: importOf(Order), formats: [xlsx()] }, async ({ body }) => {
          for await (const rows of body) count += rows.length;
        }),
      ),
    );
    const file = await stored({ A: [['No.'], ...Array(3000).fill([1]), [{ v: 7, t: 's' }]] });
    const { status, json } = await post('/', file, { 'content-type': 'application/zip' });
    expect([status, json.message, count > 0]).toEqual([400, expect.stringMatching(/damaged/), true]);
  });

  test('OpenAPI has it as a list and as its formats', async () => {
    const { app } = await serve({}, (each) =>
      each.post(
        '/',
        route({ body: importOf(Order), formats: [csv()] }, () => null),
      ),
    );
    const { content } = openApi(app, { info: { title: 'x', version: '1' } }).paths['/'].post.requestBody;
    expect([Object.keys(content), content['application/json'].schema.type]).toEqual([
      ['application/json', 'text/csv', 'multipart/form-data'],
      'array',
    ]);
  });
});

test('batches have at most 500 rows and are never empty; the issues stop at the limit, and the counts do not', async () => {
  const { batches, summary, file } = await (await importer(Order)).each(
    numbered(1700, (no) => (no > 500 && no <= 1200 ? 'x' : no)),
  );
  expect(batches.map(({ length }) => length)).toEqual([500, 300, 200]);
  expect(summary).toMatchObject({
    total: 1700,
    accepted: 1000,
    rejected: 700,
    issues: { length: 100, 0: { path: '[500].no', row: 502 } },
  });
  expect((await file.text()).trim().split('\n')).toHaveLength(701);
});

test('a row with very many issues does not hide those of the rows after it', async () => {
  const { each } = await importer(classOf({ a: [Column(), AsInt({ each: true })] }));
  const { rows, summary } = await each(`a\n"${'x,'.repeat(13_000)}x"\n1\nx`);
  expect([rows, summary.rejected]).toEqual([[{ a: [1] }], 2]);
});

test('a row may be rejected late and twice, and counts once', async () => {
  const all = [];
  const each = (rows, body) => {
    if (all.push(...rows) < 1000) return;
    for (const row of [all[900], all[2], all[900]]) body.reject(row, `No good ${all.push()}`);
    body.reject(all[2], 'Taken', { field: 'email' });
  };
  const { summary, issues, file } = await (await importer(Order, { each })).each(numbered(1000));
  expect([summary.accepted, summary.rejected, summary.issues[0].code]).toEqual([998, 2, 'rejected']);
  expect(issues).toEqual(['4 No good 1000', '4 Taken', '902 No good 1000', '902 No good 1000']);
  expect((await file.text()).split('\r\n').slice(1)).toEqual(['3,No good 1000 | Taken', '901,No good 1000', '']);
});

test.for([
  [(rows, body) => body.reject({ ...rows[0] }, 'x'), /reject\(\): give it the very object/],
  [(rows, body) => body.reject(rows[0], 'x', { field: 'mial' }), /no field "mial"; it has no, email/],
  [(_, body) => body[Symbol.asyncIterator]().next(), /read only once/],
])('a mistake in the handler is named (%#)', async ([each, message]) => {
  const app = await importer(Order, { each });
  expect([(await app.each('No.\n1')).refused, app.reported.map(String)]).toEqual([matching(/^500/), matching(message)]);
});

test('it is the body of a route, and of one row', () => {
  expect(() => importOf([Order])).toThrow(/importOf\(\): give the class of one row/);
  for (const contract of [{ returns: importOf(Order) }, { body: [importOf(Order)] }, { query: importOf(Order) }])
    expect(() => route(contract)).toThrow(/can only be the whole of a route's body/);
});

test('hooks see each batch, and a row that they replace can still be rejected', async () => {
  const use = [
    {
      afterBodyRead: (rows) => rows.filter(({ no }) => no !== '1'),
      afterBind: (rows, context) => rows.map((row) => ({ ...row, part: context.in })),
    },
  ];
  const each = (rows, body) => body.reject(rows[0], 'No');
  const { rows, issues } = await (await importer(Order, { contract: { use }, each })).each('No.\n1\nx\n3');
  expect([rows, issues]).toEqual([[{ no: 3, part: 'body' }], matching(/^A3 /, /^4 No/)]);
});

test.for([
  ['changes it', (rows) => void rows.map((row) => Object.assign(row, { a: row.a.toLowerCase() }))],
  ['copies it', (rows) => rows.map((row) => ({ ...row, a: row.a.toLowerCase() }))],
  ['makes it anew', (rows) => rows.map(({ a }) => ({ a: a.toLowerCase() }))],
])('a hook sees a refused cell as text, and it stays refused if the hook %s', async ([, afterBodyRead]) => {
  const { all, each } = await importer(classOf({ a: [AsString()] }), { contract: { use: [{ afterBodyRead }] } });
  const file = await stored({ A: [['a'], [{ t: 'e', v: '#N/A' }], ['OK'], [{ v: 45376, z: 14 }]] });
  const issues = matching(/^A2 .*#N\/A/, /^A4 .*date/);
  expect([await all(file), await each(file)]).toMatchObject([issues, { rows: [{ a: 'ok' }], issues }]);
});

test("multer's own refusals are the client's", async () => {
  const { url, reported } = await importer(Order, { before: [multer({ limits: { fileSize: 10 } }).single('file')] });
  const statusOf = (name, text) => {
    const body = new FormData();
    body.append(name, new Blob([text]), 'a.csv');
    return fetch(`${url}/each`, { method: 'POST', body }).then(({ status }) => status);
  };
  const statuses = [
    await statusOf('file', 'No.\n1'),
    await statusOf('file', numbered(9)),
    await statusOf('other', 'x'),
  ];
  expect([statuses, reported]).toEqual([[200, 413, 400], []]);
});

test('a lookup is asked once for each batch, and a rule that throws on a cell is reported', async () => {
  const calls = [];
  const lookups = {
    owner: (codes) => calls.push(codes.length) && Object.fromEntries(codes.map((code) => [code, 'x'])),
  };
  const fails = ValidateBy({
    name: 'free',
    validator: { validate: (no) => no !== '7' || BigInt('seven') > 0n },
  });
  const type = classOf({ no: [Column('No.'), AsString(), Dict('owner', { validate: true }), fails] });
  const { each, warnings } = await importer(type, {
    app: { dictionary: createDictionary({ lookups, timeoutMs: 20_000 }) },
  });
  expect([(await each(numbered(1200))).summary.rejected, calls, warnings]).toEqual([
    1,
    [500, 500, 200],
    matching(/Cannot convert seven/),
  ]);
});

test('a file past a limit is refused before the handler has any row', async () => {
  const { each } = await importer(Order, { sheets: { maxRows: 1000 }, each: () => expect.unreachable() });
  for (const file of [numbered(1001), await stored({ A: [['No.'], ...Array(1001).fill([1])] })])
    expect((await each(file)).refused).toEqual(matching(/^413 .*maxRows/));
  expect((await each(`${numbered(900)}\n"9`)).refused).toEqual(matching(/row 902 is never closed/));
});

test('a list that is bound in batches keeps its places and digits', async () => {
  const { all, post } = await importer(classOf({ id: [AsLong()] }), { contract: { formats: [ndjson()] } });
  const lines = Array.from({ length: 1200 }, (_, index) => `{"id":${9007199254740993n + BigInt(index)}}`);
  const type = { 'content-type': 'application/x-ndjson' };
  expect((await all(lines.join('\n'), type)).at(-1)).toEqual({ id: 9007199254742192n });
  expect((await post('/all', `\n${lines.with(1100, '{"id":"x"}').join('\n')}`, type)).json.errors).toMatchObject([
    { path: '[1100].id', row: 1102 },
  ]);
});
