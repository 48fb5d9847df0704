import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { redisCache } from 'express-advice/redis';
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { holdDeadlines, runDeadlines } from '../support/deadlines';
import { startFleet } from '../support/fleet';
import { GUARD_MS } from '../support/guard';
import { until } from '../support/processes';
import { redisServer, startRedis } from '../support/redis';
import { CLIENTS } from '../support/redis-clients';

beforeEach(holdDeadlines);
afterEach(runDeadlines);

describe.runIf(redisServer).each(Object.keys(CLIENTS))('through %s', (name) => {
  async function setUp() {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const connect = async () => {
      const { client, close } = await CLIENTS[name](redis);
      return { cache: redisCache(client, { prefix: 'app:' }), close };
    };
    return { redis, connect, ...(await startFleet(connect)) };
  }

  test.each([
    ['killed', 'kill', 'restart'],
    ['frozen', 'freeze', 'thaw'],
  ])('while Redis is %s labels come from the source, and nothing old outlives it', async (_, fail, restore) => {
    const { redis, connect, a, b, source, connected } = await setUp();
    await Promise.all([a.label('size', 1), b.label('size', 1)]);
    await redis.call('SAVE');
    await redis[fail]();
    runDeadlines();
    expect([await a.label('other', 1), await b.label('customer', 1)]).toEqual(['Old', 'Old 1']);
    expect([a.stats().cache, b.stats().cacheErrors > 0, source.faults[0].origin]).toEqual(['down', true, 'cache']);

    source.label = 'New';
    await a.invalidate('size');
    expect(await a.label('size', 1)).toBe('New');
    await until(async () => (await b.label('size', 1)) === 'New');

    holdDeadlines();
    await redis[restore]();
    await connected();
    await until(async () => (await b.label('size', 1)) === 'New');
    const newcomers = await startFleet(connect);
    newcomers.source.label = 'New';
    expect([await a.label('size', 1), await newcomers.a.label('size', 1)]).toEqual(['New', 'New']);
  });

  test('close() closes the subscription, and leaves the client open', async () => {
    const { redis, a, b } = await setUp();
    const clients = async (type) =>
      (await redis.call('CLIENT', 'LIST', 'TYPE', type)).split('\n').filter(Boolean).length;
    expect(await clients('pubsub')).toBe(2);
    await Promise.all([a.close(), b.close()]);
    await until(async () => (await clients('pubsub')) === 0);
    expect(await clients('normal')).toBeGreaterThanOrEqual(2);
  });

  test('an instance that was cut off drops what it may have missed', async () => {
    const { redis, a, b, source, connected } = await setUp();
    await b.label('size', 1);
    // Without this right, the subscription cannot come back before the invalidation.
    await redis.call('ACL', 'SETUSER', 'default', '-subscribe');
    await redis.call('CLIENT', 'KILL', 'TYPE', 'pubsub');
    await until(() => b.stats().cache === 'down');
    source.label = 'New';
    await a.invalidate('size');
    await redis.call('ACL', 'SETUSER', 'default', '+subscribe');
    await connected();
    expect(await b.label('size', 1)).toBe('New');
  });

  test('keys have the prefix, a format version and a TTL; a flushed or unreadable value is a miss', async () => {
    const { redis, a, b, source } = await setUp();
    const types = ['flushed', 'text', 'shape'];
    for (const type of types) await a.label(type, 1);
    const keys = await redis.call('KEYS', '*');
    expect(keys).toHaveLength(6);
    for (const key of keys)
      expect([key.startsWith('app:v1:'), (await redis.call('PTTL', key)) > 0]).toEqual([true, true]);

    const keyOf = (type) => `app:v1:labels:["${type}",null,"en",null]`;
    await redis.call('SET', keyOf('text'), 'not JSON');
    await redis.call(
      'SET',
      keyOf('shape'),
      JSON.stringify({ ...JSON.parse(await redis.call('GET', keyOf('shape'))), entries: [1] }),
    );
    source.label = 'New';
    expect([await b.label('text', 1), await b.label('shape', 1)]).toEqual(['New', 'New']);
    await redis.call('FLUSHALL');
    expect([await b.label('flushed', 1), source.faults]).toEqual(['New', []]);
  });

  test('an entry in format v1 opens', async () => {
    const { redis, a } = await setUp();
    await redis.call('MSET', 'app:v1:stamp:["size"]', 's', 'app:v1:stamp:["size","t"]', 't');
    await redis.call(
      'SET',
      'app:v1:labels:["size","t","en",null]',
      `{"stamp":"s t","loadedAt":${Date.now()},"entries":[{"code":1,"label":"Stored","disabled":true}]}`,
    );
    expect(await a.entries('size', { scope: 't' })).toEqual([{ code: 1, label: 'Stored', disabled: true }]);
  });

  test.each([
    ['up', true],
    ['frozen', true],
    ['killed', true],
    ['up', false],
  ])('the process can end with Redis %s, dictionary closed: %s', async (state, isClosed) => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const program = `
      const { createDictionary } = require('express-advice');
      const { redisCache } = require('express-advice/redis');
      require('./test/support/redis-clients.ts').CLIENTS['${name}']({ url: '${redis.url}' }).then(async ({ client, close }) => {
        const dictionary = createDictionary({ source: () => ({ 1: 'One' }), cache: redisCache(client), onError() {} });
        await dictionary.label('first', 1);
        ${{ up: '', frozen: `process.kill(${redis.pid()}, 'SIGSTOP');`, killed: `process.kill(${redis.pid()}, 'SIGKILL');` }[state]}
        console.log(await dictionary.label('second', 1));
        if (${isClosed}) await dictionary.close();
        close();
      });`;
    const { stdout, stderr } = await promisify(execFile)(process.execPath, ['--import', 'tsx', '-e', program], {
      timeout: GUARD_MS,
    });
    expect([stdout, stderr]).toEqual(['One\n', '']);
  });
});
