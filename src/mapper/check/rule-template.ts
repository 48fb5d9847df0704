import { memo } from '../../base/values';
import type { ValidationMetadata } from '../../decorators/foreign';
import { builtInOf } from '../../decorators/library-rules';
import { fill } from '../../messages/translator';
import { localBoundOf } from '../../time/bound';
import { readIso } from '../../time/formats';
import type { CallerContext } from '../caller';

const builtIn = new WeakMap<ValidationMetadata, boolean>();

function isBuiltIn(rule: ValidationMetadata): boolean {
  return memo(builtIn, rule, () => builtInOf(rule) !== undefined);
}

/** The template that replaces a rule's default message in the caller's language, if there is one. */
export function ruleTemplateOf(
  rule: ValidationMetadata,
  code: string,
  caller: CallerContext,
  value: unknown,
): string | undefined {
  // An app's rule may share a name with one of class-validator's, and mean something else.
  if (!isBuiltIn(rule)) return caller.custom(code);
  const [first, second] = rule.constraints ?? [];
  const text = caller.find(code, code === 'isLength' ? lengthKey(first, second) : code);
  const hasDate = text && (code === 'minDate' || code === 'maxDate') && text !== caller.custom(code);
  return hasDate && !localBoundText(rule, code, caller, value) ? withDate(text, first) : text;
}

/** The bound of a local date, as it was compared: with no zone, and for a day with no time. */
export function localBoundText(
  rule: ValidationMetadata,
  code: string,
  caller: CallerContext,
  value: unknown,
): string | undefined {
  if ((code !== 'minDate' && code !== 'maxDate') || !isBuiltIn(rule)) return undefined;
  const text = [value].flat().find((item) => typeof item === 'string');
  const wall = text === undefined ? undefined : readIso(text);
  if (!wall?.hasDate || wall.offset !== undefined) return undefined;
  try {
    const bound = localBoundOf(rule.constraints?.[0], !wall.hasTime, () => caller.zone);
    return new Date(bound)
      .toISOString()
      .replace(wall.hasTime ? /(?:\.000)?Z$/ : /T.*/, '')
      .replace('T', ' ');
  } catch {
    return undefined;
  }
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
