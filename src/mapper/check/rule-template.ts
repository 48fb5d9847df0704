import { memo } from '../../base/values';
import type { ValidationMetadata } from '../../decorators/foreign';
import { builtInOf } from '../../decorators/library-rules';
import { fill } from '../../messages/translator';
import type { CallerContext } from '../caller';

const builtIn = new WeakMap<ValidationMetadata, boolean>();

/** The template that replaces a rule's default message in the caller's language, if there is one. */
export function ruleTemplateOf(rule: ValidationMetadata, code: string, caller: CallerContext): string | undefined {
  // An app's rule may share a name with one of class-validator's, and mean something else.
  if (!memo(builtIn, rule, () => builtInOf(rule) !== undefined)) return caller.custom(code);
  const [first, second] = rule.constraints ?? [];
  const text = caller.find(code, code === 'isLength' ? lengthKey(first, second) : code);
  const hasDate = text && (code === 'minDate' || code === 'maxDate') && text !== caller.custom(code);
  return hasDate ? withDate(text, first) : text;
}

function lengthKey(min: unknown, max: unknown): string {
  if (max === undefined || max === null) return 'minLength';
  if (min === max) return 'isLength.exact';
  return min ? 'isLength' : 'isLength.max';
}

/** As text, a date is English and in the host's zone, and a function is its source code. */
function withDate(template: string, bound: Date | (() => Date)): string | undefined {
  try {
    const iso = (typeof bound === 'function' ? bound() : bound).toISOString();
    return fill(template, { constraint1: iso.replace('T', ' ').replace(/(?:\.000)?Z$/, ' UTC') });
  } catch {
    // A bound that is no date costs the translation, not the request.
    return undefined;
  }
}
