import { Backoff } from './backoff';
import { Changes } from './changes';
import { rejectOnAbort, withDeadline } from './deadline';
import { type Table, toTable } from './entries';
import { CACHE_WAIT_MS, Link } from './link';
import { Memory, type Remembered } from './memory';
import type { DictionaryFault, DictionarySettings } from './options';
import { readShared, revokeShared, writeShared } from './shared';
import { type Address, covers, type Invalidation, keyOf, type Loaded, type Slot } from './slot';
import { askSource } from './source';

/** While invalidations cannot arrive, nothing older than this is served without asking again. */
const DEAF_TTL_MS = 1000;

/** The load of one slot. An invalidation removes it from `flights`, and only a flight that is still there is kept. */
interface Flight {
  readonly address: Address;
  readonly slot: Slot;
  readonly result: Promise<Table | undefined>;
  suspect: boolean;
}

/** Loads slots through the tiers: memory, the shared cache, the source. Nothing here rejects. */
export class Store {
  readonly counts = { memoryHits: 0, cacheHits: 0, sourceLoads: 0, sourceErrors: 0, cacheErrors: 0, invalidations: 0 };
  readonly memory: Memory;
  readonly link: Link | undefined;
  private readonly flights = new Map<string, Flight>();
  private readonly backoff = new Backoff();
  private readonly changes = new Changes();
  private readonly asking = new Set<AbortController>();
  /** The types for which a shared value without `extra` will not do, and those for which one has been taken. */
  private readonly withExtra = new Set<string>();
  private readonly withoutExtra = new Set<string>();
  /** Grows with everything that could make a load in progress outdated. */
  private generation = 0;

  constructor(readonly settings: DictionarySettings) {
    this.memory = new Memory(settings.memoryBytes);
    this.link =
      settings.cache &&
      new Link(settings.cache, {
        invalidated: (invalidation) => this.drop(invalidation),
        missed: (atStart) => this.suspectAll(atStart),
        failed: (error) => this.report(error, { origin: 'cache' }),
        revoke: (cache, invalidation) => revokeShared(cache, invalidation, settings.ttlMs),
      });
  }

  isLookup(type: string): boolean {
    return Object.hasOwn(this.settings.lookups, type);
  }

  isSearchable(type: string): boolean {
    return Object.hasOwn(this.settings.lookupsByLabel, type);
  }

  /** From now on, what an older release has put in the shared cache for this type is loaded again. */
  needExtra(type: string): void {
    this.withExtra.add(type);
    if (this.withoutExtra.delete(type)) this.memory.drop({ type });
  }

  /** What may be served without waiting, expired or not. */
  peek(address: Address, slot: Slot): Remembered | undefined {
    const remembered = this.memory.get(address, slot);
    if (!remembered || remembered.suspect) return undefined;
    if (this.link?.isListening === false && Date.now() - remembered.loadedAt >= DEAF_TTL_MS) return undefined;
    this.counts.memoryHits++;
    return remembered;
  }

  isExpired({ loadedAt }: Loaded): boolean {
    const age = Date.now() - loadedAt;
    return age < 0 || age >= this.settings.ttlMs;
  }

  /** The tables of these slots, in order; `undefined` for one that cannot be had. Joins loads that are under way. */
  load(address: Address, slots: readonly Slot[]): Promise<(Table | undefined)[]> {
    const missing = slots.filter((slot) => !this.flights.has(keyOf(address, slot)));
    for (let start = 0; start < missing.length; start += this.settings.chunkSize) {
      this.launch(address, missing.slice(start, start + this.settings.chunkSize));
    }
    return Promise.all(slots.map((slot) => this.flights.get(keyOf(address, slot))?.result));
  }

  async invalidate(invalidation: Invalidation): Promise<void> {
    this.drop(invalidation);
    await this.link?.invalidate(invalidation);
  }

  async close(): Promise<void> {
    for (const controller of this.asking) controller.abort(new Error('The dictionary was closed'));
    await this.link?.close();
  }

  /** At the start, loads under way stay shared and are checked once they land, lest a cold burst ask the source twice. */
  private suspectAll(atStart = false): void {
    this.generation++;
    this.memory.suspectAll();
    if (!atStart) this.flights.clear();
    for (const flight of this.flights.values()) flight.suspect = true;
  }

  private drop(invalidation: Invalidation): void {
    this.counts.invalidations++;
    this.generation++;
    this.memory.drop(invalidation);
    this.changes.note(invalidation);
    this.backoff.forget(invalidation.type);
    const isCovered = covers(invalidation);
    for (const [key, { address, slot }] of this.flights) if (isCovered(address, slot)) this.flights.delete(key);
  }

  private launch(address: Address, slots: readonly Slot[]): void {
    const own = new Map<Slot, Flight>();
    const isCurrent = (slot: Slot) => this.flights.get(keyOf(address, slot)) === own.get(slot);
    const batch = Promise.resolve().then(() => this.fetch(address, slots, isCurrent));
    for (const slot of slots) {
      const result = batch.then((results) => {
        const loaded = results.get(slot);
        if (isCurrent(slot)) this.land(own.get(slot) as Flight, loaded);
        return loaded?.table;
      });
      own.set(slot, { address, slot, result, suspect: false });
      this.flights.set(keyOf(address, slot), own.get(slot) as Flight);
    }
  }

  private land({ address, slot, suspect }: Flight, loaded: Loaded | undefined): void {
    this.flights.delete(keyOf(address, slot));
    if (loaded) this.memory.set(address, slot, loaded, suspect);
    else {
      const last = this.memory.get(address, slot);
      if (last) last.unconfirmed = true;
    }
  }

  private async fetch(
    address: Address,
    slots: readonly Slot[],
    isCurrent: (slot: Slot) => boolean,
  ): Promise<Map<Slot, Loaded>> {
    const { ttlMs, timeoutMs } = this.settings;
    const deadline = performance.now() + timeoutMs;
    // However short the timeout, the source gets half of it.
    const cacheWait = timeoutMs / 2;
    const shared = await this.link?.attempt(
      address.type,
      (cache) => readShared(cache, address, slots, ttlMs),
      cacheWait,
    );
    const found = shared?.found ?? new Map<Slot, Loaded>();
    // If the source fails, labels without their `extra` are better than none.
    const lastResort = new Map<Slot, Loaded>();
    for (const [slot, loaded] of found) {
      const { loadedAt, lacksExtra } = loaded;
      if (loadedAt <= this.changes.lastOf(address)) found.delete(slot);
      else if (lacksExtra && this.withExtra.has(address.type)) lastResort.set(slot, loaded);
      else if (lacksExtra) this.withoutExtra.add(address.type);
    }
    this.counts.cacheHits += found.size - lastResort.size;
    const missing = slots.filter((slot) => !found.has(slot) || lastResort.has(slot));
    if (missing.length === 0 || this.backoff.isPaused(address)) return found;

    const fresh = await this.ask(address, missing, deadline - performance.now());
    const current = new Map([...fresh].filter(([slot]) => isCurrent(slot)));
    if (shared && current.size > 0) {
      const stored = this.link?.attempt(
        address.type,
        (cache) => writeShared(cache, address, shared.stamp, current, ttlMs),
        timeoutMs,
      );
      // Once this request has its labels, another instance should find them; but not at any price.
      await withDeadline(stored, Math.min(CACHE_WAIT_MS, deadline - performance.now()), 'The cache').catch(() => {});
    }
    return new Map([...found, ...fresh]);
  }

  private async ask(address: Address, slots: readonly Slot[], waitMs: number): Promise<Map<Slot, Loaded>> {
    const controller = new AbortController();
    const { generation } = this;
    const answer = this.callSource(address, slots, controller.signal);
    const aborted = rejectOnAbort(controller.signal);
    this.asking.add(controller);
    try {
      const results = await withDeadline(Promise.race([answer, aborted]), waitMs, `The source of "${address.type}"`);
      this.backoff.succeeded(address);
      return results;
    } catch (error) {
      if (controller.signal.aborted) return new Map();
      controller.abort(error);
      this.backoff.failed(address);
      this.report(error, { origin: 'source', type: address.type });
      answer.then((results) => this.keepLate(address, results, generation)).catch(() => {});
      return new Map();
    } finally {
      this.asking.delete(controller);
    }
  }

  /** A source that is always slower than the timeout would otherwise never give a label. */
  private keepLate(address: Address, results: Map<Slot, Loaded>, generation: number): void {
    if (generation !== this.generation) return;
    for (const [slot, loaded] of results) {
      if ((this.memory.get(address, slot)?.loadedAt ?? 0) < loaded.loadedAt) this.memory.set(address, slot, loaded);
    }
  }

  private async callSource(address: Address, slots: readonly Slot[], signal: AbortSignal): Promise<Map<Slot, Loaded>> {
    const { type } = address;
    const loadedAt = Date.now();
    const tables = await askSource(this.settings, address, slots, signal, {
      calling: () => this.counts.sourceLoads++,
      tableOf: (rows) => {
        const table = toTable(rows, (error) => this.tell(error, { origin: 'source', type }));
        if ([...table.values()].some(({ extra }) => extra)) this.needExtra(type);
        return table;
      },
    });
    return new Map([...tables].map(([slot, table]) => [slot, { table, loadedAt }]));
  }

  private report(error: unknown, fault: DictionaryFault): void {
    this.counts[fault.origin === 'cache' ? 'cacheErrors' : 'sourceErrors']++;
    this.tell(error, fault);
  }

  private tell(error: unknown, fault: DictionaryFault): void {
    // A broken handler, sync or async, must not cost a request either.
    new Promise((resolve) => resolve(this.settings.onError(error, fault))).catch(() => {});
  }
}
