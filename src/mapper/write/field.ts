import { within } from '../../base/options';
import { type Fields, isPlainObject, isThenable } from '../../base/values';
import type { DictFacts } from '../../decorators/labels';
import type { Inclusion } from '../../decorators/naming';
import { labelOf } from '../../dictionary/labels';
import { type Codes, PENDING } from '../../dictionary/session';
import type { Mask } from '../../kinds/mask';
import { inclusionOf, type Layout, type Member } from '../../plan/layout';
import { choosesType } from '../../plan/model';
import { TRANSFORMATIONS } from '../../plan/plan';
import { codesFinder } from '../run';
import type { Settings } from '../settings';
import type { WriteStep } from '../unroll';
import { transformOptions } from '../variant';
import { classlessWriterOf } from './classless';
import { isCollection } from './containers';
import { NOT_HELD, writeHeld } from './holders';
import { guardingPaths } from './paths';
import { masking, rewording } from './rewording';
import { lend } from './rows';
import { Later, type WriteRun } from './run';
import { scalarWriterOf } from './scalar-fields';
import type { KindWriter } from './values';
import type { Writers } from './writers';

export type FieldWriter = WriteStep<WriteRun>['write'];

/** The steps that write one member: its value, then its labels. */
export function stepsOf(layout: Layout, member: Member, writers: Writers): WriteStep<WriteRun>[] {
  const { field, name, labels } = member;
  const { property } = field;
  const inclusion = inclusionOf(layout, writers.settings.include, member);
  const seesNull = inclusion !== 'always' || field.access !== 'field' || member.transforms.output.length > 0;
  const writeClassless = classlessWriterOf(layout, member, writers);
  const step = (key: string, write: FieldWriter) => ({
    property,
    key,
    seesNull,
    keepsScalars:
      write === writers.untyped.write || write === writeClassless || write === scalarWriterOf(member, writers),
    ofScalar: seesNull ? undefined : (write as KindWriter).ofScalar,
    isValue: field.shape.is === 'kind' && !field.shape.inner,
    write: seesNull ? including(inclusion, computing(layout, member, writers, write)) : write,
  });
  return within(`${layout.plan.name}.${property}`, () => {
    const writeValue = writeClassless ?? valueWriter(member, writers);
    const steps = [step(name, seesNull ? transforming(writeValue, member, writers) : writeValue)];
    for (const label of labels) {
      const writeLabel = labelWriter(label.dict, field.mask, writers.settings);
      steps.push(step(label.name, seesNull ? passingNull(writeLabel) : writeLabel));
    }
    return steps;
  });
}

function passingNull(write: FieldWriter): FieldWriter {
  return (value, run, object) => (value === null || value === undefined ? value : write(value, run, object));
}

/** Calls an exposed method, and lends a row the getter or method that its class has. */
export function computing(
  { plan }: Layout,
  { field }: Member,
  { rowKeysOf }: Writers,
  write: FieldWriter,
): FieldWriter {
  const { owner, property } = field;
  if (!owner) return write;
  // A mapped type has its origin's getter, but is no subclass of it.
  const type = plan.type && property in plan.type.prototype ? plan.type : owner;
  return (given, run, object) => {
    const self = given !== undefined || object instanceof owner ? object : lend(type, object, rowKeysOf);
    const value = self === object ? given : self[property];
    return write(typeof value === 'function' ? value.call(self) : value, run, object);
  };
}

/** Writes a member's value, which is neither null nor undefined. */
export function valueWriter(member: Member, writers: Writers): FieldWriter {
  const { mask, i18n, shape, paths } = member.field;
  const isTransformed = member.transforms.output.length > 0;
  let write: FieldWriter = (!isTransformed && scalarWriterOf(member, writers)) || writers.of(shape, isTransformed);
  if (choosesType(shape)) write = withParent(write);
  if (paths) write = guardingPaths(paths, write, writers);
  if (i18n) write = rewording(write, (key, run) => run.caller.custom(key) ?? key);
  return mask ? masking(mask, write) : write;
}

/** Puts a member's transforms in front of `write`. The result takes any value. */
export function transforming(write: FieldWriter, member: Member, writers: Writers): FieldWriter {
  const { field } = member;
  const transforms = member.transforms.output;
  const writeScalar = scalarWriterOf(member, writers);
  const finish = passingNull(write);
  if (transforms.length === 0) return finish;
  const options = transformOptions(writers.perspective);
  function transform(start: number, given: unknown, run: WriteRun, obj: Fields, found = given): unknown {
    let value = given;
    for (let index = start; index < transforms.length; index++) {
      value = transforms[index]?.transformFn({
        value,
        key: field.property,
        obj,
        type: TRANSFORMATIONS.output,
        options,
      });
      if (isThenable(value))
        return run.afterPromise(value, (settled) => transform(index + 1, settled, run, obj, found));
    }
    // An object that a transform has made is the app's own doing. One that it has only passed on is not.
    const isPassedOn = writeScalar && typeof value === 'object' && value !== null && value === found;
    return finish(isPassedOn ? writeScalar(value, run, obj) : value, run, obj);
  }
  return (value, run, object) =>
    value === undefined && !field.exposed.output
      ? undefined
      : transform(
          0,
          value,
          run,
          writers.rowKeysOf && isPlainObject(object) ? lend(undefined, object, writers.rowKeysOf) : object,
        );
}

function withParent(write: FieldWriter): FieldWriter {
  return (value, run, object) => {
    run.parent = object;
    return write(value, run, object);
  };
}

function labelWriter(dict: DictFacts, mask: Mask | undefined, settings: Settings): FieldWriter {
  const findCodes = codesFinder(dict, settings);
  const plain = { separator: dict.separator, missing: dict.missing, from: dict.from };
  const labellingFor = (run: WriteRun) =>
    mask ? { ...plain, mask: (code: string) => mask.apply(code, run.caller) } : plain;
  const writeAny = (value: unknown, run: WriteRun): unknown => {
    const held = typeof value === 'object' ? writeHeld(value, writeAny, run) : NOT_HELD;
    if (held !== NOT_HELD) return held;
    const codes = findCodes(run);
    const label = labelOf(value, codes, labellingFor(run));
    return label === PENDING ? labelLater(copyOf(value), codes, run) : label;
  };
  if (dict.from) return writeAny;
  return (value, run) => {
    const entry = typeof value === 'string' || typeof value === 'number' ? findCodes(run).find(`${value}`) : undefined;
    return typeof entry === 'object' ? entry.label : writeAny(value, run);
  };

  // Apart from the above, so that only a label that must wait pays for a closure.
  function labelLater(value: unknown, codes: Codes, run: WriteRun): Later {
    return run.afterLoading(() => labelOf(value, codes, labellingFor(run)));
  }
}

function copyOf(codes: unknown): unknown {
  return isCollection(codes) ? Array.from(codes, copyOf) : codes;
}

export function including(inclusion: Inclusion, write: FieldWriter): FieldWriter {
  if (inclusion === 'always') return write;
  const keep = (written: unknown): unknown => {
    if (written instanceof Later) return written.map(keep);
    return written === null || (inclusion === 'non-empty' && isEmpty(written)) ? undefined : written;
  };
  return (value, run, object) => keep(write(value, run, object));
}

function isEmpty(written: unknown): boolean {
  return written === '' || ((Array.isArray(written) || isPlainObject(written)) && Object.keys(written).length === 0);
}
