import type { Fields } from '../../base/values';
import { holdsJson } from '../../json/parse';
import { Refusal } from '../../messages/refusal';
import { makerOf } from '../../plan/instances';
import type { Layout, Member } from '../../plan/layout';
import { isExcusable } from '../../plan/rules';
import { type ReadStep, readLoop } from '../unroll';
import type { Reader } from './containers';
import { type FieldReader, fieldReader, injector } from './field';
import { gapFinder } from './gaps';
import { isBound, keysOf, strayFinder } from './keys';
import { reportingOversights } from './oversights';
import { guardingPaths } from './paths';
import type { Readers } from './readers';
import type { ReadRun } from './run';

/** The key that chose a subtype. */
export interface Tag {
  readonly key: string;
  readonly keep: boolean;
}

/** Puts another reader in the place of a member's own. */
export type Revision = (member: Member, read: FieldReader) => FieldReader;

export function objectReader(layout: Layout, readers: Readers, tag?: Tag, revise?: Revision): Reader {
  if (layout.value) return wrapperReader(layout, layout.value, readers);
  const readFields = reportingOversights(layout, readers.variant, tag?.key, fieldsReader(layout, readers, tag, revise));
  const findStrays = strayFinder(layout, readers.variant, tag);
  const keepsTag =
    tag?.keep &&
    !layout.closed &&
    !readers.variant.validator.whitelist &&
    !layout.members.some(({ name }) => name === tag.key);

  const read: Reader = (raw, run) => {
    if (typeof raw !== 'object' || Array.isArray(raw)) throw notAnObject(raw, run);
    const source = raw as Fields;
    const target = readFields(source, run);
    if (keepsTag) Reflect.set(target, tag.key, source[tag.key]);
    findStrays?.(source, target, run);
    return target;
  };
  return guardingPaths(layout, readers.variant, read);
}

function notAnObject(raw: unknown, run: ReadRun): Refusal {
  return new Refusal(typeof raw === 'string' && !run.fromText && holdsJson(raw) ? 'json.twice' : 'type.object');
}

function fieldsReader(
  layout: Layout,
  readers: Readers,
  tag?: Tag,
  revise?: Revision,
): (source: Fields, run: ReadRun) => Fields {
  const steps = layout.members.flatMap((member, position): ReadStep<ReadRun>[] => {
    const { field, name, unwrapped } = member;
    const { property } = field;
    if (field.injected) return [{ key: name, property, read: injector(member) }];
    // class-transformer drops the discriminator unless told to keep it. A field that we convert is wanted, though.
    if (!isBound(member, readers.variant.validator) || (name === tag?.key && !tag.keep && !field.isOurs)) return [];
    const read = unwrapped
      ? unwrapper(member, unwrapped, position, readers)
      : fieldReader(layout, member, position, readers);
    return [{ key: name, property, read: revise?.(member, read) ?? read }];
  });
  return readLoop(steps, { create: makerOf(layout.plan).create, onGaps: gapFinder(layout, readers.variant) });
}

function unwrapper({ field }: Member, child: Layout, position: number, readers: Readers): FieldReader {
  const readFields = guardingPaths(child, readers.variant, fieldsReader(child, readers));
  const keys = keysOf(child, readers.variant.part);
  const mayBeAbsent = isExcusable(field, readers.variant.validator);
  return (_, run, source) => {
    if (mayBeAbsent && !keys.some((key) => Object.hasOwn(source, key))) return undefined;
    const mark = run.notes.length;
    const target = readFields(source, run);
    run.place(mark, undefined, position);
    return target;
  };
}

/** A `@JsonValue` class is read from its one member's value. */
function wrapperReader(layout: Layout, member: Member, readers: Readers): Reader {
  const read = fieldReader(layout, member, 0, readers);
  const { property, access } = member.field;
  const isAssignable = access === 'field' || access === 'setter';
  const create = isAssignable ? makerOf(layout.plan).create : (): Fields => ({});
  return (raw, run) => {
    const target = create();
    const value = read(raw, run, {}, target);
    if (isAssignable && value !== undefined) target[property] = value;
    if (isAssignable || value === undefined) return isAssignable ? target : undefined;
    return new (layout.plan.type as unknown as new (value: unknown) => object)(value);
  };
}
