import type { ValidationArguments } from 'class-validator';
import { HIDDEN, shorten } from '../../base/text';
import { isBytes, isDate, isMap, isPlainObject, isSet } from '../../base/values';
import type { ValidationMetadata } from '../../decorators/foreign';
import { fill } from '../../messages/translator';
import type { CallerContext } from '../caller';
import type { FieldName } from '../read/field-names';
import { localBoundText, ruleTemplateOf } from './rule-template';

const TOKEN = /\$(constraint\d+|value|property|target)|\{(constraint\d+|value|field)\}/g;

export interface BrokenRule {
  readonly rule: ValidationMetadata;
  readonly code: string;
  readonly args: ValidationArguments;
  /** The property's name by the naming in force. */
  readonly property: string;
  defaultMessage(args: ValidationArguments): string | undefined;
}

/** class-validator's message for a broken rule. The client's text in it is shortened, and is never a template. */
export function wordRule(broken: BrokenRule, caller: CallerContext, name: FieldName, secret: boolean): string {
  const { rule, args } = broken;
  const { message } = rule;
  const { translated, field } = translationOf(broken, caller, name.text);
  const { value } = args;
  const echo = typeof value === 'object' || value === undefined ? undefined : secret ? HIDDEN : shorten(String(value));
  const tokens: Record<string, string | undefined> = {
    value: echo,
    // A default message must say which of several fields is meant. The app's own was written around one field's name.
    property: (message ? name.title : name.hasTitles ? field : undefined) ?? broken.property,
    target: args.targetName,
    field,
  };
  if (Array.isArray(args.constraints)) {
    args.constraints.forEach((constraint, index) => {
      tokens[`constraint${index + 1}`] = constraintText(constraint);
    });
  }
  tokens.constraint1 = localBoundText(rule, broken.code, caller, value) ?? tokens.constraint1;
  const expand = (template: string, braces: boolean) =>
    template.replace(
      TOKEN,
      (token, dollar?: string, brace?: string) =>
        (dollar ? tokens[dollar] : braces ? tokens[brace as string] : token) ?? token,
    );

  if (translated) return expand(translated, true);
  if (message && typeof message === 'string') return expand(message, false);

  const make = typeof message === 'function' ? message : broken.defaultMessage;
  const isHiddenObject = secret && typeof value === 'object' && value !== null;
  // A message may print a list or a map in any way, so what it prints cannot be cut out afterwards. It is not shown the value.
  const text = attempt(() => make(isHiddenObject ? withValue(args, hiddenCopyOf(value)) : args));
  if (!text) return caller.say('invalid', { field });
  if (isHiddenObject) return expand(text, false);
  // A message function may have put the value into its text. That part is cut out, and the rest expanded around it.
  const echoed = textsIn(value).filter(
    (part) => (secret || part !== shorten(part) || part.includes('$')) && text.includes(part),
  );
  if (echoed.length === 0 || attempt(() => make(withValue(args, standIn(value)))) === text) return expand(text, false);
  return spliceOut(
    text,
    echoed,
    (part) => (secret ? HIDDEN : shorten(part)),
    (rest) => expand(rest, false),
  );
}

/** The text that `messages` or our languages have for a rule, and what that text is to call the field. */
function translationOf({ rule, code, args }: BrokenRule, caller: CallerContext, field: string) {
  const { message, each } = rule;
  if (message) return { translated: typeof message === 'string' && caller.custom(message), field };
  const translated = ruleTemplateOf(rule, code, caller, args.value);
  if (!each || !translated) return { translated, field };
  // A rule's text speaks of one value, so it serves for a list only in a language that can say "each value in".
  const ofEach = caller.find('each');
  // An app may have a label `each` that has nothing to do with lists.
  return ofEach?.includes('{field}')
    ? { translated, field: fill(ofEach, { field }) }
    : { translated: undefined, field };
}

/** The arguments with another value, in both places where a message function can read it. */
function withValue(args: ValidationArguments, value: unknown): ValidationArguments {
  const object: object = Object.create(Object.getPrototypeOf(args.object), {
    ...Object.getOwnPropertyDescriptors(args.object),
    [args.property]: { value, enumerable: true },
  });
  return { ...args, value, object };
}

/** A value of the same shape and size, with `***` for all that the client chose. A class's field names are not the client's. */
function hiddenCopyOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || isDate(value) || isBytes(value)) return HIDDEN;
  if (Array.isArray(value)) return value.map(hiddenCopyOf);
  // Keys that are all the same would make one entry of many.
  const keyAt = (index: number) => (index === 0 ? HIDDEN : `${HIDDEN}${index + 1}`);
  const hideEntries = (items: unknown[]) => items.map((item, index) => [keyAt(index), hiddenCopyOf(item)] as const);
  if (isSet(value)) return new Set(Array.from(value, (_, index) => keyAt(index)));
  if (isMap(value)) return new Map(hideEntries([...value.values()]));
  if (isPlainObject(value)) return Object.fromEntries(hideEntries(Object.values(value)));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, hiddenCopyOf(item)]));
}

function spliceOut(
  text: string,
  parts: readonly string[],
  show: (part: string) => string,
  expand: (rest: string) => string,
): string {
  const [part, ...others] = parts;
  if (part === undefined) return expand(text);
  return text
    .split(part)
    .map((rest) => spliceOut(rest, others, show, expand))
    .join(show(part));
}

/** How a value may appear in a message: whole, as JSON, or by its first few members. */
function textsIn(value: unknown): string[] {
  const members = typeof value === 'object' && value !== null ? Object.values(value).slice(0, 20) : [];
  const texts = [
    attempt(() => JSON.stringify(value)),
    attempt(() => String(value)),
    ...members.filter((member) => typeof member === 'string'),
  ];
  return texts.filter((text): text is string => Boolean(text));
}

/** A value of the same size without the client's text. A message that is the same for it did not echo anything. */
function standIn(value: unknown): unknown {
  if (typeof value === 'string') return '\0'.repeat(value.length);
  return Array.isArray(value) ? value.map(() => null) : typeof value === 'number' ? Number.NaN : undefined;
}

function constraintText(constraint: unknown): string {
  if (Array.isArray(constraint)) return constraint.join(', ');
  return attempt(() => (typeof constraint === 'symbol' ? constraint.description : String(constraint))) ?? '';
}

/** A message function that throws costs its wording, not the request. */
function attempt(make: () => unknown): string | undefined {
  try {
    const text = make();
    return typeof text === 'string' ? text : undefined;
  } catch {
    return undefined;
  }
}
