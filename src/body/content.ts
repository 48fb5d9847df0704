import type { Limits } from '../base/limits';
import { holdsJson, type Parsed, parseJson } from '../json/parse';
import { Refusal } from '../messages/refusal';
import { detectCharset, UTF_8 } from './charset';
import { asBytes, parseForm } from './form';

export type Media = 'json' | 'form' | 'multipart' | 'other';

export interface Content extends Parsed {
  /** A form that is really JSON, as curl sends it by default. */
  readonly isMislabelled?: boolean;
}

export function mediaOf(contentType = ''): Media {
  if (/^\s*[\w.+-]+\/[\w.+-]+\+json\s*(?:[;,]|$)|^\s*application\/json\s*(?:[;,]|$)/i.test(contentType)) return 'json';
  if (/^\s*application\/x-www-form-urlencoded\s*(?:;|$)/i.test(contentType)) return 'form';
  return /^\s*multipart\//i.test(contentType) ? 'multipart' : 'other';
}

export function looksLikeJson(text: string): boolean {
  return /^\s*(?:\{\s*["']|\[\s*\{)/.test(text) || holdsJson(text);
}

/** Decodes and parses a JSON or form body. Gives no value for one that is blank. */
export function parseContent(body: Buffer, contentType: string | undefined, limits: Limits): Content {
  const label = /;\s*charset\s*=\s*["']?([^"';,]{1,40})/i.exec(contentType ?? '')?.[1]?.trim();
  const [charset, bytes] = detectCharset(body, label);
  if (mediaOf(contentType) !== 'form') {
    const text = charset.decode(bytes);
    return /\S/.test(text) ? parseJson(text, limits) : { value: undefined };
  }

  // A file that is posted whole ends in a line break, which is no part of its last value.
  const text = (charset.isWide ? asBytes(charset.decode(bytes)) : bytes.toString('latin1')).replace(/\r?\n$/, '');
  const isMislabelled = looksLikeJson(text);
  try {
    const value = parseForm(text, {
      charset: charset.isWide ? UTF_8 : charset,
      limits,
      keyLimit: 'formKeys',
      dots: false,
    });
    return { value, isMislabelled };
  } catch (error) {
    throw isMislabelled ? new Refusal('contentType.json', {}, 415) : error;
  }
}
