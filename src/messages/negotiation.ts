import { LRUCache } from 'lru-cache';
import Negotiator from 'negotiator';
import { memo } from '../base/values';
import { normalizeTag, primaryLanguage } from './translator';

const HEADER_LENGTH = 256;

/** Makes the function that picks one of `locales` for an Accept-Language header. The first is the fallback. */
export function negotiating(locales: readonly string[]): (header: string | undefined) => string {
  const fallback = locales[0] as string;
  const tags = locales.map(normalizeTag);
  const chosen = new LRUCache<string, string>({ max: 200 });

  function choose(header: string): string {
    // The faint wildcard leaves out only what the client refuses with q=0.
    const allowed = new Set(negotiatorFor(header.includes('*') ? header : `${header},*;q=0.001`).languages(tags));
    const served = tags.filter((tag) => allowed.has(tag));
    for (const wanted of negotiatorFor(header).languages()) {
      const tag = wanted === '*' ? served[0] : closest(wanted, served);
      if (tag) return locales[tags.indexOf(tag)] as string;
    }
    return fallback;
  }

  return (header) => {
    if (!header) return fallback;
    const key = normalizeTag(header.slice(0, HEADER_LENGTH));
    return memo(chosen, key, () => choose(key));
  };
}

function negotiatorFor(header: string): Negotiator {
  return new Negotiator({ headers: { 'accept-language': header } });
}

function closest(wanted: string, served: readonly string[]): string | undefined {
  if (served.includes(wanted)) return wanted;
  const language = primaryLanguage(wanted);
  const related = served.filter((tag) => primaryLanguage(tag) === language);
  if (related.length < 2) return related[0];
  const script = scriptOf(wanted);
  const readable = related.filter((tag) => scriptOf(tag) === script);
  return readable.find((tag) => wanted.startsWith(`${tag}-`)) ?? readable[0] ?? related[0];
}

/** Tells `zh-HK` (traditional) from `zh-SG` (simplified). */
function scriptOf(tag: string): string | undefined {
  try {
    return new Intl.Locale(tag).maximize().script;
  } catch {
    return undefined;
  }
}
