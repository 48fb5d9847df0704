import { randomUUID } from 'node:crypto';
import type { Awaitable } from '../base/values';
import type { DictionaryCache } from './cache';
import { withDeadline } from './deadline';
import { type Invalidation, isInvalidation } from './slot';

export const CACHE_WAIT_MS = 100;
const SUBSCRIPTION_WAIT_MS = 25;
const PROBE_MS = 100;
const PROBE_WAIT_MS = 2000;
const LONGEST_PROBE_MS = 2000;
/** A cache that fails again this soon after it came back is in the same outage, as one that is all but full. */
const RELAPSE_MS = 5000;
const MAX_UNSENT = 1000;

export interface LinkEvents {
  /** Another instance invalidated something. */
  invalidated(invalidation: Invalidation): void;
  /** Invalidations may have been missed; `atStart`, only in the moments before the first subscription. */
  missed(atStart?: boolean): void;
  failed(error: unknown): void;
  /** Makes the cache's own copies invalid. */
  revoke(cache: DictionaryCache, invalidation: Invalidation): Awaitable<unknown>;
}

/** The connection to the shared cache: its deadline, its bypass while it is down, and invalidations in both directions. */
export class Link {
  private readonly id = randomUUID();
  /** Invalidations that the cache has not confirmed. Until it has, its copies of those types are not to be trusted. */
  private readonly unsent = new Set<Invalidation>();
  /** Those of them that the other instances have heard of all the same. */
  private readonly announced = new WeakSet<Invalidation>();
  private readonly unsubscribe: (() => Awaitable<unknown>) | undefined;
  /** Each command has its own deadline. With one for several, a busy process would take itself for a dead cache. */
  private readonly timed: DictionaryCache;
  private firstConnection: Promise<void> | undefined;
  private probe: NodeJS.Timeout | undefined;
  private state: 'up' | 'down' | 'closed' = 'up';
  private subscribed = true;
  private lastOutage: { cause: string; endedAt: number } | undefined;

  constructor(
    private readonly cache: DictionaryCache,
    private readonly events: LinkEvents,
  ) {
    const inTime = <T>(answer: Awaitable<T>) => withDeadline(answer, CACHE_WAIT_MS, 'The cache');
    this.timed = {
      get: (key) => inTime(cache.get(key)),
      set: (key, value, ttlMs) => inTime(cache.set(key, value, ttlMs)),
      publish: (message) => inTime(cache.publish?.(message)),
    };
    if (!cache.subscribe) return;
    let settle = () => {};
    let isFirst = true;
    this.subscribed = false;
    this.firstConnection = new Promise((resolve) => {
      settle = resolve;
    });
    this.unsubscribe = cache.subscribe({
      message: (text) => this.receive(text),
      connected: () => {
        if (!this.firstConnection) events.missed(isFirst);
        isFirst = false;
        this.firstConnection = undefined;
        this.subscribed = true;
        settle();
      },
      disconnected: (cause) => {
        if (this.subscribed || isFirst) events.failed(cause);
        isFirst = false;
        this.firstConnection = undefined;
        this.subscribed = false;
        settle();
      },
    });
  }

  get isUp(): boolean {
    return this.state === 'up';
  }

  /** Whether other instances' invalidations reach this one. */
  get isListening(): boolean {
    return this.subscribed;
  }

  /** Runs `work` on the cache. Gives `undefined` if the cache is bypassed, fails or takes too long. */
  async attempt<T>(
    type: string,
    work: (cache: DictionaryCache) => Awaitable<T>,
    waitMs: number,
  ): Promise<T | undefined> {
    if (!this.isUp || [...this.unsent].some((invalidation) => invalidation.type === type)) return undefined;
    try {
      return await withDeadline(
        this.awaitSubscription().then(() => work(this.timed)),
        waitMs,
        'The cache',
      );
    } catch (error) {
      this.goDown(error);
      return undefined;
    }
  }

  /** What is loaded before the first subscription must be checked again after it, so that is worth a short wait. */
  private async awaitSubscription(): Promise<void> {
    if (!this.firstConnection) return;
    await withDeadline(this.firstConnection, SUBSCRIPTION_WAIT_MS, 'The cache').catch(() => {
      this.firstConnection = undefined;
    });
  }

  /** Tells the cache and the other instances, now or as soon as the cache is back. */
  async invalidate(invalidation: Invalidation): Promise<void> {
    if (this.state === 'closed') return;
    if (this.unsent.size >= MAX_UNSENT) this.widenUnsent();
    this.unsent.add(invalidation);
    if (this.isUp) await this.send(invalidation).catch((error) => this.goDown(error));
    // A cache that is full or read-only still carries messages. One that is dead is not waited for.
    if (this.unsent.has(invalidation)) this.announce(invalidation).catch(() => {});
  }

  async close(): Promise<void> {
    if (this.state === 'closed') return;
    this.state = 'closed';
    clearTimeout(this.probe);
    await this.unsubscribe?.();
  }

  private async send(invalidation: Invalidation): Promise<void> {
    await this.events.revoke(this.timed, invalidation);
    await this.announce(invalidation);
    this.unsent.delete(invalidation);
  }

  private async announce(invalidation: Invalidation): Promise<void> {
    await this.timed.publish?.(JSON.stringify({ ...invalidation, from: this.id }));
    this.announced.add(invalidation);
  }

  private widenUnsent(): void {
    const types = new Set([...this.unsent].map(({ type }) => type));
    this.unsent.clear();
    for (const type of types) this.unsent.add({ type });
  }

  private receive(text: string): void {
    let message: unknown;
    try {
      message = JSON.parse(text);
    } catch {}
    // What cannot be read may be a newer release's way of invalidating something.
    if (!isInvalidation(message)) this.events.missed();
    else if ((message as { from?: unknown }).from !== this.id) this.events.invalidated(message);
  }

  private goDown(error: unknown): void {
    if (!this.isUp) return;
    this.state = 'down';
    const { cause, endedAt = 0 } = this.lastOutage ?? {};
    if (cause !== String(error) || performance.now() - endedAt > RELAPSE_MS) this.events.failed(error);
    this.lastOutage = { cause: String(error), endedAt: 0 };
    this.scheduleProbe(PROBE_MS);
  }

  private scheduleProbe(waitMs: number): void {
    if (this.state !== 'down') return;
    const probe = async () => {
      let nextWaitMs = PROBE_MS;
      try {
        await withDeadline(this.cache.get('probe'), PROBE_WAIT_MS, 'The cache', { unref: true });
        // One that answers and still refuses will need somebody's attention first.
        nextWaitMs = Math.min(2 * waitMs, LONGEST_PROBE_MS);
        await this.recover();
      } catch {
        this.scheduleProbe(nextWaitMs);
      }
    };
    this.probe = setTimeout(probe, waitMs).unref();
  }

  private async recover(): Promise<void> {
    const unheard = [...this.unsent].filter((invalidation) => !this.announced.has(invalidation));
    await Promise.all(unheard.map((invalidation) => this.announce(invalidation)));
    // A cache that takes no writes, or takes them slowly, would only fail the next request again.
    await this.timed.set('probe', '', PROBE_MS);
    while (this.unsent.size > 0 && this.state === 'down')
      await Promise.all([...this.unsent].map((next) => this.send(next)));
    if (this.state !== 'down') return;
    this.state = 'up';
    if (this.lastOutage) this.lastOutage.endedAt = performance.now();
  }
}
