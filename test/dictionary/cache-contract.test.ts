import { randomUUID } from 'node:crypto';
import { memoryCache } from 'express-advice';
import { redisCache } from 'express-advice/redis';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { holdDeadlines, runDeadlines } from '../support/deadlines';
import { startFleet } from '../support/fleet';
import { gate } from '../support/mapping';
import { until } from '../support/processes';
import { redisServer, startCluster, startRedis } from '../support/redis';
import { CLIENTS, CLUSTER_CLIENTS } from '../support/redis-clients';

beforeEach(holdDeadlines);
afterEach(runDeadlines);

/** `connector` gives, for one test, the function by which each instance connects. */
function contract(connector) {
  const fleet = () => startFleet(connector());
  const hears = (dictionary, count = 1) => until(() => dictionary.stats().invalidations >= count);

  test('keeps text until its time is over', async () => {
    const { cache, close } = await connector()();
    await Promise.all([cache.set('kept', '值', 60_000), cache.set('brief', 'x', 20)]);
    await until(async () => !(await cache.get('brief')));
    expect([await cache.get('kept'), (await cache.get('never')) ?? null]).toEqual(['值', null]);
    await close();
  });

  test('what one instance loaded, the other takes from the cache, misses too', async () => {
    const { a, b, source } = await fleet();
    const all = async (dictionary) => [
      await dictionary.label('size', 1),
      await dictionary.label('customer', 7),
      await dictionary.label('customer', 'gone'),
    ];
    expect([await all(a), await all(b), source.loads, b.stats().cacheHits]).toEqual([
      ['Old', 'Old 7', null],
      ['Old', 'Old 7', null],
      3,
      3,
    ]);
  });

  test('types, tenants and languages are never mixed, whatever they contain', async () => {
    const { a, b } = await fleet();
    const parts = ['a', 'a:b', 'b:a', '{a}', '","', 'null', '\ud800', '\ud801'];
    const addresses = parts.flatMap((type) => [undefined, '', ...parts].map((scope) => [type, scope, type.at(-1)]));
    for (const dictionary of [a, b]) {
      for (const [type, scope, locale] of addresses)
        expect(await dictionary.label(type, 'who', { scope, locale })).toBe(JSON.stringify([type, scope, locale]));
    }
  });

  test('an invalidation reaches every instance, in every language', async () => {
    const { a, b, source } = await fleet();
    const labels = () =>
      Promise.all(
        [a, b].flatMap((dictionary) => [
          dictionary.label('size', 1),
          dictionary.label('size', 1, { locale: 'de', scope: 't' }),
        ]),
      );
    await labels();
    source.label = 'New';
    await a.invalidate('size');
    await hears(b);
    expect(await labels()).toEqual(Array(4).fill('New'));
  });

  test('or only one tenant, or some codes', async () => {
    const { a, b, source } = await fleet();
    const labels = () =>
      Promise.all([
        b.label('size', 1, { scope: 't' }),
        b.label('size', 1, { scope: 'u' }),
        b.label('customer', 1),
        b.label('customer', 2),
      ]);
    await labels();
    source.label = 'New';
    await a.invalidate('size', { scope: 't' });
    await a.invalidate('customer', { codes: [2] });
    await hears(b, 2);
    expect(await labels()).toEqual(['New', 'Old', 'Old 1', 'New 2']);
  });

  test.each(['size', 'customer'])(
    'a slow load of %s that began before it never puts the old label back',
    async (type) => {
      const connect = connector();
      const { a, b, source } = await startFleet(connect);
      const slow = gate();
      source.pause = slow.opened;
      const early = b.label(type, 1);
      await until(() => source.loads === 1);
      Object.assign(source, { label: 'New', pause: undefined });
      await a.invalidate(type);
      await hears(b);
      expect(await b.label(type, 1)).toMatch(/^New/);
      slow.open();
      await early;
      const newcomers = await startFleet(connect);
      for (const dictionary of [a, b, newcomers.a]) expect(await dictionary.label(type, 1)).toMatch(/^New/);
    },
  );

  test('not even by a write that arrives late, from an instance that heard nothing', async () => {
    const connect = connector();
    const writes = [];
    const deaf = await startFleet(async () => {
      const { cache, close } = await connect();
      const set = (key, ...rest) =>
        key.includes('labels') ? writes.push(() => cache.set(key, ...rest)) : cache.set(key, ...rest);
      return { cache: { get: cache.get, set }, close };
    });
    await deaf.a.label('size', 1);
    const { a, b, source } = await startFleet(connect);
    source.label = 'New';
    await a.invalidate('size');
    await Promise.all(writes.map((write) => write()));
    expect([writes.length, await b.label('size', 1)]).toEqual([1, 'New']);
  });
}

describe('memoryCache', () => {
  contract(() => {
    const cache = memoryCache();
    return () => ({ cache, close() {} });
  });
});

describe.runIf(redisServer).each([
  ['one Redis', startRedis, CLIENTS],
  ['a three-node Redis Cluster', startCluster, CLUSTER_CLIENTS],
])('%s', (_, startServer, clients) => {
  let server;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server.stop());

  describe.each(Object.keys(clients))('through %s', (name) => {
    contract(() => {
      const prefix = `${randomUUID()}:`;
      return async () => {
        const { client, close } = await clients[name](server);
        return { cache: redisCache(client, { prefix }), close };
      };
    });
  });
});
