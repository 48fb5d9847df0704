import { checkOptions, DefinitionError, expecting, given, is } from '../base/options';
import { bytesIn, SIZE, type Size } from '../base/size';
import { type Awaitable, isObject } from '../base/values';
import type { DictionaryCache } from './cache';
import type { Entries } from './entries';

/** For whom a source or a lookup is asked. */
export interface SourceContext {
  /** One of the app's `locales`. */
  locale: string;
  /** The tenant. */
  scope: string | undefined;
  /** Aborted after `timeoutMs`, and when the dictionary is closed. */
  signal: AbortSignal;
}

/** Where a fault happened. */
export interface DictionaryFault {
  origin: 'source' | 'cache';
  /** The dictionary type, for a fault of the source. */
  type?: string;
}

/** Options of `createDictionary`. */
export interface DictionaryOptions {
  /** Loads a whole dictionary. */
  source?: (type: string, context: SourceContext) => Awaitable<Entries>;
  /** By type, for tables too large to load whole: loads the entries of some codes. */
  lookups?: Record<string, (codes: string[], context: SourceContext) => Awaitable<Entries>>;
  /** By type of `lookups`: loads every entry that has one of these labels. With it, imports and `acceptLabel` take labels. */
  lookupsByLabel?: Record<string, (labels: string[], context: SourceContext) => Awaitable<Entries>>;
  /** A cache that instances share, such as `redisCache(client)`. Default: none, only this process's memory. */
  cache?: DictionaryCache;
  /** What a label's name adds to its field's. Default: `'Name'`. */
  suffix?: string;
  /** How long entries count as fresh. Default: 300,000. */
  ttlMs?: number;
  /** The longest that a request waits for labels. Default: 1000. */
  timeoutMs?: number;
  /** The most codes or labels in one call of a lookup. Default: 500. */
  chunkSize?: number;
  /** Roughly how much memory the entries may take. Default: 64 MiB. */
  memoryBytes?: Size;
  /** Hears of each fault of the source or the cache. Default: writes to standard error. */
  onError?: (error: unknown, fault: DictionaryFault) => void;
}

export type DictionarySettings = Required<Omit<DictionaryOptions, 'source' | 'cache' | 'memoryBytes'>> &
  Pick<DictionaryOptions, 'source' | 'cache'> & { memoryBytes: number };

export const DEFAULT_SUFFIX = 'Name';

const FUNCTIONS = expecting(
  'an object of functions',
  (value) => isObject(value) && Object.values(value).every(is.function.test),
);

export function resolveDictionaryOptions(options: DictionaryOptions): DictionarySettings {
  checkOptions(options, {
    source: is.function,
    lookups: FUNCTIONS,
    lookupsByLabel: FUNCTIONS,
    cache: expecting('a cache with get and set, such as redisCache(client); not the Redis client itself', isCache),
    suffix: is.name,
    ttlMs: is.positive,
    timeoutMs: expecting(
      'a whole number from 1 to 2147483647',
      (value) => is.positive.test(value) && (value as number) < 2 ** 31,
    ),
    chunkSize: is.positive,
    memoryBytes: SIZE,
    onError: is.function,
  });
  const stray = Object.keys(options.lookupsByLabel ?? {}).find((type) => !Object.hasOwn(options.lookups ?? {}, type));
  if (stray !== undefined)
    throw new DefinitionError(
      `"${stray}" is in lookupsByLabel but not in lookups; add it there too, or remove it if source loads it whole`,
    );
  if (!options.source && !options.lookups) throw new DefinitionError('give a source, lookups or both');
  return {
    lookups: {},
    lookupsByLabel: {},
    suffix: DEFAULT_SUFFIX,
    ttlMs: 300_000,
    timeoutMs: 1000,
    chunkSize: 500,
    onError: (error, { origin, type }) =>
      console.error(`express-advice: the dictionary's ${origin} failed${type ? ` for "${type}"` : ''}:`, error),
    ...given(options),
    memoryBytes: bytesIn(options.memoryBytes ?? '64mb'),
  };
}

function isCache(value: unknown): boolean {
  return isObject(value) && is.function.test(value.get) && is.function.test(value.set) && !('sendCommand' in value);
}
