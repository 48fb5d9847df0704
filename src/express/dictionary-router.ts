import { createHash } from 'node:crypto';
import querystring from 'node:querystring';
import type { RequestHandler } from 'express';
import { check, checkOptions, DefinitionError, is, within } from '../base/options';
import { DICTIONARY, type Dictionary, storeOf } from '../dictionary/dictionary';
import { perspectiveOf } from '../mapper/variant';
import { filtersPlain } from '../plan/layout';
import { attempt } from './attempt';
import { Exchange } from './exchange';
import { withRole } from './layers';

/** Options of `dictionaryRouter`. */
export interface DictionaryRouterOptions {
  /** The dictionaries that clients may read. Any other falls through to the 404. */
  types: readonly string[];
}

/** The types that a router serves, for OpenAPI. */
export class Listing {
  constructor(readonly types: readonly string[]) {}
}

/** Serves `GET /:type` as `[{ code, label, disabled? }]`, for the request's language and tenant, with an ETag. */
export function dictionaryRouter(dictionary: Dictionary, options: DictionaryRouterOptions): RequestHandler {
  within('dictionaryRouter()', () => {
    check('the first argument', dictionary, DICTIONARY);
    checkOptions(options, { types: is.names });
    check('types', options.types, is.names);
    const lookup = options.types.find((type) => storeOf(dictionary).isLookup(type));
    if (lookup) throw new DefinitionError(`"${lookup}" is a lookup, which cannot be listed; remove it from types`);
  });
  const types = [...options.types];

  const router: RequestHandler = function expressAdviceDictionary(req, res, next) {
    const name = querystring.unescape(req.path.replace(/^\/|\/$/g, ''));
    if ((req.method !== 'GET' && req.method !== 'HEAD') || !types.includes(name)) return next();
    const audience = Exchange.of(res)?.now().audience;
    const scope = audience?.scope;
    const send = (entries: readonly object[]) => {
      // Made from the entries alone, since an envelope may hold a timestamp or a request id.
      res.set('ETag', `W/"${createHash('sha256').update(JSON.stringify(entries)).digest('base64url').slice(0, 27)}"`);
      res.set('Cache-Control', audience?.settings.scopeOf ? 'private, no-cache' : 'no-cache');
      // Under some `transformOptions` plain objects lose their keys, and Maps do not.
      const isClosed = audience && filtersPlain(perspectiveOf(audience.settings, {}));
      res.json(isClosed ? entries.map((entry) => new Map(Object.entries(entry))) : entries);
    };
    attempt(() => dictionary.entries(name, { locale: audience?.locale, scope }), send, next);
  };
  return withRole(router, new Listing(types));
}
