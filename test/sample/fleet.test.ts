import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/http';
import { droppingTransaction, initdb, startPostgres } from '../support/postgres';
import { until } from '../support/processes';
import { redisServer, startRedis } from '../support/redis';
import { NEW_ORDER, startSample } from '../support/sample';
import { CSV_TYPE } from '../support/sheets';

test.runIf(initdb && redisServer)(
  "docker-compose's layout: two instances start at once on an empty database, share a label's change, and outlive a dropped connection",
  async () => {
    const [postgres, redis] = [await startPostgres(), await startRedis()];
    onTestFinished(() => Promise.all([postgres.stop(), redis.stop()]));
    const samples = await Promise.all(
      [1, 2].map(() => startSample({ DATABASE_URL: postgres.url, REDIS_URL: redis.url })),
    );
    onTestFinished(() => Promise.all(samples.map((sample) => sample.stop())));
    const [a, b] = samples.map(({ port }) => clientOf(port));
    const statsOf = async (instance) => (await instance.get('/health')).json.dictionary;
    await until(async () => (await statsOf(a)).cache === 'up' && (await statsOf(b)).cache === 'up');
    expect((await b.get('/api/orders')).data.total).toBe(60);

    const { location } = (await a.post('/api/orders', NEW_ORDER)).headers;
    expect((await b.get(location)).data.countryName).toBe('Germany');
    await a.send('PUT', '/api/dictionaries/country/DE', { label: 'Deutschland' });
    await until(async () => (await statsOf(b)).invalidations === 1);
    expect((await b.get(location)).data.countryName).toBe('Deutschland');

    const dropped = await droppingTransaction(postgres.url, () => a.post('/api/orders', NEW_ORDER));
    const listed = await a.get('/api/orders');
    expect([dropped.status, listed.data.total, listed.headers.vary]).toEqual([500, 61, 'Accept-Language, X-Time-Zone']);
    expect(await Promise.all(samples.map((sample) => sample.stop('SIGTERM')))).toEqual([0, 0]);
  },
);

test.runIf(initdb)(
  'two instances that get the same customers at once store each once, and one takes the rows that the other rejected',
  async () => {
    const postgres = await startPostgres();
    onTestFinished(() => postgres.stop());
    const samples = await Promise.all([1, 2].map(() => startSample({ DATABASE_URL: postgres.url })));
    onTestFinished(() => Promise.all(samples.map((sample) => sample.stop())));
    const [a, b] = samples.map(({ port }) => clientOf(port));
    const upload = async (instance, file) => (await instance.post('/api/customers/upload', file, CSV_TYPE)).data;

    const rows = Array.from({ length: 3000 }, (_, index) => `Kiosk ${index},kiosk${index}@example.com,DE`);
    const file = ['Name,E-mail,Country', ...rows].join('\n');
    const [first, second] = await Promise.all([upload(a, file), upload(b, file)]);
    expect([first.accepted + second.accepted, (await b.get('/api/customers')).data.total]).toEqual([3000, 3006]);

    const { rejectedFile } = await upload(a, 'Name,E-mail,Country\nStall,stall@example.com,Atlantis');
    const mended = Buffer.from(rejectedFile.content, 'base64').toString().replace('Atlantis', 'France');
    expect(await upload(b, mended)).toMatchObject({ accepted: 1, rejected: 0 });
  },
);
