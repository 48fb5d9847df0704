import type { Fields } from '../../base/values';
import { classlessWarning, holdsChild, isClassless } from '../../plan/classless';
import { isRequired, makerOf, originalDefaultOf } from '../../plan/instances';
import { hasExcludedPrefix, type Layout } from '../../plan/layout';
import { rulesOf } from '../../plan/rules';
import { ruledClassIn } from '../../plan/unchecked';
import { isBound, knownKeys, spellingsOf } from './keys';
import type { ReadVariant } from './readers';
import type { ReadRun } from './run';

// Mistakes in an input class that look like a correct class until a request shows the difference.

type Watcher = (source: Fields, target: Fields, run: ReadRun) => void;

/**
 * Makes a reader of objects report them. For a class that can have none, it gives the very same reader.
 * `tag` is the key that chose the class as a subtype.
 */
export function reportingOversights(
  layout: Layout,
  variant: ReadVariant,
  tag: string | undefined,
  read: (source: Fields, run: ReadRun) => Fields,
): typeof read {
  const watchers = [
    ...untypedText(layout, variant),
    ...classlessChildren(layout, variant),
    ...undecoratedFields(layout, variant, tag),
    ...absentParams(layout, variant),
  ];
  if (watchers.length === 0) return read;
  return (source, run) => {
    const target = read(source, run);
    for (const watch of watchers) watch(source, target, run);
    return target;
  };
}

const SAYS_NO_TYPE = /^(?:isDefined|isNotEmpty)$/;

/** A field of no known type keeps its text, which is right for a string. A default value, or `"false"`, shows that it is none. */
function untypedText({ plan, members }: Layout, { validator }: ReadVariant): Watcher[] {
  const suspects = members.flatMap((member) => {
    const { shape, emitted = Object, transforms, dicts, property } = member.field;
    const isUntyped =
      shape.is === 'any' &&
      emitted === Object &&
      transforms.input.length === 0 &&
      !dicts &&
      rulesOf(member.field).constraints.every(({ name = '' }) => SAYS_NO_TYPE.test(name));
    if (!isUntyped || !isBound(member, validator)) return [];
    const initial = typeof originalDefaultOf(plan, member.field);
    if (initial === 'string') return [];
    const remedy = initial === 'number' ? '@AsInt() or @AsNumber()' : '@AsBoolean()';
    return {
      property,
      isNeverText: initial === 'number' || initial === 'boolean',
      message: `${plan.name}.${property} has no known type, so the handler gets text; add ${remedy}, or @AsString() if text is meant`,
    };
  });
  const watch: Watcher = (_, target, run) => {
    if (!run.fromText) return;
    for (const { property, isNeverText, message } of suspects) {
      const value = target[property];
      if (isNeverText ? typeof value === 'string' : value === 'true' || value === 'false') run.caller.warn(message);
    }
  };
  return suspects.length > 0 ? [watch] : [];
}

/** A class with rules that TypeScript has recorded is reported at start-up instead. */
function classlessChildren({ plan, members }: Layout, { validator }: ReadVariant): Watcher[] {
  return members
    .filter((member) => isBound(member, validator) && isClassless(plan, member.field, 'input'))
    .filter(({ field }) => !ruledClassIn(field))
    .map(({ field, name }) => {
      const message = classlessWarning(plan, field, 'it is not checked');
      return (source, target, run) => {
        if (holdsChild(target[field.property]) && source[name] !== undefined) run.caller.warn(message);
      };
    });
}

/** A property without a decorator may be the server's to fill, so it is reported only when a client sends it. */
function undecoratedFields(layout: Layout, variant: ReadVariant, tag: string | undefined): Watcher[] {
  const { plan, byProperty, rename } = layout;
  const { unknownFields, validator, part } = variant;
  // Under these, the app has said itself what becomes of a field without a decorator.
  if (!plan.type || unknownFields !== 'strip' || validator.whitelist || layout.dropsUndeclared) return [];
  const { blank } = makerOf(plan);
  const known = knownKeys(layout, part);
  const lost = Object.keys(blank)
    .filter((property) => !byProperty.has(property) && !plan.omitted?.has(property))
    .filter((property) => typeof blank[property] !== 'function' && !hasExcludedPrefix(property, variant))
    .map((property) => ({ property, key: part === 'headers' ? property.toLowerCase() : rename(property) }))
    .filter(({ key }) => !known.has(key) && key !== tag);
  if (lost.length > 0)
    return lost.map(({ property, key }) => {
      const message = `${plan.name}.${property} was sent but is dropped, because it has no decorator; add one such as @AsString(), or @Exclude({ toClassOnly: true }) if clients must not set it`;
      return (source, _, run) => {
        if (Object.hasOwn(source, key)) run.caller.warn(message);
      };
    });
  // Without `useDefineForClassFields`, a field that has neither a decorator nor a default leaves no trace.
  if (plan.fields.length > 0 || plan.omitted?.size) return [];
  const message = `${plan.name} declares no field, so all that is sent is dropped; give each field a decorator, such as @AsString()`;
  return [
    (source, _, run) => {
      if (Object.keys(source).some((key) => key !== tag)) run.caller.warn(message);
    },
  ];
}

/** No client can supply a parameter that the path does not have. */
function absentParams({ plan, members }: Layout, { part, validator }: ReadVariant): Watcher[] {
  if (part !== 'params') return [];
  return members
    .filter((member) => isBound(member, validator) && !member.unwrapped && isRequired(plan, member.field, validator))
    .map((member) => {
      const { property } = member.field;
      const names = spellingsOf(member, part);
      return (source, target, run) => {
        if (target[property] !== undefined || names.some((name) => source[name] !== undefined)) return;
        const path: unknown = run.caller.req?.route?.path;
        // An optional part of the path was left out.
        if (typeof path !== 'string' || path.match(/(?<=[:*]"?)[\w$]+/g)?.some((name) => names.includes(name))) return;
        run.caller.warn(
          `${plan.name}.${property} is required in params, but the path ${path} has no :${property}; give both one name, or if a parent's path has it, make the router with { mergeParams: true }`,
        );
      };
    });
}
