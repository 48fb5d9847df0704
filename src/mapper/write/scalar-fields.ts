import { types } from 'node:util';
import { textOf } from '../../base/scalars';
import { type Fields, isPlainObject, isSet, memo } from '../../base/values';
import { subjectOf } from '../../plan/built-ins';
import type { Member } from '../../plan/layout';
import { type FieldPlan, valueFieldOf } from '../../plan/model';
import { planOfInstance } from '../../plan/plan';
import { choicesOf, rulesOf } from '../../plan/rules';
import { codecFor } from '../variant';
import { writeItems } from './containers';
import type { FieldWriter } from './field';
import { isListLike, NOT_HELD, writeHeld } from './holders';
import type { WriteRun, Writer } from './run';
import type { Writers } from './writers';

// A field that has only rules such as `@IsString()` is written as it is found. An ORM may have loaded a whole object there.

const SCALAR_SUBJECTS = new Set(['text', 'length', 'digits', 'number', 'date', 'date text', 'boolean']);

const known = new WeakMap<Member, FieldWriter | null>();

/** The writer of a member whose rules allow no object. Any other member has none. */
export function scalarWriterOf(member: Member, writers: Writers): FieldWriter | undefined {
  return memo(known, member, () => scalarWriter(member.field, writers) ?? null) ?? undefined;
}

function scalarWriter(field: FieldPlan, writers: Writers): FieldWriter | undefined {
  const { constraints, conditions, nested } = rulesOf(field);
  const rule = constraints.find(
    (each) =>
      SCALAR_SUBJECTS.has(subjectOf(each) ?? '') || choicesOf(each)?.every((choice) => typeof choice !== 'object'),
  );
  const isUntyped = field.shape.is === 'any' && !nested && !constraints.some((each) => subjectOf(each) === 'object');
  if (!rule || !isUntyped) return undefined;
  const cause = `it holds an object, but has the rule ${rule.name}; hand over its id, or declare its class with @Type`;
  const { untyped, settings } = writers;

  const writeScalar: Writer = (value, run) => {
    if (typeof value !== 'object' || value === null) return untyped.write(value, run);
    const held = writeHeld(value, writeScalar, run);
    if (held !== NOT_HELD) return held;
    if (codecFor(settings, value.constructor) || valueFieldOf(planOfInstance(value))) return ifScalar(value, run);
    if (Array.isArray(value) || isSet(value) || isListLike(value)) return writeItems(value, writeScalar, run);
    const isValue = types.isBoxedPrimitive(value) || ('toJSON' in value && textOf(value) !== undefined);
    return isValue ? untyped.write(value, run) : run.lose(cause, undefined);
  };

  function ifScalar(value: object, run: WriteRun): unknown {
    const written = untyped.write(value, run);
    return isPlainObject(written) ? run.lose(cause, undefined) : written;
  }

  /** A `@ValidateIf` may say that the rules are not about this value. */
  function isExcused(value: unknown, object: Fields): boolean {
    try {
      return conditions.some((holds) => !holds(object, value));
    } catch {
      return false;
    }
  }

  return (value, run, object) =>
    (typeof value === 'object' && !isExcused(value, object) ? writeScalar : untyped.write)(value, run);
}
