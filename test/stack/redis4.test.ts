import { redisCache } from 'express-advice/redis';
import { createClient } from 'redis4';
import { expect, onTestFinished, test } from 'vitest';
import { startFleet } from '../support/fleet';
import { until } from '../support/processes';
import { redisServer, startRedis } from '../support/redis';

test.runIf(redisServer).for([true, false])(
  'node-redis 4 with legacyMode %s shares labels and invalidations',
  async (legacyMode) => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const { a, b, source } = await startFleet(async () => {
      const client = createClient({ url: redis.url, legacyMode }).on('error', () => {});
      await client.connect();
      return { cache: redisCache(client), close: () => client.disconnect() };
    });
    expect([await a.label('size', 1), await b.label('size', 1), source.loads]).toEqual(['Old', 'Old', 1]);
    source.label = 'New';
    await a.invalidate('size');
    await until(() => b.stats().invalidations > 0);
    expect([await b.label('size', 1), source.faults]).toEqual(['New', []]);
  },
);
