import { ValidationTypes } from 'class-validator';
import { within } from '../../base/options';
import { type Fields, isPlainObject, isThenable } from '../../base/values';
import { jsonParts } from '../../json/parts';
import { blameless, Fatal, Refusal } from '../../messages/refusal';
import { emittedKindOf, subjectOf } from '../../plan/built-ins';
import { inputShapeOf, originalDefaultOf } from '../../plan/instances';
import { filtersPlain, type Layout, type Member } from '../../plan/layout';
import { choosesType } from '../../plan/model';
import { TRANSFORMATIONS } from '../../plan/plan';
import { hasRule, kindForText, rulesOf, suggestsList } from '../../plan/rules';
import type { ReadStep } from '../unroll';
import { transformOptions } from '../variant';
import { placeholderFilter } from './blanks';
import { codeStages } from './codes';
import { isBlank, listFromText, onlyItem, readAsJson } from './containers';
import { findValue, spellingsOf } from './keys';
import type { Readers } from './readers';
import { Rebinder } from './rebind';
import type { ReadRun } from './run';

/** One step from a field's raw value to its bound one. It may return a promise. */
export type Stage = (value: unknown, run: ReadRun, source: Fields, target: Fields) => unknown;

export type FieldReader = ReadStep<ReadRun>['read'];

export function fieldReader(layout: Layout, member: Member, position: number, readers: Readers): FieldReader {
  const { field, name, secret } = member;
  const { property } = field;
  const transforms = member.transforms.input;
  const shape = inputShapeOf(layout.plan, field, readers.variant);
  const lenient = transforms.length > 0 || hasRule(field.rules, ValidationTypes.NESTED_VALIDATION);
  const place = `${layout.plan.name}.${property}`;
  const read = within(place, () => readers.below(field).of(shape, lenient));
  const fromText = shape.is === 'any' ? textConverter(layout, member, readers) : undefined;
  const keepsBlank = fromText ? fromText.keepsBlank : readers.habitsOf(shape).keepsBlank;
  const withoutPlaceholder = placeholderFilter(layout, member, shape, keepsBlank, readers);
  const codes = within(place, () => (field.dicts ?? []).map((dict) => codeStages(dict, field, readers.settings)));
  const options = transformOptions(readers.variant);

  const convert: Stage = !choosesType(shape)
    ? read
    : (raw, run, source, target) => {
        run.parent = { source, target };
        return read(raw, run);
      };
  const convertAny: Stage = (value, run, source, target) =>
    value === null || value === undefined ? value : convert(value, run, source, target);
  const transformStages = transforms.map(
    ({ transformFn }): Stage =>
      (value, _, obj) =>
        transformFn({ value, key: property, obj, type: TRANSFORMATIONS.input, options }),
  );
  const rebinder = transforms.length > 0 ? Rebinder.of(layout, member, readers) : undefined;
  const everyStage: (Stage | undefined)[] = [
    ...codes.map(({ acceptLabel }) => acceptLabel),
    ...(rebinder?.around(convertAny, transformStages) ?? [convertAny, ...transformStages]),
    fromText?.convert,
    ...codes.map(({ validate }) => validate),
  ];
  const stages = everyStage.filter((stage) => stage !== undefined);
  const readsAbsent =
    transforms.length > 0 && field.exposed.input && !field.partialOf && !readers.variant.transform.exposeDefaultValues;
  const isWhole = layout.value === member;

  function fail(error: unknown, raw: unknown, run: ReadRun, target: Fields): undefined {
    run.refuse(error, raw);
    run.mark(target, property, false);
  }

  /** Apart from `readValue`, whose every call would otherwise pay for the closure. */
  function readJsonPart(given: unknown, run: ReadRun, source: Fields, target: Fields, key: string): unknown {
    return readAsJson(() => readValue(given, run, source, target, key), given, run);
  }

  function readValue(given: unknown, run: ReadRun, source: Fields, target: Fields, key: string): unknown {
    if (given === undefined && !readsAbsent) return undefined;
    if (run.fromText && jsonParts.has(given as object)) return readJsonPart(given, run, source, target, key);
    const mark = run.notes.length;
    let value: unknown;
    try {
      // What stands for a whole object cannot be left out of it.
      const raw = isWhole && !run.fromText ? given : withoutPlaceholder(given, run.fromText);
      if (raw !== undefined || readsAbsent) value = runStages(stages, 0, raw, run, source, target, property);
    } catch (error) {
      fail(error, given, run, target);
    }
    if (run.notes.length !== mark) run.place(mark, isWhole ? undefined : key, position, secret);
    return value;
  }

  if (isWhole) return (raw, run, source, target) => readValue(raw, run, source, target, name);
  const spellings = spellingsOf(member, readers.variant.part);
  if (spellings.length === 1 && spellings[0] === name && !name.includes('.') && !(name in Object.prototype)) {
    const readStaged: FieldReader = (raw, run, source, target) => {
      run.focus(source, name);
      return readValue(raw, run, source, target, name);
    };
    if (transforms.length > 0 || field.mask || codes.some(({ acceptLabel, validate }) => acceptLabel ?? validate))
      return readStaged;
    // In JSON, most fields have no stage but their conversion, and many not even that.
    if (shape.is === 'any' && !filtersPlain(readers.variant)) {
      const readUntyped: FieldReader = (raw, run, source, target) =>
        run.fromText ? readStaged(raw, run, source, target) : raw;
      return Object.assign(readUntyped, { keepsJson: true });
    }
    const recover = (
      error: unknown,
      raw: unknown,
      run: ReadRun,
      source: Fields,
      target: Fields,
      mark = run.notes.length,
    ) => {
      if (isBlank(raw)) return readStaged(raw, run, source, target);
      fail(error, raw, run, target);
      return run.place(mark, name, position, secret);
    };
    const readTyped: FieldReader = (raw, run, source, target) => {
      if (raw === undefined || raw === null) return raw;
      if (run.fromText) return readStaged(raw, run, source, target);
      if (typeof raw === 'number') run.focus(source, name);
      const mark = run.notes.length;
      try {
        const value = convert(raw, run, source, target);
        if (run.notes.length !== mark) run.place(mark, name, position, secret);
        return value;
      } catch (error) {
        return recover(error, raw, run, source, target, mark);
      }
    };
    return Object.assign(readTyped, { ofString: (read as FieldReader).ofString, recover });
  }

  return (_, run, source, target) => {
    let found: ReturnType<typeof findValue>;
    try {
      found = findValue(source, spellings);
    } catch (refusal) {
      const mark = run.notes.length;
      fail(refusal, undefined, run, target);
      return run.place(mark, name, position);
    }
    if (!found) return readValue(undefined, run, source, target, name);
    run.focus(found.holder, found.key);
    run.mark(target, property, found.spelling);
    return readValue(found.raw, run, source, target, found.spelling);
  };
}

/** Runs the stages from `start`. At a promise it leaves the field unset, and sets it when the rest has run. */
function runStages(
  stages: readonly Stage[],
  start: number,
  raw: unknown,
  run: ReadRun,
  source: Fields,
  target: Fields,
  property: string,
): unknown {
  let value = raw;
  for (let index = start; index < stages.length; index++) {
    const given = value;
    value = (stages[index] as Stage)(given, run, source, target);
    if (!isThenable(value)) continue;
    const earlier = run.markOf(target, property);
    run.mark(target, property, false);
    const resume = (settled: unknown) => {
      run.mark(target, property, earlier);
      const result = runStages(stages, index + 1, settled, run, source, target, property);
      if (result !== undefined) target[property] = result;
    };
    return run.defer(value, resume, (error) => {
      run.refuse(error, given);
      run.mark(target, property, false);
    });
  }
  return value;
}

/** An `@Injected` function's failure is the server's, so it is no issue. */
export function injector({ field: { injected, property } }: Member): FieldReader {
  return (_, run, __, target) => {
    const value = blameless(() => injected?.(run.caller, target));
    if (!isThenable(value)) return value;
    return run.defer(
      value,
      (settled) => Reflect.set(target, property, settled),
      (error) => {
        throw new Fatal(error);
      },
    );
  };
}

/**
 * For a field with no kind, turns text into what its rules or its emitted type want. It runs after the field's transforms, which
 * were written for the raw text, and leaves text that it cannot convert for the rules to refuse in their own words.
 */
function textConverter({ plan }: Layout, { field }: Member, readers: Readers): { convert: Stage; keepsBlank: boolean } {
  const ruled = kindForText(field.rules);
  const kind = ruled ?? emittedKindOf(field);
  const isDeclaredList =
    field.emitted === Array &&
    field.transforms.input.length === 0 &&
    !rulesOf(field).constraints.some((rule) => !rule.each && subjectOf(rule) !== 'any');
  const many = suggestsList(field.rules) || isDeclaredList || Array.isArray(originalDefaultOf(plan, field));
  const habits = readers.habitsOf(kind ? { is: 'kind', kind } : field.shape);
  // Without rules, nothing says that the field holds one value.
  const isSingle =
    !many &&
    field.transforms.input.length === 0 &&
    (kind !== undefined ||
      field.emitted === String ||
      rulesOf(field).constraints.some((rule) => rule.name !== 'isDefined'));

  function convertOne(value: unknown, run: ReadRun): unknown {
    try {
      return kind && (typeof value === 'string' || !ruled) ? kind.read(value, run) : value;
    } catch (error) {
      if (error instanceof Refusal && ruled) return value;
      throw error;
    }
  }

  const convert: Stage = (value, run) => {
    if (!run.fromText || value === undefined || value === null) return value;
    if (many)
      return typeof value === 'string' || Array.isArray(value) || isPlainObject(value)
        ? listFromText(value, habits).map((item) => convertOne(item, run))
        : value;
    return convertOne(isSingle && Array.isArray(value) ? onlyItem(value) : value, run);
  };
  return { convert, keepsBlank: habits.keepsBlank };
}
