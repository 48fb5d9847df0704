import type { Request, Response } from 'express';
import { checkOptions, DefinitionError, either, expecting, is, within } from '../../base/options';
import { isObject } from '../../base/values';
import { mediaOf } from '../../body/content';

/** What apps give `express.json()` and `express.urlencoded()`. */
export interface ParserOptions {
  /**
   * The media types that are read as JSON, beside forms; or a function that says of each request whether its body is read.
   * Default: `application/json` and any `+json`.
   */
  type?: string | readonly string[] | ((req: Request) => unknown);
  /** Sees the exact bytes, decompressed, before any hook. What it throws is a 403. */
  verify?(req: Request, res: Response, bytes: Buffer, encoding: string): void;
  /** With `false`, a JSON body may be any value, not only an object or a list. */
  strict?: boolean;
  /** With `false`, a compressed body is a 415. */
  inflate?: boolean;
  /** With `false`, the keys of a form are not nested in `req.body`, unless a `route()` binds it. */
  extended?: boolean;
}

const REPLACED = {
  limit: 'limits.bodyBytes',
  parameterLimit: 'limits.formKeys',
  depth: 'limits.depth',
  reviver: "an advice's afterBodyRead",
};

export const PARSER = expecting('an object', (options) => {
  if (!isObject(options)) return false;
  within('parser', () => {
    for (const [name, remedy] of Object.entries(REPLACED))
      if (name in options) throw new DefinitionError(`in place of ${name}, use ${remedy}`);
    checkOptions(options as ParserOptions, {
      type: either(is.name, is.names, is.function),
      verify: is.function,
      strict: is.boolean,
      inflate: is.boolean,
      extended: is.boolean,
    });
  });
  return true;
});

/** How a request's body is parsed, if it is ours to read. With `'either'`, a form may hold JSON, as curl sends it. */
export function syntaxOf(req: Request, { type }: ParserOptions): 'json' | 'form' | 'either' | undefined {
  const media = mediaOf(req.headers['content-type']);
  if (type === undefined) return media === 'json' || media === 'form' ? media : undefined;
  const isChosen = typeof type === 'function' ? type(req) : req.is([type].flat());
  if (isChosen) return media === 'form' ? 'either' : 'json';
  return media === 'form' && typeof type !== 'function' ? 'form' : undefined;
}
