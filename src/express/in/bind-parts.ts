import { isDeepStrictEqual } from 'node:util';
import type { Request } from 'express';
import type { RequestPart } from '../base/errors';
import type { Limits } from '../base/limits';
import { UTF_8 } from '../body/charset';
import { asBytes, nestKeys, parseForm } from '../body/form';
import type { Binder, Input } from '../mapper/read/bind';
import { Refusal } from '../messages/refusal';
import type { Exchange } from './exchange';
import type { Intake } from './intake';

type Source = Omit<Input, 'binder'>;

export function inputOf(exchange: Exchange, binder: Binder): Input {
  const { part } = binder;
  const earlier = exchange.sources[part];
  if (earlier && part !== 'headers' && earlier.bound === exchange.req[part]) return { ...earlier.input, binder };
  try {
    return { binder, ...sourceOf(exchange, part) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.status !== 400) throw exchange.audience.errorFor(error, part);
    return { binder, parsed: error, fromText: true };
  }
}

function sourceOf({ req, mount, intake }: Exchange, part: RequestPart): Source {
  if (part === 'body') return (intake as Intake).forBinding();
  return { parsed: { value: part === 'query' ? queryOf(req, mount.settings.limits) : req[part] }, fromText: true };
}

/**
 * Express 4 and 5 parse queries differently, and both cut them short in silence, so we parse our own. But the app's own
 * parser, and what its middleware has put in `req.query`, count for more.
 */
function queryOf(req: Request, limits: Limits): unknown {
  const text = /\?([^#]*)/.exec(req.url)?.[1] ?? '';
  const hasOwnParser = typeof req.app.get('query parser') === 'function';
  const own = parseForm(/[^\0-\xff]/.test(text) ? asBytes(text) : text, {
    charset: UTF_8,
    limits,
    keyLimit: 'queryKeys',
    dots: true,
  });
  const isChanged =
    Object.hasOwn(req, 'query') && !isDeepStrictEqual(req.query, req.app.get('query parser fn')?.(text));
  return hasOwnParser || (isChanged && req.app.get('query parser')) ? nestKeys(req.query, limits, 'queryKeys') : own;
}

/** Puts a bound value where the handler looks for it. */
export function deliver(exchange: Exchange, input: Input, bound: unknown): void {
  const { part } = input.binder;
  // In Express 5 `req.query` is a getter, which cannot be assigned to.
  const property = part === 'headers' ? 'boundHeaders' : part;
  Object.defineProperty(exchange.req, property, { value: bound, writable: true, enumerable: true, configurable: true });
  exchange.sources[part] = { bound, input };
}
