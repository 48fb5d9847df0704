import { createDictionary } from 'express-advice';
import { redisCache } from 'express-advice/redis';
import { Cluster } from 'ioredis';
import { createClient, createClientPool, createCluster, createSentinel } from 'redis';
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { holdDeadlines, runDeadlines } from '../support/deadlines';
import { startFleet } from '../support/fleet';
import { freePort, until } from '../support/processes';
import { redisServer, startRedis, startReplicatedCluster, startSentinel } from '../support/redis';
import { CLIENTS } from '../support/redis-clients';

beforeEach(holdDeadlines);
afterEach(runDeadlines);

const hears = (dictionary, count = 1) => until(() => dictionary.stats().invalidations >= count);
const quiet = (client) => client.on('error', () => {});

async function started(starting) {
  const server = await starting;
  onTestFinished(server.stop);
  return server;
}

/** How often Redis has been sent a command, refused or not. */
async function callsOf(redis, commands) {
  const stats = await redis.call('INFO', 'commandstats');
  const counts = stats.matchAll(new RegExp(`cmdstat_(?:${commands}):calls=(\\d+).*rejected_calls=(\\d+)`, 'g'));
  return [...counts].reduce((sum, [, calls, rejected]) => sum + Number(calls) + Number(rejected), 0);
}

describe.runIf(redisServer).each(Object.keys(CLIENTS))('through %s', (name) => {
  const connecting = (redis) => async () => {
    const { client, close } = await CLIENTS[name](redis);
    return { cache: redisCache(client), close };
  };

  test.for([
    ['full', () => ['CONFIG', 'SET', 'maxmemory', 1], ['CONFIG', 'SET', 'maxmemory', 0], /OOM/],
    // The replica of a port on which nothing listens.
    ['read-only', (port) => ['REPLICAOF', '127.0.0.1', port], ['REPLICAOF', 'NO', 'ONE'], /READONLY/],
  ])(
    'while Redis is %s an invalidation still spreads, and the outage is reported once',
    async ([, refuse, restore, cause]) => {
      const redis = await started(startRedis());
      const { a, b, source, connected } = await startFleet(connecting(redis));
      await Promise.all([a.label('size', 1), b.label('size', 1)]);
      await redis.call(...refuse(await freePort()));
      for (const [index, label] of ['New', 'Newer'].entries()) {
        source.label = label;
        await a.invalidate('size');
        await hears(b, index + 1);
        expect([await a.label('size', 1), await b.label('size', 1)]).toEqual([label, label]);
      }

      const writes = await callsOf(redis, 'set|psetex');
      let count = 0;
      await until(
        async () =>
          (await a.label(`type${count++}`, 1)) &&
          a.stats().cache === 'down' &&
          (await callsOf(redis, 'set|psetex')) > writes + 3,
      );
      expect([a.stats().cacheErrors, String(source.faults[0].error)]).toEqual([1, expect.stringMatching(cause)]);

      await redis.call(...restore);
      await connected();
      const newcomers = await startFleet(connecting(redis));
      newcomers.source.label = 'Newer';
      expect(await newcomers.a.label('size', 1)).toBe('Newer');
    },
  );

  test('an instance that starts while Redis is full does not read an invalidated label back', async () => {
    const redis = await started(startRedis());
    const { a } = await startFleet(connecting(redis));
    await a.label('size', 1);
    await redis.call('CONFIG', 'SET', 'maxmemory', 1);
    await a.invalidate('size');
    const late = await startFleet(connecting(redis));
    late.source.label = 'New';
    expect(await late.a.label('size', 1)).toBe('New');
  });

  test('a subscription that the ACL refuses is reported once with its cause, and tried ever more seldom', async () => {
    const redis = await started(startRedis());
    await redis.call('ACL', 'SETUSER', 'default', 'resetchannels');
    const { cache, close } = await connecting(redis)();
    const errors = [];
    const attempts = [];
    const watched = {
      ...cache,
      subscribe: (listener) =>
        cache.subscribe({
          ...listener,
          disconnected: (cause) => attempts.push(performance.now()) && listener.disconnected(cause),
        }),
    };
    const dictionary = createDictionary({
      source: () => ({ 1: 'One' }),
      cache: watched,
      onError: (error) => errors.push(String(error)),
    });
    onTestFinished(() => dictionary.close().then(close));
    await until(() => attempts.length >= 3);
    // A lower bound, which a slow machine cannot break.
    expect(attempts[2] - attempts[1]).toBeGreaterThan(700);
    expect([await dictionary.label('size', 1), errors]).toEqual([
      'One',
      [expect.stringMatching(/channel permissions.*NOPERM/)],
    ]);
  });

  test('a cluster client that reads from a lagging replica does not bring an invalidated label back', async () => {
    const { primary, replica } = await started(startReplicatedCluster());
    async function connect() {
      const client =
        name === 'ioredis'
          ? quiet(new Cluster([{ host: '127.0.0.1', port: primary.port }], { scaleReads: 'slave' }))
          : await quiet(createCluster({ rootNodes: [{ url: primary.url }], useReplicas: true })).connect();
      await Promise.all([client.get('any'), client.get('any')]);
      return { cache: redisCache(client), close: () => (name === 'ioredis' ? client.disconnect() : client.destroy()) };
    }
    const { a } = await startFleet(connect);
    await a.label('size', 1);
    await until(async () => (await replica.call('DBSIZE')) === 3);
    // With a wrong password the replica cannot catch up, and goes on serving what it has.
    await replica.call('CONFIG', 'SET', 'masteruser', 'nobody', 'masterauth', 'wrong');
    await primary.call('CLIENT', 'KILL', 'TYPE', 'replica');
    await a.invalidate('size');
    const late = await startFleet(connect);
    late.source.label = 'New';
    expect([await late.a.label('size', 1), await late.b.label('size', 1)]).toEqual(['New', 'New']);
  });
});

describe.runIf(redisServer)("node-redis's", () => {
  test.for(['pool', 'sentinel'])('%s shares labels and invalidations', async (layout) => {
    const redis = await started(startRedis());
    const sentinel = layout === 'sentinel' && (await started(startSentinel(redis)));
    const { a, b, source } = await startFleet(async () => {
      const client = sentinel
        ? createSentinel({ name: 'main', sentinelRootNodes: [{ host: '127.0.0.1', port: sentinel.port }] })
        : createClientPool({ url: redis.url });
      await quiet(client).connect();
      return { cache: redisCache(client), close: () => client.destroy() };
    });
    expect([await a.label('size', 1), await b.label('size', 1), source.loads]).toEqual(['Old', 'Old', 1]);
    source.label = 'New';
    await a.invalidate('size');
    await hears(b);
    expect([await b.label('size', 1), source.faults]).toEqual(['New', []]);
  });

  test('legacy() can never subscribe, and is refused at start-up', () => {
    expect(() => redisCache(createClient().legacy())).toThrow(/pass the client itself/);
  });
});

test('a row without a code is left out and reported, and rows that are all wrong are a failure', async () => {
  const errors = [];
  const rows = {
    some: [
      { code: 1, label: 'One' },
      { code: null, label: 'None' },
    ],
    all: [{ value: 1, text: 'One' }],
  };
  const dictionary = createDictionary({
    source: (type) => rows[type],
    onError: ({ message }, { type }) => errors.push([type, message]),
  });
  expect([await dictionary.entries('some'), await dictionary.label('all', 1)]).toEqual([
    [{ code: 1, label: 'One' }],
    null,
  ]);
  expect(errors).toEqual([
    ['some', expect.stringMatching(/^1 of 2 rows are left out, the first at index 1/)],
    ['all', 'each entry must be { code, label }'],
  ]);
});
