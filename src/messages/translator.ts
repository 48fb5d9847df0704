import { check, expecting, is } from '../base/options';
import { isObject } from '../base/values';
import { en, type MessageKey } from './en';
import type { Params } from './refusal';
import { SHIPPED_KEYS, shippedText } from './shipped';

/**
 * Your texts, by language and then by key: `{ en: { 'order.gone': 'Order {id} is gone' } }`. A text may hold
 * `{placeholders}`.
 */
export type Messages = Record<string, Record<string, string>>;

const CATALOGUE = expecting(
  'an object of texts',
  (value) => isObject(value) && Object.values(value).every(is.text.test),
);

export function normalizeTag(tag: string): string {
  return tag.replaceAll('_', '-').toLowerCase();
}

export function primaryLanguage(tag: string): string {
  return normalizeTag(tag).replace(/-.*/s, '');
}

/** Fills placeholders in one pass, so that a value is never itself read as a template. */
export function fill(template: string, params: Params = {}): string {
  return template.replace(/\{(\w+)\}/g, (whole, name: string) =>
    Object.hasOwn(params, name) ? String(params[name]) : whole,
  );
}

export function inEnglish(key: MessageKey, params: Params): string {
  return fill(en[key], params);
}

export class Translator {
  private readonly catalogues = new Map<string, ReadonlyMap<string, string>>();
  private readonly keys = new Set<string>();

  constructor(
    messages: Messages,
    private readonly fallback: string,
  ) {
    for (const [locale, texts] of Object.entries(messages)) {
      check(`messages.${locale}`, texts, CATALOGUE);
      this.catalogues.set(normalizeTag(locale), new Map(Object.entries(texts)));
      for (const key of Object.keys(texts)) this.keys.add(key);
    }
  }

  /** Whether any language of the app has the key. If none has, the answer does not depend on the language. */
  defines(key: string): boolean {
    return this.keys.has(key);
  }

  ships(key: string): boolean {
    return SHIPPED_KEYS.has(key);
  }

  /** The app's text in this language. */
  custom(key: string, locale: string): string | undefined {
    const exact = this.catalogues.get(normalizeTag(locale))?.get(key);
    return exact ?? this.catalogues.get(primaryLanguage(locale))?.get(key);
  }

  /** The app's text in this language, else in its first one. */
  customOrFallback(key: string, locale: string): string | undefined {
    return this.custom(key, locale) ?? this.custom(key, this.fallback);
  }

  /** Our text in this language, where that is not English. */
  shipped(key: string, locale: string): string | undefined {
    return shippedText(key, primaryLanguage(locale));
  }
}
