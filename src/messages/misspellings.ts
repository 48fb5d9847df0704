import * as classValidator from 'class-validator';
import { RULES } from './catalogue';
import { en } from './en';
import { SHIPPED_KEYS } from './shipped';

/*
 * Most keys of `messages` are the app's own: titles, labels and error codes such as `Date`, `file.blocked` or `REQUIRED`.
 * Being close to one of ours is not enough. The difference must be a slip of the fingers, or the text must be written
 * for our placeholders.
 */

/** Shorter keys are a slip away from too many words. */
const SHORTEST = 6;

/** class-validator exports the name of each rule as a constant. */
const RULE_NAMES = new Set([
  ...RULES,
  ...Object.values<unknown>(classValidator).filter((value) => typeof value === 'string'),
]);
const KNOWN_KEYS = new Set([...SHIPPED_KEYS, ...RULE_NAMES]);

/** The key of ours that a key in one language's `texts` was meant to be, if that is all but certain. */
export function intendedKey(key: string, texts: Record<string, string>): string | undefined {
  if (KNOWN_KEYS.has(key) || key === key.toUpperCase()) return undefined;
  const used = placeholdersOf(texts[key] as string);
  for (const known of KNOWN_KEYS) {
    if (Math.abs(known.length - key.length) > 2 || Object.hasOwn(texts, known)) continue;
    const isMeant = RULE_NAMES.has(known) ? meansRule(key, known, used) : meansMessage(key, known, used);
    if (isMeant) return known;
  }
  return undefined;
}

/** The names of rules are too alike to allow for a wrong letter: `isInn` is a tax number, not `isInt`. */
function meansRule(key: string, rule: string, used: readonly string[]): boolean {
  const hasConstraint = used.some((name) => name.startsWith('constraint'));
  const [given, wanted] = [key.toLowerCase().replace(/[_-]/g, ''), rule.toLowerCase()];
  if (hasConstraint && (given === wanted || `is${given}` === wanted)) return true;
  return (key.toLowerCase() === wanted && (rule.startsWith('is') || used.includes('field'))) || isSlip(key, rule);
}

function meansMessage(key: string, known: string, used: readonly string[]): boolean {
  if (isSlip(key, known)) return true;
  if (used.length === 0 || known.length < SHORTEST || !Object.hasOwn(en, known)) return false;
  const text = en[known as keyof typeof en];
  const fits = used.every((name) => text.includes(`{${name}}`) || (name === 'value' && text.includes('{field}')));
  const [given, wanted] = differenceOf(key.toLowerCase(), known.toLowerCase());
  return fits && given.length <= 1 && wanted.length <= 1;
}

/** Two letters swapped, one doubled, or one left out inside a word. These seldom make another word. */
function isSlip(key: string, known: string): boolean {
  if (known.length < SHORTEST || key[0] !== known[0]) return false;
  const [given, wanted, at] = differenceOf(key, known);
  if (given.length === 2) return wanted === `${given[1]}${given[0]}`;
  if (wanted === '') return given === key[at - 1];
  return given === '' && /^[a-zA-Z][a-z]{2}$/.test(known.slice(at - 1, at + 2)) && wanted.length === 1;
}

/** What is left of two texts without their common start and end, and where that is. */
function differenceOf(left: string, right: string): [string, string, number] {
  const shared = Math.min(left.length, right.length);
  let start = 0;
  while (start < shared && left[start] === right[start]) start++;
  let end = 0;
  while (end < shared - start && left.at(-1 - end) === right.at(-1 - end)) end++;
  return [left.slice(start, left.length - end), right.slice(start, right.length - end), start];
}

function placeholdersOf(text: string): string[] {
  return Array.from(text.matchAll(/\{(\w+)\}/g), ([, name]) => name as string);
}
