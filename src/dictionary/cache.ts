import { LRUCache } from 'lru-cache';
import type { Awaitable } from '../base/values';

/** What a dictionary wants to hear from a {@link DictionaryCache}. */
export interface CacheListener {
  /** An instance, perhaps this one, published this. */
  message(text: string): void;
  /** From now on every message arrives. Call it after subscribing, and after each reconnection. */
  connected(): void;
  /** Messages may be missed until `connected` is called again. */
  disconnected(cause: unknown): void;
}

/**
 * A store that instances share. Keys and values are opaque text. The dictionary sets its own deadlines, so a call may
 * fail or hang. Without `publish` and `subscribe`, other instances see a change when their entries expire.
 */
export interface DictionaryCache {
  get(key: string): Awaitable<string | null | undefined>;
  set(key: string, value: string, ttlMs: number): Awaitable<unknown>;
  publish?(message: string): Awaitable<unknown>;
  /** Returns the function that ends the subscription. */
  subscribe?(listener: CacheListener): () => Awaitable<unknown>;
}

const MEMORY_CHARACTERS = 32 * 1024 * 1024;

/** A cache for the dictionaries of one process. In tests it can stand in for Redis. */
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
