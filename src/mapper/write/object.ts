import { HIDDEN } from '../../base/text';
import { type Fields, isPlainObject, memo, setOwn } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import { flatMembers, hasExcludedPrefix, inclusionOf, type Layout, type Member, namesOf } from '../../plan/layout';
import { ANY, plansIn, type Shape } from '../../plan/model';
import { type WriteStep, writeLoop } from '../unroll';
import { guardOf, memberAt, storedKeys } from './backing';
import { declaredWriter } from './declared';
import { blame } from './failure';
import { computing, including, stepsOf, transforming, valueWriter } from './field';
import { lackReporter } from './rows';
import type { WriteRun, Writer } from './run';
import type { Writers } from './writers';

type Step = WriteStep<WriteRun>;

export function objectWriter(layout: Layout, writers: Writers): Writer {
  if (layout.value) return wrapperWriter(layout, layout.value, writers);
  const write = fieldsWriter(layout, writers, !writers.declaredOnly);
  const { type } = layout.plan;
  if (writers.declaredOnly && type && layout.members.length === 0 && !layout.plan.closed) {
    // Such a class, as an ObjectId, is a value rather than a DTO. ORMs add `toJSON` late, so each value is asked.
    return (value, run) => (value instanceof type && 'toJSON' in value ? writers.untyped.write : write)(value, run);
  }
  if (!writers.perspective.transform.enableCircularCheck) return write;
  return (value, run) => (run.isSkipped(value) ? undefined : write(value, run));
}

/** Writes an object's fields, or with `asksToJson`, what its `toJSON` gives if it has one. */
export function fieldsWriter(layout: Layout, writers: Writers, asksToJson: boolean): Writer {
  const { declaredOnly, settings } = writers;
  const members = layout.members.filter((member) => isWritten(member, declaredOnly));
  const owners = members.flatMap((member) => stepsFor(layout, member, writers).map(() => member));
  const steps = members.flatMap((member) =>
    stepsFor(layout, member, writers).map((step, index): Step => {
      if (!declaredOnly) return { ...step, needsOwn: !isAskedFor(member) };
      const onAbsent = index === 0 ? lackReporter(layout, member, settings.warn) : undefined;
      return { ...step, rowKey: writers.rowKeyOf?.(step.property), onAbsent };
    }),
  );
  const write = writeLoop(steps, {
    blame(error, object, index, value) {
      const { field, secret } = owners[index] as Member;
      return blame(error, object, field.property, secret ? HIDDEN : value);
    },
    ...(asksToJson && {
      onToJson: (object, run) => writers.copies.ofJson(object, { is: 'class', plan: layout.plan }, run),
    }),
    ...(!declaredOnly && { expected: layout.members.map(({ field }) => field.property) }),
    ...(!declaredOnly && !layout.closed && { onOthers: undeclaredAdder(layout, writers) }),
  }) as Writer;
  return members.some((member) => member.unwrapped) ? (object, run) => flatten(write(object, run)) : write;
}

/** class-transformer writes a getter or a method only if it is exposed. */
export function isWritten({ field, travels }: Member, declaredOnly: boolean): boolean {
  const { access, exposed, isOurs } = field;
  return travels.output && (access === 'field' || exposed.output || isOurs || (declaredOnly && access === 'getter'));
}

/** Whether a decorator asks for a field even where it is no own property, and `JSON.stringify` would not read it. */
function isAskedFor({ field }: Member): boolean {
  const { access, exposed, conversion, container, dicts, i18n, mask, unwrapped } = field;
  return access !== 'field' || exposed.output || Boolean(conversion ?? container ?? dicts ?? i18n ?? mask ?? unwrapped);
}

const knownSteps = new WeakMap<Member, Step[]>();

/** The steps that write one member of a layout that `writers` made. */
export function stepsFor(layout: Layout, member: Member, writers: Writers): Step[] {
  return memo(knownSteps, member, () =>
    member.unwrapped ? [unwrapping(layout, member, member.unwrapped, writers)] : stepsOf(layout, member, writers),
  );
}

/** No wire name starts like this. Such a key holds the place of an unwrapped child's fields. */
const UNWRAPPED = '\0';

function unwrapping(layout: Layout, member: Member, { plan }: Layout, writers: Writers): Step {
  const write = declaredWriter(writers, plan, { lenient: false, takesLists: false });
  const { property } = member.field;
  const writeChild = computing(layout, member, writers, (value, run) =>
    value === null || value === undefined ? undefined : prefixed(member, write(value, run)),
  );
  return { property, key: UNWRAPPED + property, seesNull: true, write: writeChild };
}

/** The written fields of an unwrapped child, as they are named in its parent. */
export function prefixed({ field }: Member, written: unknown): Fields | undefined {
  if (written === undefined || written === null) return undefined;
  if (!isPlainObject(written)) throw new Refusal('type.object');
  return Object.fromEntries(Object.entries(written).map(([key, value]) => [field.unwrapped?.prefix + key, value]));
}

export function flatten(written: unknown): unknown {
  if (!isPlainObject(written)) return written;
  const isChild = (key: string, value: unknown) => key.startsWith(UNWRAPPED) && isPlainObject(value);
  return Object.fromEntries(
    Object.entries(written).flatMap(([key, value]) =>
      isChild(key, value) ? Object.entries(value as Fields) : [[key, value]],
    ),
  );
}

/** Makes the function that gives the shape of a key that no field declares, or `undefined` if it may not leave. */
export function undeclaredKeys(layout: Layout, writers: Writers) {
  // An undeclared property, such as a row's old label, must not take the place of a declared one, written or hidden.
  const taken = new Set(
    [...layout.members, ...flatMembers(layout, 'output')].flatMap((member) => namesOf(member, 'output')),
  );
  const asStore: Shape = { is: 'class', plan: layout.plan };
  const hasChildren = (member: Member | undefined): member is Member => plansIn(member?.field.shape ?? ANY).length > 0;
  return (key: string, name: string, object: object, value: unknown): Shape | undefined => {
    if (taken.has(name) || hasExcludedPrefix(key, writers.perspective) || guardOf(layout, key, object))
      return undefined;
    if (typeof value !== 'object' || layout.members.length === 0) return ANY;
    const member = memberAt(layout, key, object);
    if (hasChildren(member)) return member.field.shape;
    const isGoverned = (stored: string) =>
      guardOf(layout, stored, object) || hasChildren(layout.byProperty.get(stored));
    return Object.hasOwn(object, key) && storedKeys(object, value).some(isGoverned) ? asStore : ANY;
  };
}

/** Adds an instance's undeclared properties, each after the declared ones that the instance has before it. */
function undeclaredAdder(layout: Layout, writers: Writers) {
  const admit = undeclaredKeys(layout, writers);
  const inclusion = inclusionOf(layout, writers.settings.include);
  const byShape = new Map<Shape, Step['write']>();
  const writerOf = (shape: Shape) => memo(byShape, shape, () => including(inclusion, writers.of(shape, true)));

  return (object: Fields, keys: readonly string[], declared: Fields, run: WriteRun): Fields => {
    const names = Object.keys(declared);
    const written: Fields = {};
    let next = 0;
    const copyUpTo = (last: number) => {
      for (; next <= last; next++) setOwn(written, names[next] as string, declared[names[next] as string]);
    };
    for (const key of keys) {
      const member = layout.byProperty.get(key);
      if (member)
        copyUpTo(Math.max(...[UNWRAPPED + key, ...namesOf(member, 'output')].map((name) => names.indexOf(name))));
      if (member) continue;
      const given = object[key];
      const shape = admit(key, layout.rename(key), object, given);
      if (!shape) continue;
      run.key = key;
      try {
        const value = writerOf(given === null ? ANY : shape)(given, run, object);
        if (value !== undefined) setOwn(written, layout.rename(key), value);
      } catch (error) {
        throw blame(error, object, key, given);
      }
    }
    copyUpTo(names.length - 1);
    return written;
  };
}

/** A `@JsonValue` class is written as its one member. A row holds that member's value itself. */
function wrapperWriter(layout: Layout, member: Member, writers: Writers): Writer {
  const { property, excluded, expose } = member.field;
  // A class's own `@Exclude()` does not count: `@JsonValue` is as good as `@Expose`.
  if ((excluded.output && !layout.closed) || (expose && !member.travels.output)) return () => undefined;
  const writeValue = transforming(valueWriter(member, writers), member, writers);
  const writeMember = computing(layout, member, writers, writeValue);
  return (value, run) => {
    const object = value as Fields;
    if (!(value instanceof (layout.plan.type as new () => object))) return writeValue(value, run, {});
    run.enter(object);
    const written = writeMember(object[property], run, object);
    run.leave();
    return written;
  };
}
