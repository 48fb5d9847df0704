import { checkOptions, is, within } from './base/options';
import type { DictionaryCache } from './dictionary/cache';
import { type AnyRedisClient, driverFor, type RedisClient } from './dictionary/redis/clients';
import { keepSubscribed } from './dictionary/redis/subscription';

export type { RedisClient };

/** Options of `redisCache`. */
export interface RedisCacheOptions {
  /** Begins every key, and the channel's name. Default: `'express-advice:'`. */
  prefix?: string;
}

/**
 * A dictionary cache on your ioredis or node-redis client: single, cluster, sentinel or pool. The dictionary opens one more connection
 * to hear of invalidations, which `dictionary.close()` closes.
 */
export function redisCache(client: AnyRedisClient, options: RedisCacheOptions = {}): DictionaryCache {
  const driver = within('redisCache()', () => {
    checkOptions(options, { prefix: is.text });
    return driverFor(client);
  });
  const { prefix = 'express-advice:' } = options;
  const channel = `${prefix}invalidations`;
  return {
    get: (key) => driver.get(prefix + key),
    set: (key, value, ttlMs) =>
      driver.set(prefix + key, value, ttlMs).catch(async (error) => {
        // A Redis that is full still deletes, and what could not be replaced must not be read back.
        if (/\bOOM\b/.test(String(error))) await driver.delete(prefix + key);
        throw error;
      }),
    publish: (message) => driver.publish(channel, message),
    subscribe: (listener) => keepSubscribed(driver, channel, listener),
  };
}
