import { LRUCache } from 'lru-cache';
import type { Awaitable } from '../base/values';

/**
 * The callbacks that a dictionary gives to {@link DictionaryCache.subscribe}. You need them only to write a cache of
 * your own.
 */
export interface CacheListener {
  /** Call this with each message that any instance of the app has published, this instance included. */
  message(text: string): void;
  /** Call this when the subscription is in place, and again after each reconnection. */
  connected(): void;
  /** Call this when the subscription is lost, so that the dictionary knows that it may miss messages. */
  disconnected(cause: unknown): void;
}

/**
 * A store in which the instances of an app share dictionary entries. `redisCache` makes one; implement this interface
 * to use another store. The dictionary sets its own deadlines, so a call may fail or hang. Without `publish` and
 * `subscribe`, other instances see a change only when their entries expire.
 */
export interface DictionaryCache {
  /** Gives the text that is stored under `key`, or `null` or `undefined` if there is none. */
  get(key: string): Awaitable<string | null | undefined>;
  /** Stores `value` under `key` for `ttlMs` milliseconds. */
  set(key: string, value: string, ttlMs: number): Awaitable<unknown>;
  /** Sends a message to the subscribers in all instances. The dictionary calls it to announce an invalidation. */
  publish?(message: string): Awaitable<unknown>;
  /** Starts passing published messages to `listener`. Returns the function that ends the subscription. */
  subscribe?(listener: CacheListener): () => Awaitable<unknown>;
}

const MEMORY_CHARACTERS = 32 * 1024 * 1024;

/**
 * Makes a cache that the dictionaries of one process can share, to stand in for Redis in tests. A single dictionary
 * needs no cache: it keeps its entries in memory anyway.
 *
 * @example
 * ```ts
 * const dictionary = createDictionary({ source: () => ({ DE: 'Germany' }), cache: memoryCache() });
 * await dictionary.label('country', 'DE'); // => 'Germany'
 * ```
 */
export function memoryCache(): DictionaryCache {
  const values = new LRUCache<string, string>({
    maxSize: MEMORY_CHARACTERS,
    sizeCalculation: (value, key) => key.length + value.length + 100,
  });
  const listeners = new Set<CacheListener>();
  return {
    get: (key) => values.get(key),
    set: (key, value, ttlMs) => void values.set(key, value, { ttl: ttlMs }),
    publish(message) {
      for (const listener of listeners) listener.message(message);
    },
    subscribe(listener) {
      listeners.add(listener);
      listener.connected();
      return () => listeners.delete(listener);
    },
  };
}
