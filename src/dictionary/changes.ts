import { LRUCache } from 'lru-cache';
import type { Address, Invalidation } from './slot';

/**
 * When this instance last heard that each type, or a tenant's, has changed. What was loaded before then is outdated even
 * if the cache still vouches for it, as one does that is read-only or lags behind.
 */
export class Changes {
  private readonly times = new LRUCache<string, number>({
    maxSize: 1024 * 1024,
    sizeCalculation: (_, key) => 100 + key.length,
  });

  note({ type, scope }: Invalidation): void {
    this.times.set(JSON.stringify([type, scope]), Date.now());
  }

  lastOf({ type, scope }: Address): number {
    return Math.max(...[undefined, scope].map((each) => this.times.get(JSON.stringify([type, each])) ?? 0));
  }
}
