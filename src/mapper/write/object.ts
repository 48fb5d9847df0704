import { HIDDEN } from '../../base/text';
import { type Fields, memo } from '../../base/values';
import type { Layout, Member } from '../../plan/layout';
import { type WriteStep, writeLoop } from '../unroll';
import { declaredWriter } from './declared';
import { blame } from './failure';
import { computing, stepsOf, transforming, valueWriter } from './field';
import { absentValueFinder, lackReporter } from './rows';
import type { WriteRun, Writer } from './run';
import { undeclaredAdder } from './undeclared';
import { flatten, prefixed, UNWRAPPED } from './unwrapped';
import type { Writers } from './writers';

type Step = WriteStep<WriteRun>;

export function objectWriter(layout: Layout, writers: Writers): Writer {
  if (layout.value) return wrapperWriter(layout, layout.value, writers);
  const write = fieldsWriter(layout, writers, !writers.declaredOnly);
  const { type } = layout.plan;
  if (
    writers.declaredOnly &&
    type &&
    layout.members.length === 0 &&
    !layout.plan.closed &&
    !layout.plan.dropsUndeclared
  ) {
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
      return {
        ...step,
        rowKey: writers.rowKeysOf?.(step.property)[0],
        findAbsent: absentValueFinder(layout, member, writers),
        onAbsent,
      };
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
    ...(!declaredOnly && !layout.dropsUndeclared && { onOthers: undeclaredAdder(layout, writers) }),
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

function unwrapping(layout: Layout, member: Member, { plan }: Layout, writers: Writers): Step {
  const write = declaredWriter(writers, plan, { lenient: false, takesLists: false });
  const { property } = member.field;
  const writeChild = computing(layout, member, writers, (value, run) =>
    value === null || value === undefined ? undefined : prefixed(member, write(value, run)),
  );
  return { property, key: UNWRAPPED + property, seesNull: true, write: writeChild };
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
