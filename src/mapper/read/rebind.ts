import { type Class, type Fields, isMap, isPlainObject, isSet, isThenable, memo } from '../../base/values';
import { type Layout, layoutOf, type Member } from '../../plan/layout';
import { ANY, type ClassPlan, type FieldPlan, leafOf, plansIn, valueFieldOf } from '../../plan/model';
import { impliedShapeOf, planOfInstance } from '../../plan/plan';
import { isDescendedInto } from '../../plan/rules';
import { codecFor } from '../variant';
import type { Reader } from './containers';
import type { FieldReader, Stage } from './field';
import { keysOf } from './keys';
import type { Readers } from './readers';
import type { ReadRun } from './run';

/** What one field's conversion made in one run, before its transforms had it. */
class Converted {
  readonly instances = new Set<object>();
  /** Their values by property. In a copy such as `{ ...child }`, these must not be converted twice. */
  readonly values = new Map<string, Set<unknown>>();
  hasIssues = false;
  wasAwaited = false;

  note(value: unknown): void {
    if (Array.isArray(value) || isSet(value) || isMap(value)) {
      for (const item of value.values()) this.note(item);
    } else if (typeof value === 'object' && value !== null && !isPlainObject(value)) {
      this.instances.add(value);
      for (const [property, held] of Object.entries(value)) memo(this.values, property, () => new Set()).add(held);
    }
  }
}

/**
 * A `@Transform` may put anything in the place of a child, such as the client's own object or what it parsed from text.
 * Whatever we did not bind ourselves is bound here, so that it is stripped, and then validated, as its class.
 */
export class Rebinder {
  private readonly converted = new WeakMap<ReadRun, Converted>();
  private readonly ofPlain = new Map<ClassPlan, Reader>();
  private readonly ofInstance = new Map<ClassPlan, Reader>();
  private readonly plans: readonly ClassPlan[];
  private readonly isValidated: boolean;
  private readonly readers: Readers;

  private constructor(
    private readonly field: FieldPlan,
    private readonly place: string,
    parent: Readers,
  ) {
    this.isValidated = isDescendedInto(field, parent.variant.validator);
    this.plans = plansIn(this.isValidated ? impliedShapeOf(field) : field.shape);
    this.readers = parent.below(field);
  }

  /** Gives none for a field that holds no child. */
  static of({ plan }: Layout, { field }: Member, readers: Readers): Rebinder | undefined {
    const rebinder = new Rebinder(field, `${plan.name}.${field.property}`, readers);
    const { plans, isValidated } = rebinder;
    if (field.conversion?.kind.wraps?.needsWhole || !plans.every((child) => rebinder.hasFields(child)))
      return undefined;
    return plans.length > 0 || isValidated || leafOf(field.shape).is === 'chosen' ? rebinder : undefined;
  }

  /** The field's conversion and transforms, watched, and then the binding of their result. */
  around(convert: Stage, transforms: readonly Stage[]): Stage[] {
    const noting: Stage = (raw, run, source, target) => {
      const { count } = run;
      const value = convert(raw, run, source, target);
      this.convertedIn(run).note(value);
      this.convertedIn(run).hasIssues ||= run.count !== count;
      return value;
    };
    const watching =
      (transform: Stage): Stage =>
      (given, run, source, target) => {
        const value = transform(given, run, source, target);
        this.convertedIn(run).wasAwaited ||= isThenable(value);
        return value;
      };
    return [noting, ...transforms.map(watching), (value, run) => this.rebind(value, run)];
  }

  private convertedIn(run: ReadRun): Converted {
    return memo(this.converted, run, () => new Converted());
  }

  /** A class with a codec or a `@JsonValue` travels as a value. */
  private hasFields(plan: ClassPlan): boolean {
    return plan.fields.length > 0 && !valueFieldOf(plan) && !codecFor(this.readers.settings, plan.type);
  }

  private rebind(value: unknown, run: ReadRun): unknown {
    const { instances, hasIssues } = this.convertedIn(run);
    // Reading again would repeat the issues of a request that is refused anyway.
    if (typeof value !== 'object' || value === null || instances.has(value) || hasIssues) return value;
    const rebindItem = (item: unknown, key: string | number, position: number) =>
      this.rebindAt(item, run, (mark) => run.placeItem(mark, key, position));
    if (Array.isArray(value)) return value.map((item, index) => rebindItem(item, index, index));
    if (isSet(value)) return new Set(this.rebind([...value], run) as unknown[]);
    const rebindEntries = (entries: [unknown, unknown][]) =>
      entries.map(([key, item], index) => [key, rebindItem(item, String(key), index)] as const);
    if (isMap(value)) return new Map(rebindEntries([...value]));
    if (!isPlainObject(value)) return this.rebindInstance(value as Fields, run);

    const items = Object.values(value).flat();
    const isRecord = items.length > 0 && items.every((item) => instances.has(item as object));
    const plan = this.planFor(value, run);
    if (this.field.container?.is === 'map' || (!plan && items.every((item) => typeof item === 'object')))
      return Object.fromEntries(rebindEntries(Object.entries(value)));
    return isRecord && !(plan && this.resembles(value, plan)) ? value : this.rebindPlain(value, plan, run);
  }

  /** Rebinds a part of a value, and has `place` say where its issues are. */
  private rebindAt(part: unknown, run: ReadRun, place: (mark: number) => void): unknown {
    const mark = run.notes.length;
    let value: unknown;
    try {
      value = this.rebind(part, run);
    } catch (error) {
      run.refuse(error);
    }
    place(mark);
    return value;
  }

  private planFor(plain: Fields, run: ReadRun): ClassPlan | undefined {
    const leaf = leafOf(this.field.shape);
    const tagged = leaf.is === 'subtypes' && [...leaf.subtypes].find(([name]) => String(name) === plain[leaf.tag]);
    if (tagged) return tagged[1];
    const converted = new Set(Array.from(this.convertedIn(run).instances, planOfInstance));
    const candidates = this.plans.length === 1 || converted.size === 0 ? this.plans : [...converted];
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  private resembles(plain: Fields, plan: ClassPlan): boolean {
    const keys = keysOf(layoutOf(plan, this.readers.variant), this.readers.variant.part);
    return [...keys, ...plan.fields.map(({ property }) => property)].some((key) => Object.hasOwn(plain, key));
  }

  private rebindPlain(plain: Fields, plan: ClassPlan | undefined, run: ReadRun): unknown {
    const { readers } = this;
    const leaf = leafOf(this.field.shape);
    if (!plan && leaf.is === 'subtypes') return readers.of(leaf)(plain, run);
    if (!plan) {
      const remedy = 'name its class with @Type, or return an instance';
      if (this.isValidated)
        readers.settings.warn(
          `${this.place}: its @Transform returns a plain object, which cannot be validated; ${remedy}`,
        );
      return plain;
    }
    // Where nothing is validated, the transform may have made something else of the child.
    if (!this.isValidated && !this.resembles(plain, plan)) return plain;
    return memo(this.ofPlain, plan, () =>
      this.readerOf(plan, (_, { field }, read) => (raw, now, source, target) => {
        const isConverted = raw !== undefined && this.convertedIn(now).values.get(field.property)?.has(raw);
        return isConverted ? raw : read(raw, now, source, target);
      }),
    )(plain, run);
  }

  /** `plainToInstance` has run the transforms, but knows nothing of our decorators, and has copied every key. */
  private rebindInstance(instance: Fields, run: ReadRun): unknown {
    const plan = planOfInstance(instance);
    // What was awaited and is not validated has been looked up, and is the app's own.
    const isChild =
      !this.convertedIn(run).wasAwaited && this.plans.some(({ type }) => instance instanceof (type as Class));
    if (!this.hasFields(plan) || !(this.isValidated || isChild)) return instance;
    const read = memo(this.ofInstance, plan, () =>
      this.readerOf(plan, (layout, member) => this.instanceFieldReader(layout, member)),
    );
    const bound = read(instance, run) as Fields;
    const isUnchanged = Object.keys({ ...instance, ...bound }).every((key) => bound[key] === instance[key]);
    return isUnchanged ? instance : bound;
  }

  /** Reads a field of such an instance. */
  private instanceFieldReader(layout: Layout, member: Member): FieldReader {
    const { field, name } = member;
    const position = layout.members.indexOf(member);
    const child = Rebinder.of(layout, member, this.readers);
    if (child) return (raw, run) => child.rebindAt(raw, run, (mark) => run.place(mark, name, position, member.secret));
    const shape = field.conversion && !field.conversion.kind.wraps ? field.shape : ANY;
    const bare = { ...member, field: { ...field, shape }, transforms: { input: [], output: [] } };
    return this.readers.ofField(layout, bare, position);
  }

  /** Reads an object whose keys may be wire names or properties. */
  private readerOf(
    plan: ClassPlan,
    revise: (layout: Layout, member: Member, read: FieldReader) => FieldReader,
  ): Reader {
    const { readers } = this;
    const layout = layoutOf(plan, readers.variant);
    const leaf = leafOf(this.field.shape);
    const tag = leaf.is === 'subtypes' ? { key: leaf.tag, keep: leaf.keepsTag } : undefined;
    const read = readers.ofObject(layout, tag, (member, step) => revise(layout, member, step));
    const names = new Map(layout.members.map(({ field, name }) => [field.property, name]));
    const wireNames = new Set(names.values());
    return (object, run) => {
      const isWire = (key: string) => wireNames.has(key) && isPlainObject(object);
      const entries = Object.entries(object as Fields).filter(([, value]) => value !== undefined);
      return read(
        Object.fromEntries(entries.map(([key, value]) => [isWire(key) ? key : (names.get(key) ?? key), value])),
        run,
      );
    };
  }
}
