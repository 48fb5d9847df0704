import { isDeepStrictEqual } from 'node:util';
import type { Limits } from '../base/limits';
import { isPlainObject } from '../base/values';
import { holdsJson, type Parsed, parseJson } from '../json/parse';
import { Refusal } from '../messages/refusal';
import { detectCharset, UTF_8 } from './charset';
import { asBytes, parseForm, parseLikeExpress } from './form';

export type Media = 'json' | 'form' | 'multipart' | 'other';

export interface Content extends Parsed {
  /** A form that is really JSON, as curl sends it by default. */
  readonly isMislabelled?: boolean;
  readonly isJson?: boolean;
  /** Gives a form, as it is by then, the indexes that its usual shape has lost, as in `prices[7]`. */
  readonly withIndexes?: (fields: unknown) => unknown;
}

export function mediaOf(contentType = ''): Media {
  if (/^\s*[\w.+-]+\/[\w.+-]+\+json\s*(?:[;,]|$)|^\s*application\/json\s*(?:[;,]|$)/i.test(contentType)) return 'json';
  if (/^\s*application\/x-www-form-urlencoded\s*(?:;|$)/i.test(contentType)) return 'form';
  return /^\s*multipart\//i.test(contentType) ? 'multipart' : 'other';
}

export function looksLikeJson(text: string): boolean {
  return /^\s*(?:\{\s*["']|\[\s*\{)/.test(text) || holdsJson(text);
}

export function charsetLabelOf(contentType = ''): string | undefined {
  return /;\s*charset\s*=\s*["']?([^"';,]{1,40})/i.exec(contentType)?.[1]?.trim();
}

/** Decodes and parses a JSON or form body. Gives no value for one that is empty. */
export function parseContent(
  body: Buffer,
  contentType: string | undefined,
  syntax: 'json' | 'form' | 'either',
  { limits, extended = true }: { limits: Limits; extended?: boolean | undefined },
): Content {
  const [charset, bytes] = detectCharset(body, charsetLabelOf(contentType));
  function asJson(): Content {
    const text = charset.decode(bytes);
    if (/^\s+$/.test(text)) throw new Refusal('required.body');
    // The parsed value is the holder of its own digits, so it must stay the same object.
    return text !== '' ? Object.assign(parseJson(text, limits), { isJson: true }) : { value: undefined };
  }
  if (syntax === 'json') return asJson();

  // A file that is posted whole ends in a line break, which is no part of its last value.
  const text = (charset.isWide ? asBytes(charset.decode(bytes)) : bytes.toString('latin1')).replace(/\r?\n$/, '');
  const isMislabelled = looksLikeJson(text);
  if (isMislabelled && syntax === 'either') return asJson();
  const form = { charset: charset.isWide ? UTF_8 : charset, limits, keyLimit: 'formKeys', dots: false } as const;

  function withIndexes(fields: unknown): unknown {
    if (!extended || !isPlainObject(fields) || !/[[\]]|%5b/i.test(text)) return fields;
    const [usual, exact] = [parseLikeExpress(text, form, true), parseForm(text, form)];
    const isUntouched = (key: string) => Object.hasOwn(exact, key) && isDeepStrictEqual(fields[key], usual[key]);
    return Object.fromEntries(
      Object.entries(fields).map(([key, value]) => [key, isUntouched(key) ? exact[key] : value]),
    );
  }

  try {
    return { value: parseLikeExpress(text, form, extended), isMislabelled, withIndexes };
  } catch (error) {
    throw isMislabelled ? new Refusal('contentType.json', {}, 415) : error;
  }
}
