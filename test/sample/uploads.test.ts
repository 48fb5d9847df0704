import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { clientOf } from '../support/http';
import { describedBy } from '../support/openapi';
import { initdb, startPostgres } from '../support/postgres';
import { NEW_ORDER, startSample } from '../support/sample';
import { CSV_TYPE, cellsOf, workbookOf, XLSX_TYPE } from '../support/sheets';

const reasonsOf = ({ issues }) => issues.map(({ cell, code }) => `${cell} ${code}`);
const bytesOf = ({ rejectedFile }) => Buffer.from(rejectedFile.content, 'base64');
const lines = (count, lineOf) => Array.from({ length: count }, (_, index) => lineOf(index));

describe.each(['PGlite', ...(initdb ? ['PostgreSQL'] : [])])('uploads on %s', (database) => {
  let postgres;
  let sample;
  let client;
  let api;
  beforeAll(async () => {
    postgres = database === 'PostgreSQL' ? await startPostgres() : undefined;
    sample = await startSample({ DATABASE_URL: postgres?.url ?? '', TZ: 'America/Los_Angeles' });
    client = clientOf(sample.port);
    api = describedBy((await client.get('/openapi.json')).json, client);
  });
  afterAll(async () => {
    await sample.stop('SIGTERM');
    await postgres?.stop();
  });

  const post = (path, rows, headers = {}) => api.post(path, rows.join('\n'), { ...CSV_TYPE, ...headers });
  const newest = async (size) => (await api.get(`/api/customers?sort=id,desc&size=${size}`)).data.rows;
  const count = async () => (await api.get('/api/customers')).data.total;

  test('stores the good customers, and gives the others back to be mended', async () => {
    const { data } = await post('/api/customers/upload', [
      'Name;E-mail;Country;Customer since;Credit limit;Notiz',
      'Müller;mueller@example.com;Germany;25.03.2024;1.250,50;Süd',
      'Known;BUYER1@example.com;DE;;;',
      'Twice;Mueller@example.com;DE;;;',
      'Wrong;wrong@example.com;DE;0000-01-01;-5;',
    ]);
    expect(data).toMatchObject({ total: 4, accepted: 1, rejected: 3, ignoredColumns: ['Notiz'] });
    expect(reasonsOf(data)).toEqual(['B3 customer.exists', 'B4 customer.exists', 'D5 matches', 'E5 min']);
    expect(await newest(1)).toMatchObject([{ name: 'Müller', since: '2024-03-25', creditLimit: '1250.50' }]);

    const mended = bytesOf(data)
      .toString()
      .replace('BUYER1', 'known')
      .replace('Mueller', 'twice')
      .replace('0000-01-01;-5', '01.02.2020;5');
    expect((await post('/api/customers/upload', [mended])).data).toEqual({
      total: 3,
      accepted: 3,
      rejected: 0,
      issues: [],
      ignoredColumns: ['Notiz'],
    });
    expect((await newest(3)).map(({ name }) => name)).toEqual(['Wrong', 'Twice', 'Known']);
  });

  test('the region settles a cell with two readings', async () => {
    const upload = (query, name) =>
      post(`/api/customers/upload${query}`, [
        'Name,E-mail,Country,Customer since',
        `${name},${name}@example.com,DE,03/04/2024`,
      ]);
    expect(reasonsOf((await upload('', 'nowhere')).data)).toEqual(['D2 date']);
    expect((await upload('?region=xx', 'nowhere')).issues).toEqual(['region enum']);
    await upload('?region=en-GB', 'british');
    await upload('?region=en-US', 'american');
    expect((await newest(2)).map(({ since }) => since)).toEqual(['2024-03-04', '2024-04-03']);
  });

  test('the full template, the reasons and the rejected workbook are in Chinese too', async () => {
    const chinese = { 'accept-language': 'zh-CN' };
    const [titles] = cellsOf((await client.get('/api/customers/upload/template', chinese)).bytes);
    expect(titles).toEqual(['名称', '电子邮箱', '电话', '国家或地区', '合作起始日', '信用额度']);
    const rows = [
      titles,
      ['茶馆', 'buyer2@example.com', '', '中国'],
      ['书店', 'shu@example.com', '', '中国', '1024-01-01'],
    ];
    const { data } = await api.post('/api/customers/upload', workbookOf({ Sheet1: rows }), {
      ...XLSX_TYPE,
      ...chinese,
    });
    expect(cellsOf(bytesOf(data)).map((row) => row.at(-1))).toEqual([
      '未导入的原因',
      '已有客户使用此电子邮箱',
      '合作起始日 必须在 1900 年至 2099 年之间',
    ]);
  });

  test('an address is known in later batches, and the file has the rows past the last listed reason', async () => {
    const rows = lines(1200, (index) => `Many ${index},many${index % 700}@example.com,DE`);
    const { data } = await post('/api/customers/upload', ['Name,E-mail,Country', ...rows]);
    expect([data.accepted, data.rejected, data.issues.length]).toEqual([700, 500, 100]);
    expect(bytesOf(data).toString().trim().split('\n')).toHaveLength(501);
  });

  test('a file without a required column, or past a limit, stores nothing', async () => {
    const before = await count();
    const statusOf = async (rows) => (await post('/api/customers/upload', rows)).status;
    expect([
      await statusOf(['Name,Country', 'Ann,DE']),
      await statusOf(['Name,E-mail,Country', ...lines(20_001, (index) => `A,a${index}@example.com,DE`)]),
      await statusOf(['Name,E-mail,Country,Note', `A,a@example.com,DE,${'x'.repeat(2 ** 21)}`]),
      await count(),
    ]).toEqual([400, 413, 413, before]);
  });

  test('rejected rows that are too large to send back are still counted', async () => {
    // A workbook stores a repeated text once, so this one is small.
    const notes = lines(2, () => randomBytes(22_000).toString('base64'));
    const rows = [['Name', 'E-mail', 'Country', 'Note', 'More'], ...lines(250, () => ['Ann', 'ann', 'DE', ...notes])];
    const { data } = await api.post('/api/customers/upload', workbookOf({ Sheet1: rows }), XLSX_TYPE);
    expect([data.rejected, data.issues.length, 'rejectedFile' in data]).toEqual([250, 100, false]);
  });

  test('the import of all rows or none still takes only the short template', async () => {
    const before = await count();
    const rows = ['Name,E-mail,Country,Credit limit', 'Again,buyer1@example.com,DE,plenty'];
    const refused = await post('/api/customers/import', [...rows, 'Wrong,wrong,DE,']);
    expect([refused.issues, await count()]).toEqual([['[1].email isEmail'], before]);
    const { status, data } = await post('/api/customers/import', rows);
    expect([status, data, await count()]).toEqual([201, { count: 1 }, before + 1]);
  });

  test('a PUT or a PATCH keeps the date and the credit limit unless it names them', async () => {
    const contact = { name: 'Terms', email: 'terms@example.com', country: 'DE' };
    const terms = { since: '2024-03-25', creditLimit: '10.00' };
    const { location } = (await api.post('/api/customers', { ...contact, ...terms, phone: '+12025550199' })).headers;
    const changed = async (method, body) => (await api.send(method, location, body)).data;
    expect(await changed('PUT', contact)).toMatchObject({ ...terms, phone: null });
    expect(await changed('PATCH', { creditLimit: 20 })).toMatchObject({ ...terms, creditLimit: '20.00' });
    expect(await changed('PUT', { ...contact, since: null })).toMatchObject({ since: null, creditLimit: '20.00' });
  });

  test.each(['csv', 'xlsx'])(
    "the orders' export as %s, with its customers' names, imports unchanged",
    async (format) => {
      const headers = { 'accept-language': 'zh-CN', 'x-time-zone': 'Asia/Shanghai' };
      const orders = async () => (await client.get('/api/orders/export?format=ndjson')).text;
      const before = await orders();
      const { bytes } = await client.get(`/api/orders/export?format=${format}`, headers);
      expect(cellsOf(bytes)[1][1]).toMatch(/^Sample /);
      const { data } = await api.post('/api/orders/upload', bytes, {
        ...headers,
        ...(format === 'csv' ? CSV_TYPE : XLSX_TYPE),
      });
      expect([data.accepted, data.rejected, await orders()]).toEqual([60, 0, before]);
    },
  );

  test("an order takes a customer's name once it is uploaded, but not a name that two share", async () => {
    const { data: order, headers } = await api.post('/api/orders', { ...NEW_ORDER, status: 'paid', note: 'Ring' });
    const move = async (name, id = order.id) =>
      (await post('/api/orders/upload', ['Id,Customer,Status', `${id},${name},`])).data;
    const add = (email) => post('/api/customers/upload', ['Name,E-mail,Country', `"Kiosk, North",${email},DE`]);
    expect(reasonsOf(await move('"kiosk, north"'))).toEqual(['B2 dict']);
    expect(reasonsOf(await move('a\0b'))).toEqual(['B2 dict']);
    expect(reasonsOf(await move('Sample Garage', 1))).toEqual(['A2 order.missing']);

    await add('north@example.com');
    const [{ id }] = await newest(1);
    expect((await move('"kiosk, north"')).accepted).toBe(1);
    expect((await api.get(headers.location)).data).toEqual({ ...order, customerId: id, customerName: 'Kiosk, North' });
    await add('north2@example.com');
    expect((await move('"Kiosk, North"')).issues[0].message).toContain(`Kiosk, North [${id}]`);
  });
});
