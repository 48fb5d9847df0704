import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/http';
import { describedBy, expectValidDocument } from '../support/openapi';
import { initdb, startPostgres } from '../support/postgres';
import { checkOutRelease, hasRelease } from '../support/released';
import { NEW_ORDER, putPhoto, startSample } from '../support/sample';

describe.each(['PGlite', ...(initdb ? ['PostgreSQL'] : [])])('the order desk on %s', (database) => {
  let postgres;
  let sample;
  let document;
  let api;
  beforeAll(async () => {
    postgres = database === 'PostgreSQL' ? await startPostgres() : undefined;
    sample = await startSample({ DATABASE_URL: postgres?.url ?? '', TZ: 'America/Los_Angeles' });
    document = (await clientOf(sample.port).get('/openapi.json')).json;
    api = describedBy(document, clientOf(sample.port));
  });
  afterAll(async () => {
    const code = await sample.stop('SIGTERM');
    await postgres?.stop();
    expect([code, sample.output()]).toEqual([
      0,
      expect.stringMatching(/^The order desk is at .*\nTry: .*\nStopped.\n$/),
    ]);
  });

  test('lists seeded orders, labelled and without their details', async () => {
    const { data, headers } = await api.get('/api/orders?size=2', { 'accept-language': 'zh' });
    expect([data.total, data.rows.length, headers['x-request-id']]).toEqual([60, 2, expect.any(String)]);
    expect(data.rows[0]).toMatchObject({
      id: '1522492702905954360',
      countryName: expect.stringMatching(/\p{Script=Han}/u),
      customerName: expect.stringMatching(/^Sample/),
    });
    expect(data.rows[0]).not.toHaveProperty('items');
    expect((await api.get('/api/orders?size=1&page=2', { 'accept-language': 'zh' })).data.rows).toEqual([data.rows[1]]);
  });

  test('creates, reads, filters, updates and deletes an order', async () => {
    const shanghai = { 'x-time-zone': 'Asia/Shanghai' };
    const created = await api.post(
      '/api/orders',
      JSON.stringify({ ...NEW_ORDER, priority: 'high' }).replace(/"(\d{19})"/, '$1'),
      shanghai,
    );
    const { location } = created.headers;
    expect([created.status, location]).toEqual([201, `/api/orders/${created.data.id}`]);
    expect(created.data).toMatchObject({
      ...NEW_ORDER,
      status: 'new',
      priority: 3,
      priorityName: 'High',
      countryName: 'Germany',
      total: '25.50',
    });
    expect((await api.get(location)).data.dueAt).toBe('2024-03-05 10:00:00');

    const found = async (query) => (await api.get(`/api/orders?${query}`, shanghai)).data.rows.map(({ id }) => id);
    expect(await found('from=2024-03-05+18:00&to=2024-03-06&status=new,paid')).toEqual([created.data.id]);
    expect([await found('to=2024-03-05T10:00:00Z'), await found('to=2025-01-01&status=paid')]).toEqual([[], []]);

    const updated = await api.send(
      'PUT',
      location,
      { ...created.data, status: 'PAID', items: [{ product: '灯', qty: 3, price: 0.1 }] },
      shanghai,
    );
    expect(updated.data).toMatchObject({
      statusName: 'Paid',
      total: '0.30',
      dueAt: NEW_ORDER.dueAt,
      items: [{ product: '灯' }],
    });
    expect((await api.send('DELETE', location)).status).toBe(204);
    for (const [method, body] of [['GET'], ['PUT', NEW_ORDER], ['DELETE']]) {
      expect((await api.send(method, location, body)).json.message).toBe(`There is no order ${created.data.id}`);
    }
  });

  test('sorts by the listed columns', async () => {
    const totals = (await api.get('/api/orders?sort=total,desc&size=100')).data.rows.map(({ total }) => Number(total));
    expect(totals).toEqual(totals.toSorted((a, b) => b - a));
    expect((await api.get('/api/customers?sort=name,desc')).data.rows[0].name).toBe('Sample Tea House');
    expect((await api.get('/api/customers?sort=email')).json.message).toMatch(/one of id, name, country, createdAt/);
  });

  test('exports the filtered and sorted list from a cursor', async () => {
    const query = 'status=paid&sort=total,desc';
    const lines = (await clientOf(sample.port).get(`/api/orders/export?format=ndjson&${query}`)).text
      .trim()
      .split('\n');
    expect(lines.map((line) => JSON.parse(line))).toEqual((await api.get(`/api/orders?size=100&${query}`)).data.rows);
  });

  test('a PATCH changes what it names, also beside another one, and a masked value changes nothing', async () => {
    const { data, headers } = await api.post('/api/orders', { ...NEW_ORDER, priority: 3, note: 'Ring' });
    const items = [{ product: 'Crate', qty: 1, price: '2.00' }];
    await Promise.all(
      [{ status: 'paid' }, { note: null }, { items }].map((change) => api.send('PATCH', headers.location, change)),
    );
    expect((await api.get(headers.location)).data).toEqual({
      ...data,
      status: 'paid',
      statusName: 'Paid',
      statusColor: '#835400',
      note: null,
      items,
      total: '2.00',
    });
    expect((await api.send('PATCH', headers.location, { dueAt: null })).issues).toEqual(['dueAt required']);
    await api.send('DELETE', headers.location);
    expect((await api.send('PATCH', headers.location, {})).status).toBe(404);

    const [listed] = (await api.get('/api/customers')).data.rows;
    const patched = await api.send('PATCH', `/api/customers/${listed.id}`, { ...listed, country: 'at' });
    expect(patched.data).toMatchObject({ email: 'buyer1@example.com', phone: '+12025550100', country: 'AT' });
  });

  test('refuses what is wrong, all at once', async () => {
    const wrong = {
      customerId: 1,
      country: 'XX',
      currency: 'EUR',
      dueAt: '2017-01-40 00:00:00',
      items: [{ product: 'a\0', qty: 0, price: '12,50' }],
    };
    expect((await api.post('/api/orders', wrong)).issues).toEqual([
      'customerId dict',
      'country dict',
      'dueAt date',
      'items[0].product matches',
      'items[0].qty min',
      'items[0].price decimal',
    ]);
    for (const items of [[], [[]], [null], NEW_ORDER.items[0], undefined])
      expect((await api.post('/api/orders', { ...NEW_ORDER, items })).status).toBe(400);
    for (const path of ['/7x', '?size=0', '?from=03/04/2021', '?status=lost'])
      expect((await api.get(`/api/orders${path}`)).status).toBe(400);
  });

  test('keeps customers, masks them in lists, and shows a new name on their orders at once', async () => {
    const customer = { name: 'Sample Kiosk', email: 'kiosk@example.com', phone: '+12025550199', country: 'fr' };
    const { status, data, headers } = await api.post('/api/customers', customer);
    expect([status, data]).toMatchObject([201, { ...customer, country: 'FR', countryName: 'France' }]);
    expect((await api.get('/api/customers')).data.rows.at(-1)).toMatchObject({
      email: 'k****@example.com',
      phone: '+12*******99',
    });

    const order = (await api.post('/api/orders', { ...NEW_ORDER, customerId: data.id })).headers.location;
    await api.send('PUT', headers.location, { ...data, name: 'Renamed' });
    expect([(await api.get(headers.location)).data.name, (await api.get(order)).data.customerName]).toEqual([
      'Renamed',
      'Renamed',
    ]);
    const remove = async (path) => (await api.send('DELETE', path)).status;
    expect([
      await remove(headers.location),
      await remove(order),
      await remove(headers.location),
      await remove(headers.location),
    ]).toEqual([409, 204, 204, 404]);
  });

  test('serves every country and currency, and a disabled code is labelled but refused', async () => {
    const currencies = (await api.get('/api/dictionaries/currency')).data.map(({ code }) => code);
    expect([(await api.get('/api/dictionaries/country')).data.length, currencies]).toEqual([
      249,
      expect.arrayContaining([...Intl.supportedValuesOf('currency'), 'XAU']),
    ]);
    const order = (await api.post('/api/orders', { ...NEW_ORDER, country: 'IS' })).headers.location;
    expect((await api.send('PUT', '/api/dictionaries/country/IS', { label: 'Ísland', disabled: true })).status).toBe(
      204,
    );
    expect([
      (await api.get(order)).data.countryName,
      (await api.post('/api/orders', { ...NEW_ORDER, country: 'IS' })).issues,
    ]).toEqual(['Ísland', ['country dict']]);
    expect([
      (await api.send('PUT', '/api/dictionaries/country/XX', { label: 'x' })).status,
      (await api.get('/api/dictionaries/customer')).status,
    ]).toEqual([404, 404]);
  });

  test('a 404 says what is missing, and a 409 how many orders are in the way', async () => {
    expect((await api.get('/api/orders/1')).data).toEqual({ resource: 'order', id: '1' });
    const { data: customer } = await api.post('/api/customers', {
      name: 'Busy',
      email: 'busy@example.com',
      country: 'DE',
    });
    await api.post('/api/orders', { ...NEW_ORDER, customerId: customer.id });
    expect(await api.send('DELETE', `/api/customers/${customer.id}`)).toMatchObject({
      status: 409,
      data: { orders: 1 },
    });
  });

  test("a customer's photo is stored, replaced, sent back as it came, and deleted with the customer", async () => {
    const { data } = await api.post('/api/customers', { name: 'Seen', email: 'seen@example.com', country: 'DE' });
    const path = `/api/customers/${data.id}`;
    expect([data.hasPhoto, (await api.get(`${path}/photo`)).data.resource]).toEqual([false, 'photo']);
    const bytes = Buffer.from([0x89, 0, 0xff, 0x5c]);
    for (const content of ['first', bytes]) expect((await putPhoto(sample, data.id, content)).status).toBe(204);
    expect((await putPhoto(sample, data.id, Buffer.alloc(2 ** 20 + 1))).status).toBe(413);
    expect((await putPhoto(sample, 1, bytes)).status).toBe(404);

    const photo = await api.get(`${path}/photo`);
    expect(photo.headers['x-request-id']).toMatch(/^[\da-f-]{36}$/);
    expect([photo.bytes, photo.headers['content-type'], (await api.get(path)).data.hasPhoto]).toEqual([
      bytes,
      'image/png',
      true,
    ]);
    expect((await api.send('DELETE', `${path}/photo`)).status).toBe(204);
    await putPhoto(sample, data.id, bytes);
    expect([(await api.send('DELETE', path)).status, (await api.get(`${path}/photo`)).status]).toEqual([204, 404]);
  });

  if (database === 'PGlite')
    test('has a valid document, from which a generated client compiles and calls it', async () => {
      await expectValidDocument(document);
      mkdirSync('.scratch', { recursive: true });
      const folder = mkdtempSync('.scratch/client-');
      onTestFinished(() => rmSync(folder, { recursive: true }));
      const run = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8' });
      run(
        'node_modules/openapi-typescript/bin/cli.js',
        `${sample.url}/openapi.json`,
        '--default-non-nullable=false',
        '-o',
        `${folder}/api.d.mts`,
      );
      writeFileSync(
        `${folder}/client.mts`,
        `import createClient from 'openapi-fetch';
      import type { paths } from './api.mjs';
      const client = createClient<paths>({ baseUrl: '${sample.url}' });
      const created = await client.POST('/api/orders', { body: ${JSON.stringify(NEW_ORDER)} });
      const { data } = await client.GET('/api/orders/{id}', { params: { path: { id: created.data!.data.id } } });
      const label: string | null | undefined = data?.data.countryName;
      // @ts-expect-error: not a status
      const { error } = await client.GET('/api/orders', { params: { query: { status: ['lost'] } } });
      console.log(label, data?.data.total, error?.errors?.[0]?.path);`,
      );
      run(
        'node_modules/typescript/bin/tsc',
        '--strict',
        '--skipLibCheck',
        '--module',
        'node16',
        '--types',
        'node',
        `${folder}/client.mts`,
      );
      expect(run(`${folder}/client.mjs`)).toBe('Germany 25.50 status[0]\n');
    });
});

test('the embedded database outlives a crash', async () => {
  const DATA_DIR = mkdtempSync(join(tmpdir(), 'order-desk-'));
  onTestFinished(() => rmSync(DATA_DIR, { recursive: true }));
  const first = await startSample({ DATA_DIR });
  const { headers, data } = await clientOf(first.port).post('/api/orders', NEW_ORDER);
  await first.stop('SIGKILL');
  const second = await startSample({ DATA_DIR });
  expect((await clientOf(second.port).get(headers.location)).data).toEqual(data);
  expect(await second.stop('SIGINT')).toBe(0);
});

test.runIf(hasRelease)("the released sample's data opens whole, and gains its colours", async () => {
  const DATA_DIR = mkdtempSync(join(tmpdir(), 'order-desk-'));
  onTestFinished(() => rmSync(DATA_DIR, { recursive: true }));
  const root = checkOutRelease('sample-app', 'tsconfig.json');
  const released = await startSample({ DATA_DIR, TSX_TSCONFIG_PATH: `${root}/tsconfig.json` }, root);
  const { headers, data } = await clientOf(released.port).post('/api/orders', NEW_ORDER);
  await released.stop('SIGINT');
  const current = await startSample({ DATA_DIR });
  expect((await clientOf(current.port).get(headers.location)).data).toEqual({ ...data, statusColor: '#1d44b0' });
  expect(await current.stop('SIGINT')).toBe(0);
});
