import { ApiError } from '../base/errors';
import { check, checkOptions, DefinitionError, expecting, is, within } from '../base/options';
import { DICTIONARY_UNAVAILABLE } from '../messages/en';
import { type Code, type Entry, isCode } from './entries';
import { labelOf } from './labels';
import { type DictionaryOptions, resolveDictionaryOptions } from './options';
import { type Codes, PENDING, Session } from './session';
import { Store } from './store';

/** For whom labels are wanted. */
export interface LabelOptions {
  /** Default: `'en'`. */
  locale?: string | undefined;
  /** The tenant. */
  scope?: string | undefined;
}

/** What part of a type has changed. Default: all of it, for every tenant. Every language is always dropped. */
export interface InvalidateOptions {
  /** Only this tenant. */
  scope?: string | undefined;
  /** Only these codes of a lookup, and all that is known by label. A whole dictionary is always dropped whole. */
  codes?: readonly Code[] | undefined;
}

/** Counts since the dictionary was made, and its present state. */
export interface DictionaryStats {
  /** Dictionaries, and codes and labels of lookups, that a request found in memory. */
  memoryHits: number;
  /** Dictionaries, and codes and labels of lookups, that were found in the shared cache. */
  cacheHits: number;
  /** Calls of the source and of lookups. */
  sourceLoads: number;
  /** Such calls that failed or timed out. */
  sourceErrors: number;
  /** How often the cache, or the subscription to it, went down. */
  cacheErrors: number;
  /** Invalidations from this instance and from others. */
  invalidations: number;
  /** Dictionaries, and codes and labels of lookups, in memory. */
  size: number;
  /** An estimate of the memory that they take. */
  bytes: number;
  /** `'down'` while the cache is bypassed or invalidations cannot arrive. */
  cache: 'none' | 'up' | 'down';
}

/** Labels for codes, from memory, a shared cache and a source. */
export interface Dictionary {
  /** The label of a code, or null if it is unknown or cannot be had. */
  label(type: string, code: Code | null | undefined, options?: LabelOptions): Promise<string | null>;
  /** A whole dictionary, the last known if need be. Rejects with a 503 `ApiError` if none is known. */
  entries(type: string, options?: LabelOptions): Promise<Entry[]>;
  /** Drops a type on every instance. Call it after the change is committed. A dead cache does not make it reject. */
  invalidate(type: string, options?: InvalidateOptions): Promise<void>;
  stats(): DictionaryStats;
  /** Ends the subscription and any load. The Redis client stays open, because it is yours. */
  close(): Promise<void>;
}

const stores = new WeakMap<object, Store>();

export const DICTIONARY = expecting('what createDictionary() returns', (value) => stores.has(value as object));

export function storeOf(dictionary: Dictionary): Store {
  return stores.get(dictionary) as Store;
}

/** Makes the dictionary that `@Dict` fields are labelled from. */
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
