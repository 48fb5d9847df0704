import { memo } from '../base/values';
import { type Catalogue, RULE_VARIANTS, RULES, SENTENCES } from './catalogue';
import { de } from './de';
import { en } from './en';
import { es } from './es';
import { fr } from './fr';
import { ja } from './ja';
import { pt } from './pt';
import { zh } from './zh';

/** Plain imports, so that every bundler finds them. Functions, so that the texts of an unused language are never built. */
export const LANGUAGES: ReadonlyMap<string, () => Catalogue> = new Map(Object.entries({ de, es, fr, ja, pt, zh }));

export const SHIPPED_KEYS: ReadonlySet<string> = new Set([
  ...Object.keys(en),
  ...SENTENCES,
  ...RULES,
  ...RULE_VARIANTS,
]);

const built = new Map<string, ReadonlyMap<string, string>>();

/** Our text in a language such as `de`. English has none here. */
export function shippedText(key: string, language: string): string | undefined {
  const build = LANGUAGES.get(language);
  return build && memo(built, language, () => new Map(Object.entries(build()))).get(key);
}

export function isShippedSentence(text: string): boolean {
  return (SENTENCES as readonly string[]).includes(text);
}
