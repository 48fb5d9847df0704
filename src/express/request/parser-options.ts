import type { Request, Response } from 'express';
import { checkOptions, DefinitionError, either, expecting, is, within } from '../../base/options';
import { isObject } from '../../base/values';
import { mediaOf } from '../../body/content';

/** What apps give `express.json()` and `express.urlencoded()`. */
export interface ParserOptions {
  /**
   * The media types that are read as JSON; forms are read as well. Or give a function that says whether to read a
   * request's body, be it JSON or a form. Default: `application/json` and any `+json` type.
   */
  type?: string | readonly string[] | ((req: Request) => unknown);
  /** Called with the body's exact bytes, decompressed, before any hook. Throw to refuse the request with a 403. */
  verify?(req: Request, res: Response, bytes: Buffer, encoding: string): void;
  /** With `false`, a JSON body may be any value, not only an object or a list. Default: `true`. */
  strict?: boolean;
  /** With `false`, a compressed body is refused with a 415. Default: `true`. */
  inflate?: boolean;
  /**
   * With `false`, a form's key such as `a[b]` stays flat in `req.body`, unless a `route()` has a `body` type. Default:
   * `true`.
   */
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
