import { ApiError } from '../base/errors';
import { check, checkOptions, DefinitionError, expecting, is, within } from '../base/options';
import { DICTIONARY_UNAVAILABLE } from '../messages/en';
import { type Code, type Entry, isCode } from './entries';
import { labelOf } from './labels';
import { type DictionaryOptions, resolveDictionaryOptions } from './options';
import { type Codes, PENDING, Session } from './session';
import { Store } from './store';

/** Options of a dictionary's `label` and `entries`. */
export interface LabelOptions {
  /** The language of the labels. Default: `'en'`. */
  locale?: string | undefined;
  /** The tenant whose labels are wanted. Default: no tenant. */
  scope?: string | undefined;
}

/**
 * Options of a dictionary's `invalidate`, which narrow what is dropped. Without them, the whole type is dropped for
 * every tenant. Labels are dropped in all languages either way.
 */
export interface InvalidateOptions {
  /** Drops only this tenant's entries. Default: those of every tenant. */
  scope?: string | undefined;
  /**
   * For a type in `lookups`: drops only these codes, and all that `lookupsByLabel` has answered. A type that `source`
   * loads is still dropped whole. Default: every code.
   */
  codes?: readonly Code[] | undefined;
}

/**
 * What a dictionary's `stats()` returns, for monitoring: counts since the dictionary was made, and its present state.
 */
export interface DictionaryStats {
  /** How often a type, or a code or label of a lookup, was found in this process's memory. */
  memoryHits: number;
  /** How often a type, or a code or label of a lookup, was found in the shared cache. */
  cacheHits: number;
  /** How often `source` or a lookup function was called. */
  sourceLoads: number;
  /** How many calls of `source` or a lookup function failed or timed out. */
  sourceErrors: number;
  /** How often the cache, or the subscription to it, went down. */
  cacheErrors: number;
  /** How many invalidations there were, from this instance and from others. */
  invalidations: number;
  /** How many types, and codes and labels of lookups, are in memory now. */
  size: number;
  /** An estimate of the memory that the entries take, in bytes. */
  bytes: number;
  /**
   * The state of the shared cache: `'none'` if there is no cache, and `'down'` while it is bypassed or invalidations
   * cannot arrive.
   */
  cache: 'none' | 'up' | 'down';
}

/**
 * Loads and caches the labels of codes, such as "Germany" for `DE`. A `type` names one list of codes, such as
 * `'country'`. `createDictionary` makes a dictionary.
 */
export interface Dictionary {
  /** Gives the label of a code, or `null` if the code is unknown or its label cannot be loaded. */
  label(type: string, code: Code | null | undefined, options?: LabelOptions): Promise<string | null>;
  /**
   * Gives all entries of a type that `source` loads. If loading fails, it gives the last known entries, or rejects with
   * a 503 `ApiError` if there are none. A type in `lookups` cannot be listed.
   */
  entries(type: string, options?: LabelOptions): Promise<Entry[]>;
  /**
   * Drops the cached labels of a type, on every instance that shares the cache. Call it after your change is committed.
   * It resolves even if the cache is down.
   */
  invalidate(type: string, options?: InvalidateOptions): Promise<void>;
  /** Gives counts of hits, loads and errors, and the state of the cache, for monitoring. */
  stats(): DictionaryStats;
  /**
   * Ends the subscription to the cache, and aborts running loads. Call it at shutdown. Your own Redis client stays
   * open.
   */
  close(): Promise<void>;
}

const stores = new WeakMap<object, Store>();

export const DICTIONARY = expecting('what createDictionary() returns', (value) => stores.has(value as object));

export function storeOf(dictionary: Dictionary): Store {
  return stores.get(dictionary) as Store;
}

/**
 * Makes a dictionary, which loads and caches the labels for fields such as `@Dict('country')`. Give it a `source`,
 * `lookups` or both, and pass it to `advice()` or `createMapper()` as the `dictionary` option.
 *
 * @example
 * `class Address { @Dict('country') country = 'DE' }`
 * ```ts
 * const dictionary = createDictionary({ source: async (type) => [{ code: 'DE', label: 'Germany' }] });
 * await createMapper({ dictionary }).write(new Address()); // => { country: 'DE', countryName: 'Germany' }
 * ```
 */
export function createDictionary(options: DictionaryOptions): Dictionary {
  const store = new Store(within('createDictionary()', () => resolveDictionaryOptions(options)));

  async function consult<T>(
    type: string,
    { locale = 'en', scope }: LabelOptions,
    ask: (codes: Codes) => T | typeof PENDING,
  ): Promise<T> {
    const session = new Session(store, locale, scope);
    let answer = ask(session.codes(type));
    if (answer === PENDING) {
      await session.load();
      answer = ask(session.codes(type));
    }
    session.refresh();
    return answer as T;
  }

  const dictionary: Dictionary = {
    label: (type, code, options = {}) =>
      consult(type, options, (codes) => labelOf(code, codes, { separator: ',' }) as string | null),

    async entries(type, options = {}) {
      if (store.isLookup(type)) throw new DefinitionError(`"${type}" is a lookup, which cannot be listed`, 'entries()');
      return consult(type, options, (codes) => {
        const table = codes.all();
        if (table === PENDING) return table;
        if (table.size === 0 && !codes.isSure('')) throw new ApiError(503, DICTIONARY_UNAVAILABLE);
        return Array.from(table.values(), (entry) => ({
          ...entry,
          ...(entry.extra && { extra: structuredClone(entry.extra) }),
        }));
      });
    },

    async invalidate(type, options = {}) {
      within('invalidate()', () => {
        check('the type', type, is.name);
        checkOptions(options, {
          scope: is.text,
          codes: expecting('a list of codes', (value) => Array.isArray(value) && value.every(isCode)),
        });
      });
      await store.invalidate({ type, scope: options.scope, codes: options.codes?.map(String) });
    },

    stats() {
      const { counts, memory, link } = store;
      const cache = link ? (link.isUp && link.isListening ? 'up' : 'down') : 'none';
      return { ...counts, size: memory.size, bytes: memory.bytes, cache };
    },

    close: () => store.close(),
  };
  stores.set(dictionary, store);
  return dictionary;
}
