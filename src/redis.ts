import { checkOptions, is, within } from './base/options';
import type { DictionaryCache } from './dictionary/cache';
import { type AnyRedisClient, driverFor, type RedisClient } from './dictionary/redis/clients';
import { keepSubscribed } from './dictionary/redis/subscription';

export type { RedisClient };

/** Options of `redisCache`. */
export interface RedisCacheOptions {
  /** The start of every Redis key, and of the channel's name. Give each app its own. Default: `'express-advice:'`. */
  prefix?: string;
}

/**
 * Makes a dictionary cache in Redis, so that the instances of an app share labels and learn of each other's
 * invalidations. It takes an ioredis or node-redis client: single, cluster, sentinel or pool.
 *
 * You connect and close the client. The dictionary opens one more connection, which `dictionary.close()` closes.
 *
 * @example
 * ```ts
 * const redis = new Redis(process.env.REDIS_URL as string);
 * const cache = redisCache(redis, { prefix: 'shop:' });
 * const dictionary = createDictionary({ source: () => ({ DE: 'Germany' }), cache });
 * ```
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
