import { memo } from '../base/values';
import type { Warn } from '../base/warnings';
import { intendedKey } from './misspellings';
import { LANGUAGES } from './shipped';
import { type Messages, normalizeTag, primaryLanguage } from './translator';

// Nested mounts resolve the same option objects again in each combination, so what was said is kept by their identity.
const reviewed = new WeakSet<Messages>();
const reportedLocales = new WeakMap<readonly string[], Set<string>>();

/** The tags that have texts in any `messages` so far. A mount cannot see the mounts that it will inherit from. */
const tagsElsewhere = new Set<string>();

/** Reports keys that look like ours but are not, and locales that nothing is written in. `isTaken` knows the app's own keys. */
export function reviewMessages(
  locales: readonly string[],
  messages: Messages | undefined,
  warn: Warn,
  isTaken: (key: string) => boolean,
): void {
  if (!messages) {
    // The mount around a router is often made after the router's own.
    if (!locales.every(isShipped)) queueMicrotask(() => reportLocales(locales, tagsElsewhere, warn));
    return;
  }
  const written = Object.entries(messages).filter(([, texts]) => Object.keys(texts).length > 0);
  const tags = new Set(written.map(([tag]) => normalizeTag(tag)));
  for (const tag of tags) tagsElsewhere.add(tag);
  reportLocales(locales, tags, warn);
  if (!reviewed.has(messages)) reportKeys(messages, warn, isTaken);
  reviewed.add(messages);
}

function isShipped(locale: string): boolean {
  const language = primaryLanguage(locale);
  return language === 'en' || LANGUAGES.has(language);
}

function reportLocales(locales: readonly string[], tags: ReadonlySet<string>, warn: Warn): void {
  for (const locale of locales) {
    const language = primaryLanguage(locale);
    if (isShipped(locale) || tags.has(normalizeTag(locale)) || tags.has(language)) continue;
    const reported = memo(reportedLocales, locales, () => new Set<string>());
    if (reported.has(locale)) continue;
    reported.add(locale);
    warn(
      `locales has "${locale}", but there are no texts for it, so its users get messages in another language; ` +
        `add texts under messages.${language}, or use a built-in language (en, ${[...LANGUAGES.keys()].join(', ')})`,
    );
  }
}

function reportKeys(messages: Messages, warn: Warn, isTaken: (key: string) => boolean): void {
  const slips = new Map<string, { intended: string; tags: string[] }>();
  for (const [tag, texts] of Object.entries(messages)) {
    for (const key of Object.keys(texts)) {
      const intended = intendedKey(key, texts);
      if (intended && !isTaken(key)) memo(slips, key, () => ({ intended, tags: [] as string[] })).tags.push(tag);
    }
  }
  for (const [key, { intended, tags }] of slips) {
    warn(
      `The key "${key}" in messages (${tags.join(', ')}) replaces no built-in message; ` +
        `if you meant "${intended}", rename it`,
    );
  }
}
