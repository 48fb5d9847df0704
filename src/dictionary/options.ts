import { checkOptions, DefinitionError, expecting, given, is } from '../base/options';
import { bytesIn, SIZE, type Size } from '../base/size';
import { type Awaitable, isObject } from '../base/values';
import type { DictionaryCache } from './cache';
import type { Entries } from './entries';

/** The second argument of a dictionary's `source` and lookup functions: whose labels to load. */
export interface SourceContext {
  /** The language to load the labels in. */
  locale: string;
  /** The tenant to load the labels for. Take the tenant only from here: the answer is cached under this value. */
  scope: string | undefined;
  /** Fires after `timeoutMs`, and when the dictionary is closed. Pass it to `fetch` or to your database driver. */
  signal: AbortSignal;
}

/** The second argument of a dictionary's `onError`: what has failed. */
export interface DictionaryFault {
  /** `'source'` if your `source` or a lookup function failed, and `'cache'` if the shared cache did. */
  origin: 'source' | 'cache';
  /** The type that was being loaded, if `origin` is `'source'`. */
  type?: string;
}

/** Options of `createDictionary`. */
export interface DictionaryOptions {
  /** Loads all entries of a type, such as `'country'`. It is called for each type that `lookups` does not have. */
  source?: (type: string, context: SourceContext) => Awaitable<Entries>;
  /**
   * For tables too large to load whole: one function for each type, which loads the entries of the given codes. The
   * codes may come from a client, so the function must not fail on one of the wrong form.
   */
  lookups?: Record<string, (codes: string[], context: SourceContext) => Awaitable<Entries>>;
  /**
   * Lets imports and `acceptLabel` take labels for a type in `lookups`: one function for each type, which loads every
   * entry that has one of the given labels, disabled entries included.
   */
  lookupsByLabel?: Record<string, (labels: string[], context: SourceContext) => Awaitable<Entries>>;
  /**
   * A cache that the app's instances share, such as `redisCache(client)`. Default: none, so entries are kept only in
   * this process's memory.
   */
  cache?: DictionaryCache;
  /** What is added to a field's name to name its label. Default: `'Name'`, so `status` gets `statusName`. */
  suffix?: string;
  /** How many milliseconds pass before entries are loaded again. Default: 300,000, which is five minutes. */
  ttlMs?: number;
  /**
   * How many milliseconds a request waits for a load. After that, a response has the last known labels or null, and
   * input that needs the entries gets a 503. Default: 1000.
   */
  timeoutMs?: number;
  /** The most codes or labels in one call of a lookup. Default: 500. */
  chunkSize?: number;
  /**
   * Roughly how much memory the entries may take, in bytes or as text such as `'16mb'`. The least recently used are
   * dropped first. Default: 64 MiB.
   */
  memoryBytes?: Size;
  /**
   * Called when `source`, a lookup function or the cache fails, so that you can log it. Default: writes to standard
   * error.
   */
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
