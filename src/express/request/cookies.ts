import { parseCookie } from 'cookie';
import type { Request } from 'express';
import type { Limits } from '../../base/limits';
import { type Parsed, parseJson } from '../../json/parse';
import { Refusal } from '../../messages/refusal';

/** A request's cookies by name. `res.cookie()` writes an object or a list as `j:` and its JSON. */
export function cookiesOf({ headers }: Request, limits: Limits): Parsed {
  const cookies = parseCookie(headers.cookie ?? '', { decode: decodeCookie });
  const entries = Object.entries(cookies).map(([name, text = '']) => ({ name, text, json: jsonIn(text, limits) }));
  if (entries.every(({ json }) => json === undefined)) return { value: cookies };
  // Parsed as one document, long numbers keep their digits.
  const members = entries.map(({ name, text, json }) => `${JSON.stringify(name)}:${json ?? JSON.stringify(text)}`);
  return parseJson(`{${members.join()}}`, limits);
}

/** What is no JSON after all stays text, since it may be another program's cookie. */
function jsonIn(text: string, limits: Limits): string | undefined {
  if (!/^j:[[{]/.test(text)) return undefined;
  try {
    parseJson(text.slice(2), { ...limits, depth: limits.depth - 1 });
    return text.slice(2);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/** As cookie-parser does it: quotes around a value are no part of it, and a `%` that encodes nothing stays. */
function decodeCookie(sent: string): string {
  const value = /^".*"$/.test(sent) ? sent.slice(1, -1) : sent;
  try {
    return value.includes('%') ? decodeURIComponent(value) : value;
  } catch {
    return value;
  }
}
