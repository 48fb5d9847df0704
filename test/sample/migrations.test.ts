import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/http';
import { checkOut, hasRelease } from '../support/released';
import { NEW_ORDER, putPhoto, startSample } from '../support/sample';
import { CSV_TYPE } from '../support/sheets';

async function contentsOf(api) {
  const rowsOf = async (path) => {
    const { rows } = (await api.get(`${path}?size=100`)).data;
    return Promise.all(rows.map(async ({ id }) => (await api.get(`${path}/${id}`)).data));
  };
  return {
    customers: await rowsOf('/api/customers'),
    orders: await rowsOf('/api/orders'),
    countries: (await api.get('/api/dictionaries/country')).data,
  };
}

test.runIf(hasRelease).each([
  [1, '2ab796e'],
  [2, '237df5a'],
])(
  'data of schema %i opens whole, with customers who share an address, and takes an upload and a photo',
  async (_schema, commit) => {
    const DATA_DIR = mkdtempSync(join(tmpdir(), 'order-desk-'));
    onTestFinished(() => rmSync(DATA_DIR, { recursive: true }));
    const root = checkOut(commit, ['sample-app', 'tsconfig.json']);
    const released = await startSample({ DATA_DIR, TSX_TSCONFIG_PATH: `${root}/tsconfig.json` }, root);
    const old = clientOf(released.port);
    const { data } = await old.post('/api/customers', { name: 'Twin', email: 'buyer1@example.com', country: 'AT' });
    await old.post('/api/orders', { ...NEW_ORDER, customerId: data.id });
    await old.send('PUT', '/api/dictionaries/country/AT', { label: 'Österreich' });
    const before = await contentsOf(old);
    await released.stop('SIGINT');
    expect([before.customers.length, before.orders.length]).toEqual([7, 61]);

    const current = await startSample({ DATA_DIR });
    const api = clientOf(current.port);
    expect(await contentsOf(api)).toMatchObject(before);
    const file = 'Name;E-mail;Country;Credit limit\nNew;new@example.com;Österreich;12,50\nOld;buyer1@example.com;AT;';
    expect((await api.post('/api/customers/upload', file, CSV_TYPE)).data).toMatchObject({ accepted: 1, rejected: 1 });
    expect((await api.get('/api/customers')).data.rows.slice(-2)).toMatchObject([
      { name: 'Twin', since: null, creditLimit: null, hasPhoto: false },
      { name: 'New', creditLimit: '12.50' },
    ]);
    await putPhoto(current, data.id, 'pixels');
    expect((await api.get(`/api/customers/${data.id}/photo`)).text).toBe('pixels');
    expect(await current.stop('SIGINT')).toBe(0);
  },
);
