import { isCopyOf } from '../../../base/scalars';
import { HIDDEN } from '../../../base/text';
import { type Fields, isObject, isPlainObject, memo, setOwn } from '../../../base/values';
import type { Mask } from '../../../kinds/mask';
import { inclusionOf, type Layout, type Member } from '../../../plan/layout';
import { ANY, type ClassPlan, leafOf, type Shape } from '../../../plan/model';
import { planOfInstance, transformerShape } from '../../../plan/plan';
import { blame } from '../failure';
import { type FieldWriter, including } from '../field';
import { type Guard, guardOf, memberAt } from '../guards';
import { unwrapped } from '../holders';
import { guardingPaths } from '../paths';
import { masking } from '../rewording';
import type { WriteRun } from '../run';
import { scalarWriterOf } from '../scalar-fields';
import { namedStorageOf } from '../storage';
import { flatten, prefixed } from '../unwrapped';
import type { Writers } from '../writers';
import type { Copies } from './copies';
import type { Governed } from './graph';
import { type KeyRule, KeyRules } from './keys';
import { markOf } from './marks';
import { holds, originalOf, propertyHolding, speltProperty } from './own-values';
import type { Row, Scrutiny } from './row';

/** A record in what `toJSON` gave, and the object that it stands for. */
export interface CopiedRecord extends Governed {
  readonly copy: Fields;
  readonly row: Row;
  /**
   * It is what the object's own `toJSON` gave; or stands in the object's place; or stands elsewhere, and only has values
   * in common with it; or has no object.
   */
  readonly standing: 'whole' | 'part' | 'alike' | 'made up';
  readonly scrutiny: Scrutiny;
}

/**
 * Settles each key of a copy by the first of these that fits.
 *
 * 1. It is the name of a hidden or masked field, in any spelling: it is hidden or masked.
 * 2. It holds a visible field's own value, or the class declares it for `toJSON` to fill: it leaves.
 * 3. `toJSON` has made it up: the row's net looks at it.
 */
export class CopiedFields {
  private readonly known = new WeakMap<ClassPlan, KeyRules>();
  private readonly shapes = new WeakMap<ClassPlan, Shape>();

  constructor(
    private readonly writers: Writers,
    private readonly copies: Copies,
  ) {}

  write(record: CopiedRecord, run: WriteRun): Fields {
    const { copy, object, plan, standing } = record;
    const rules = this.rulesOf(plan);
    const storage = namedStorageOf(object);
    const written: Fields = {};
    let key = '';
    let rule: KeyRule | undefined;
    run.enter(copy);
    try {
      for (key of Object.keys(copy)) {
        rule = rules.of(key);
        run.key = key;
        if (rule.member) this.addMember(record, storage, rule, copy[key], written, run);
        else add(written, key, this.writeUndeclared(record, storage, rules, key, rule, run));
      }
      // A copy that stands for all of the object gains the getters that decorators ask for.
      const isWhole =
        rules.computed.length > 0 && standing !== 'made up' && (standing === 'whole' || isCopyOf(copy, object));
      for (const { field, name } of isWhole ? rules.computed : []) {
        key = field.property;
        rule = rules.of(key);
        run.key = key;
        if (!Object.hasOwn(copy, key) && !Object.hasOwn(copy, name)) addOwn(rule, object[key], object, written, run);
      }
    } catch (error) {
      throw blame(error, copy, key, rule?.member?.secret || rule?.guard ? HIDDEN : copy[key]);
    }
    run.leave();
    return rules.hasUnwrapped ? (flatten(written) as Fields) : written;
  }

  private rulesOf(plan: ClassPlan): KeyRules {
    let rules = this.known.get(plan);
    if (!rules) {
      rules = new KeyRules(this.writers.layoutOf(plan), this.writers);
      this.known.set(plan, rules);
    }
    return rules;
  }

  /** A value that `toJSON` passed on is written as its field would be. One that it changed keeps only name and guards. */
  private addMember(
    record: CopiedRecord,
    storage: Fields | undefined,
    rule: KeyRule,
    copy: unknown,
    written: Fields,
    run: WriteRun,
  ): void {
    const member = rule.member as Member;
    const { object } = record;
    const { property } = member.field;
    // The copy may have a field under both its names.
    if (!member.travels.output || (member.name !== property && Object.hasOwn(written, member.name))) return;
    const original = unwrapped(originalOf(object, storage, property, copy));
    const isOwn = copy === original || (!(rule.isNesting && typeof copy === 'object') && isCopyOf(copy, original));
    if (isOwn) addOwn(rule, original, object, written, run);
    else {
      const value = this.changedWriter(record, member, original)(copy, run, object);
      if (member.unwrapped) add(written, rule.steps[0]?.key as string, prefixed(member, value));
      else add(written, member.name, value);
    }
  }

  private changedWriter(record: CopiedRecord, member: Member, original: unknown): FieldWriter {
    const { writers, copies } = this;
    const { object, plan, row } = record;
    const { property, mask, paths, exposed } = member.field;
    const leaf = leafOf(member.field.shape);
    const chosen = leaf.is === 'chosen' && leaf.choose({ newObject: {}, object, property });
    const shape = chosen ? transformerShape(chosen) : member.field.shape;
    const isDeclared = exposed.output && (record.standing !== 'made up' || plan.isPaths === true);
    const isFilled = isDeclared && original === undefined;
    const isChanged = isDeclared && record.scrutiny === 'full' && (original === null || typeof original !== 'object');
    const scrutiny = isFilled ? 'by name' : isChanged ? 'by trial' : record.scrutiny;
    const writeScalar = scalarWriterOf(member, writers);
    const write: FieldWriter = (copy, run) => {
      // The mask is this field's own, so its value is not taken for a stray one.
      const isSettled = (mask && isCopyOf(copy, original)) || (isFilled && typeof copy !== 'object');
      const part = { key: property, copy, original, shape, row, scrutiny };
      const value = isSettled ? writers.untyped.write(copy, run) : copies.write(part, run);
      return writeScalar && markOf(copy) === undefined ? writeScalar(value, run, object) : value;
    };
    const inclusion = inclusionOf(this.rulesOf(plan).layout, writers.settings.include, member);
    return including(inclusion, this.guarded(write, mask, paths));
  }

  private writeUndeclared(
    record: CopiedRecord,
    storage: Fields | undefined,
    rules: KeyRules,
    key: string,
    rule: KeyRule,
    run: WriteRun,
  ): unknown {
    const { object, row, scrutiny } = record;
    const { layout } = rules;
    const copy = record.copy[key];
    const guard = guardByName(record, storage, layout, key, rule);
    // A record cannot be masked.
    if (guard === 'hidden' || copy === undefined || (guard && [copy].flat().some(isPlainObject))) return undefined;

    let property: string | undefined = key;
    let original = guard ? undefined : originalOf(object, storage, key, copy);
    if (copy === original && typeof copy !== 'object') return this.writers.untyped.write(copy, run);
    if (original === undefined) {
      const isVisible = (name: string) => !guardOf(layout, name, object);
      property = speltProperty(object, storage, rule) ?? propertyHolding(object, copy, isVisible);
      if (property !== undefined) original = originalOf(object, storage, property, copy);
      else if (!rule.isReported && scrutiny === 'full' && record.standing !== 'alike') rules.report(key, rule);
    }

    const field = property === undefined ? undefined : layout.byProperty.get(property)?.field;
    let shape = field?.shape ?? (property === undefined ? ANY : rules.undeclared.shapeOf(property, object, copy));
    if (rules.hasChildren && shape === ANY && property === key && !holds(object, storage, key))
      shape = this.shapeOfComputed(original, row);
    const part = { key, copy, original, shape, row, scrutiny };
    if (!guard && !field?.paths) return this.copies.write(part, run);
    return this.guarded(() => this.copies.write(part, run), guard, field?.paths)(copy, run, object);
  }

  /** A getter or a virtual may give children that are governed by the field which holds them, rather than by their class. */
  private shapeOfComputed(value: unknown, row: Row): Shape {
    const children = (Array.isArray(value) ? value : [value]).filter(isObject);
    const plans = new Set(children.flatMap((child) => row.planOf(child) ?? []));
    for (const child of children) plans.delete(planOfInstance(child));
    const plan = this.writers.plans.combineAll([...plans]);
    return plan ? memo(this.shapes, plan, (): Shape => ({ is: 'class', plan })) : ANY;
  }

  private guarded(write: FieldWriter, mask: Mask | undefined, paths: ClassPlan | undefined): FieldWriter {
    const withPaths = paths ? guardingPaths(paths, write, this.writers) : write;
    return mask ? masking(mask, withPaths) : withPaths;
  }
}

/** The guard that a key has by its name, though it is not exactly that of a field. */
function guardByName(
  { object, row, standing }: CopiedRecord,
  storage: Fields | undefined,
  layout: Layout,
  key: string,
  rule: KeyRule,
): Guard | undefined {
  if (rule.isBarred) return 'hidden';
  if (rule.mayBack && memberAt(layout, key, object))
    return layout.dropsUndeclared || guardOf(layout, key, object) ? 'hidden' : undefined;
  // A property that has no decorator is a visible field too, and its exact name comes first.
  if (rule.guard && !holds(object, storage, key)) return rule.guard;
  if (!layout.dropsUndeclared) return undefined;
  if (key in object || holds(object, storage, key)) return 'hidden';
  // A record that merely looks like a closed object may have keys that are none of that object's.
  return rule.spelt || (standing === 'alike' && !row.gives(key)) ? undefined : 'hidden';
}

function addOwn({ steps }: KeyRule, value: unknown, object: Fields, written: Fields, run: WriteRun): void {
  const isNothing = value === null || value === undefined;
  for (const { key, seesNull, write } of steps)
    add(written, key, isNothing && !seesNull ? value : write(value, run, object));
}

function add(written: Fields, key: string, value: unknown): void {
  if (value !== undefined) setOwn(written, key, value);
}
