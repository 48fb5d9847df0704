import type { Request } from 'express';
import Negotiator from 'negotiator';
import { quote } from '../../base/text';
import { essenceOf, type Format } from '../../formats/format';
import { Refusal } from '../../messages/refusal';

const JSON_TYPE = 'application/json';
/** All but `q`. A format has one variant, and a client that adds `charset=utf-8` still means it. */
const PARAMETERS = /;(?!\s*q\s*=)[^;,"]*(?:"[^"]*")?/gi;

/** The format of a response, by `?format=`, else `Accept`, else the default. None means JSON. */
export function responseFormatOf(req: Request, formats: readonly Format[]): Format | undefined | Refusal {
  if (formats.length === 0) return undefined;
  const names = new URLSearchParams(/\?([^#]*)/.exec(req.url)?.[1]).getAll('format').filter(Boolean);
  if (names.length > 0) {
    const name = names.join().toLowerCase();
    const choices = ['json', ...formats.map((format) => format.name)].join(', ');
    const named = formats.find((format) => format.name.toLowerCase() === name);
    return named ?? (name === 'json' ? undefined : new Refusal('format', { sent: quote(names.join()), choices }));
  }
  const preferred = formats.find((format) => format.default);
  // Among types that the client likes equally, the first wins.
  const offers = [...(preferred ? [preferred] : []), undefined, ...formats];
  const types = offers.map((format) => (format ? essenceOf(format.mediaType) : JSON_TYPE));
  const accept = req.headers.accept?.replace(PARAMETERS, '') || undefined;
  const accepted = new Negotiator({ headers: { accept } }).mediaType(types);
  return accepted ? offers[types.indexOf(accepted)] : preferred;
}
