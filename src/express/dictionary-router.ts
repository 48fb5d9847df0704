import { createHash } from 'node:crypto';
import querystring from 'node:querystring';
import type { RequestHandler } from 'express';
import { check, checkOptions, DefinitionError, is, within } from '../base/options';
import { andThen, isPlainObject } from '../base/values';
import { DICTIONARY, type Dictionary, storeOf } from '../dictionary/dictionary';
import type { Entry } from '../dictionary/entries';
import { perspectiveOf } from '../mapper/variant';
import { filtersPlain } from '../plan/layout';
import { attempt } from './attempt';
import { Exchange } from './exchange';
import { withRole } from './layers';

/** Options of `dictionaryRouter`. */
export interface DictionaryRouterOptions {
  /** The dictionary types that clients may read. A request for any other type is passed on, usually to a 404. */
  types: readonly string[];
  /**
   * Turns an entry into the item that your front end expects. Return `undefined` to leave the entry out. Default:
   * entries are sent as they are.
   */
  map?: (entry: Entry) => unknown;
}

/** The types that a router serves, for OpenAPI. */
export class Listing {
  constructor(
    readonly types: readonly string[],
    readonly isMapped: boolean,
  ) {}
}

/**
 * Makes a middleware that serves a dictionary's entries, as for a front end's drop-downs. `GET /:type` answers with
 * `[{ code, label, disabled?, extra? }]` as its data, in the request's language, for its tenant and with an ETag.
 *
 * @example
 * ```ts
 * // Serves GET /dictionaries/country
 * app.use('/dictionaries', dictionaryRouter(dictionary, { types: ['country'] }));
 * ```
 */
export function dictionaryRouter(dictionary: Dictionary, options: DictionaryRouterOptions): RequestHandler {
  within('dictionaryRouter()', () => {
    check('the first argument', dictionary, DICTIONARY);
    checkOptions(options, { types: is.names, map: is.function });
    check('types', options.types, is.names);
    const lookup = options.types.find((type) => storeOf(dictionary).isLookup(type));
    if (lookup) throw new DefinitionError(`"${lookup}" is a lookup, which cannot be listed; remove it from types`);
  });
  const types = [...options.types];
  const { map } = options;
  if (map) for (const type of types) storeOf(dictionary).needExtra(type);

  const router: RequestHandler = function expressAdviceDictionary(req, res, next) {
    const name = querystring.unescape(req.path.replace(/^\/|\/$/g, ''));
    if ((req.method !== 'GET' && req.method !== 'HEAD') || !types.includes(name)) return next();
    const caller = Exchange.of(res)?.now().caller;
    const scope = caller?.scope;
    const send = (entries: readonly Entry[]) => {
      const items = map ? entries.map((entry) => map(entry)).filter((item) => item !== undefined) : entries;
      const text = JSON.stringify(items, (_, value) => (typeof value === 'bigint' ? String(value) : value));
      // Made from the entries alone, since an envelope may hold a timestamp or a request id.
      res.set('ETag', `W/"${createHash('sha256').update(text).digest('base64url').slice(0, 27)}"`);
      res.set('Cache-Control', caller?.settings.scopeOf ? 'private, no-cache' : 'no-cache');
      // Under some `transformOptions` plain objects lose their keys, and Maps do not.
      const isClosed = caller && filtersPlain(perspectiveOf(caller.settings, {}));
      res.json(isClosed ? asMaps(items) : items);
    };
    attempt(
      () => andThen(dictionary.entries(name, { locale: caller?.locale, scope }), send),
      () => {},
      next,
    );
  };
  return withRole(router, new Listing(types, map !== undefined));
}

function asMaps(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asMaps);
  return isPlainObject(value) ? new Map(Object.entries(value).map(([key, member]) => [key, asMaps(member)])) : value;
}
