import { randomUUID } from 'node:crypto';
import type { DictionaryCache } from './cache';
import { toTable } from './entries';
import { type Address, type Invalidation, keyOf, type Loaded, type Slot } from './slot';

/*
 * The format of what instances share, and the reason why a slow load cannot bring an old label back.
 *
 * Each type, and each tenant of a type, has a random stamp in the cache. An invalidation replaces it. A load reads the
 * stamps before it asks the source, and stores them with its result; a value whose stamps are not the current ones is
 * a miss. So a result that is stored late, even by a client that queued the write while it was cut off, is never
 * believed. A stamp that is gone (flushed, evicted, expired) is replaced by a new one, never by an empty one, which an
 * old value could match again. This needs only get and set, one key at a time, so it holds on a cluster too.
 */

const FORMAT = 'v1';

/** A stamp must outlive the values that carry it, or they would be missed early. */
const STAMP_LIFETIMES = 12;

export interface SharedRead {
  readonly stamp: string;
  readonly found: Map<Slot, Loaded>;
}

function stampKey(type: string, scope: string | undefined): string {
  return `${FORMAT}:stamp:${JSON.stringify(scope === undefined ? [type] : [type, scope])}`;
}

function stampKeys({ type, scope }: Address): string[] {
  return [stampKey(type, undefined), ...(scope === undefined ? [] : [stampKey(type, scope)])];
}

function valueKey(address: Address, slot: Slot): string {
  return `${FORMAT}:labels:${keyOf(address, slot)}`;
}

async function restamp(cache: DictionaryCache, key: string, ttlMs: number): Promise<string> {
  const stamp = randomUUID();
  await cache.set(key, stamp, ttlMs * STAMP_LIFETIMES);
  return stamp;
}

export function revokeShared(cache: DictionaryCache, { type, scope }: Invalidation, ttlMs: number): Promise<unknown> {
  return restamp(cache, stampKey(type, scope), ttlMs);
}

export async function readShared(
  cache: DictionaryCache,
  address: Address,
  slots: readonly Slot[],
  ttlMs: number,
): Promise<SharedRead> {
  const [stamps, values] = await Promise.all([
    Promise.all(stampKeys(address).map(async (key) => (await cache.get(key)) ?? restamp(cache, key, ttlMs))),
    Promise.all(slots.map((slot) => cache.get(valueKey(address, slot)))),
  ]);
  const stamp = stamps.join(' ');
  const found = new Map<Slot, Loaded>();
  slots.forEach((slot, index) => {
    const loaded = decode(values[index], stamp);
    if (loaded && Date.now() - loaded.loadedAt < ttlMs) found.set(slot, loaded);
  });
  return { stamp, found };
}

export async function writeShared(
  cache: DictionaryCache,
  address: Address,
  stamp: string,
  results: ReadonlyMap<Slot, Loaded>,
  ttlMs: number,
): Promise<void> {
  // Readers would ignore an outdated value, but it should not take a current one's place either.
  const stamps = await Promise.all(stampKeys(address).map((key) => cache.get(key)));
  if (stamps.join(' ') !== stamp) return;
  await Promise.all(
    [...results].map(([slot, { table, loadedAt }]) =>
      cache.set(
        valueKey(address, slot),
        JSON.stringify({ stamp, loadedAt, keepsExtra: true, entries: [...table.values()] }),
        ttlMs,
      ),
    ),
  );
}

function decode(text: string | null | undefined, stamp: string): Loaded | undefined {
  try {
    const value = JSON.parse(text ?? 'null');
    if (value?.stamp !== stamp || !Number.isFinite(value.loadedAt) || !Array.isArray(value.entries)) return undefined;
    // The writer's clock may be ahead of ours.
    return {
      table: toTable(value.entries),
      loadedAt: Math.min(value.loadedAt, Date.now()),
      lacksExtra: !value.keepsExtra,
    };
  } catch {
    return undefined;
  }
}
