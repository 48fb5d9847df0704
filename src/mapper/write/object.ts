import { HIDDEN } from '../../base/text';
import { type Fields, isObject, isPlainObject, setOwn } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import { flatMembers, inclusionOf, type Layout, type Member, namesOf } from '../../plan/layout';
import { type WriteStep, writeLoop } from '../unroll';
import { blame } from './failure';
import { computing, including, stepsOf, transforming, valueWriter } from './field';
import type { WriteRun, Writer } from './run';
import type { Writers } from './writers';

type FieldsWriter = (object: Fields, run: WriteRun) => Fields;

export function objectWriter(layout: Layout, writers: Writers): Writer {
  if (layout.value) return wrapperWriter(layout, layout.value, writers);
  const hasToJson = typeof layout.plan.type?.prototype.toJSON === 'function';
  // Such a class, as an ObjectId, is a value rather than a DTO.
  if (hasToJson && layout.members.length === 0 && !layout.plan.closed) return writers.untyped.writePlain;
  const writeObject = fieldsWriter(layout, writers) as Writer;
  return hasToJson && !writers.declaredOnly ? honouringToJson(layout, writers, writeObject) : writeObject;
}

function fieldsWriter(layout: Layout, writers: Writers): FieldsWriter {
  // class-transformer writes a getter or a method only if it is exposed.
  const isWritten = ({ field, travels }: Member) =>
    travels.output &&
    (field.access === 'field' ||
      field.exposed.output ||
      field.isOurs ||
      (writers.declaredOnly && field.access === 'getter'));
  const members = layout.members.filter(isWritten);
  const owners: Member[] = [];
  const steps = members.flatMap((member) => {
    const own = member.unwrapped
      ? [unwrapping(layout, member, member.unwrapped, writers)]
      : stepsOf(layout, member, writers);
    owners.push(...own.map(() => member));
    return own;
  });
  const isOpen = !writers.declaredOnly && !layout.plan.closed;
  const write = writeLoop(steps, {
    blame(error, object, index, value) {
      const { field, secret } = owners[index] as Member;
      return blame(error, object, field.property, secret ? HIDDEN : value);
    },
    ...(isOpen && {
      expected: layout.members.map(({ field }) => field.property),
      onOthers: undeclaredAdder(layout, writers),
    }),
  });
  return members.some((member) => member.unwrapped) ? flattening(write) : write;
}

/** No wire name starts like this. Such a key holds the place of an unwrapped child's fields. */
const UNWRAPPED = '\0';

function unwrapping(layout: Layout, member: Member, child: Layout, writers: Writers): WriteStep<WriteRun> {
  const write = fieldsWriter(child, writers);
  const { property } = member.field;
  const writeChild = computing(layout, member, (value, run) => {
    if (value === null || value === undefined) return undefined;
    if (!isObject(value)) throw new Refusal('type.object');
    return write(value, run);
  });
  return { property, key: UNWRAPPED + property, seesNull: true, write: writeChild };
}

function flattening(write: FieldsWriter): FieldsWriter {
  return (object, run) => {
    const entries = Object.entries(write(object, run));
    return Object.fromEntries(
      entries.flatMap(([key, value]) => (key.startsWith(UNWRAPPED) ? Object.entries(value as Fields) : [[key, value]])),
    );
  };
}

/** Adds an instance's undeclared properties, each after the declared ones that the instance has before it. */
function undeclaredAdder(layout: Layout, writers: Writers) {
  const members = new Map(layout.members.map((member) => [member.field.property, member]));
  // An undeclared property, such as a row's old label, must not take the place of a declared one, written or hidden.
  const taken = new Set(
    [...layout.members, ...flatMembers(layout, 'output')].flatMap((member) => namesOf(member, 'output')),
  );
  const writeOther = including(inclusionOf(layout, writers.settings.include), writers.untyped.write);

  return (object: Fields, declared: Fields, run: WriteRun): Fields => {
    const names = Object.keys(declared);
    const written: Fields = {};
    let next = 0;
    const copyUpTo = (last: number) => {
      for (; next <= last; next++) setOwn(written, names[next] as string, declared[names[next] as string]);
    };
    for (const key of Object.keys(object)) {
      const member = members.get(key);
      if (member)
        copyUpTo(Math.max(...[UNWRAPPED + key, ...namesOf(member, 'output')].map((name) => names.indexOf(name))));
      else if (!taken.has(layout.rename(key))) {
        try {
          const value = writeOther(object[key], run, object);
          if (value !== undefined) setOwn(written, layout.prefix + layout.rename(key), value);
        } catch (error) {
          throw blame(error, object, key, object[key]);
        }
      }
    }
    copyUpTo(names.length - 1);
    return written;
  };
}

/**
 * `toJSON` decides what is written. Where it passes a declared field on unchanged, as `{ ...this }` does, the field's
 * decorators still hold; and it cannot bring back an excluded one.
 */
function honouringToJson(layout: Layout, writers: Writers, writeObject: Writer): Writer {
  const members = new Map(layout.members.map((member) => [member.field.property, member]));
  return (value, run) => {
    const object = value as Fields;
    const result: unknown = typeof object.toJSON === 'function' ? object.toJSON('') : object;
    if (result === object) return writeObject(object, run);
    if (!isPlainObject(result)) return writers.untyped.write(result, run);
    const declared = writeObject(object, run) as Fields;
    const entries = Object.entries(result).flatMap(([key, given]): [string, unknown][] => {
      const member = members.get(key);
      if (member && !member.travels.output) return [];
      if (!member || given !== object[key] || member.unwrapped) return [[key, given]];
      return namesOf(member, 'output').map((name) => [name, declared[name]]);
    });
    return writers.untyped.write(Object.fromEntries(entries), run);
  };
}

/** A `@JsonValue` class is written as its one member. A row holds that member's value itself. */
function wrapperWriter(layout: Layout, member: Member, writers: Writers): Writer {
  const writeValue = transforming(valueWriter(member, writers), member, writers);
  const writeMember = computing(layout, member, writeValue);
  const { property } = member.field;
  return (value, run) => {
    const object = value as Fields;
    if (!(value instanceof (layout.plan.type as new () => object))) return writeValue(value, run, {});
    run.enter(object);
    const written = writeMember(object[property], run, object);
    run.leave();
    return written;
  };
}
