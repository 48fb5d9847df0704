import { foldKey } from '../../base/text';
import { type Class, memo } from '../../base/values';
import { bothMasks } from '../../kinds/mask';
import { isClosed, isHidden } from '../../plan/layout';
import { type ClassPlan, type FieldPlan, isDecorated, leafOf, plansIn, type Shape, withLeaf } from '../../plan/model';
import { planOf, planOfInstance } from '../../plan/plan';
import { isEverGuarded } from '../../plan/visibility';
import type { Writers } from './writers';

const HIDDEN = { input: true, output: true };

/** For a subclass that only marks copies, the guards of the class that they were copied from. */
const guards = new WeakMap<object, ClassPlan>();
const markers = new WeakMap<ClassPlan, WeakMap<object, object>>();

/** Makes what the class of an original hides or masks hold for its copy. */
export function guardedLike(copy: object, original: ClassPlan): object {
  const type = copy.constructor as new () => object;
  const marker = memo(
    memo(markers, original, () => new WeakMap()),
    type,
    () => {
      const { prototype } = Object.defineProperty(class extends type {}, 'name', { value: type.name });
      // A getter of the original's class would be run on the copy.
      const fields = original.fields.map((field) => ({ ...field, access: 'field' as const, owner: undefined }));
      // `@Expose({ name })` copies a field under another property. Of two fields for one property, the last counts.
      const renamed = planOf(type).fields.flatMap(({ property, expose }) =>
        fields.filter((field) => field.property === expose?.name).map((field) => ({ ...field, property })),
      );
      const strictness = (field: FieldPlan) => Number(field.excluded.output) + Number(isEverGuarded(field));
      const all = [...fields, ...renamed].sort((left, right) => strictness(left) - strictness(right));
      guards.set(prototype, { ...original, fields: renamed.length > 0 ? all : fields });
      return prototype;
    },
  );
  return Object.setPrototypeOf(copy, marker);
}

/** Says whose decorators govern an object: the declared class's and its own. What either hides or masks stays so. */
export class CombinedPlans {
  private readonly combined = new WeakMap<ClassPlan, WeakMap<ClassPlan, ClassPlan>>();

  constructor(private readonly writers: Writers) {}

  planFor(object: object, declared: ClassPlan | undefined): ClassPlan {
    return this.ofCopies(Object.getPrototypeOf(object), declared) ?? this.byClass(planOfInstance(object), declared);
  }

  /** What governs the objects of a prototype, if `guardedLike` has made it. */
  ofCopies(prototype: object, declared?: ClassPlan): ClassPlan | undefined {
    const original = guards.get(prototype);
    if (!original) return undefined;
    const { constructor: type } = Object.getPrototypeOf(prototype);
    return this.combine(this.byClass(planOf(type), declared), original);
  }

  private byClass(own: ClassPlan, declared: ClassPlan | undefined): ClassPlan {
    if (!declared) return own;
    const isSubclass = isBaseOf(declared, own);
    return isSubclass && !this.writers.declaredOnly ? this.combine(own, declared) : this.combine(declared, own);
  }

  /** What governs where it cannot be told which of some classes is meant. */
  combineAll(plans: readonly ClassPlan[]): ClassPlan | undefined {
    return plans.length > 0 ? plans.reduce((all, next) => this.combine(all, next)) : undefined;
  }

  /** A plan whose fields also have the guards that its dotted paths and aliases imply. */
  withImplied(plan: ClassPlan): ClassPlan {
    return plan.implied ? this.merge(plan, plan.implied) : plan;
  }

  /** A plan that writes as `first` does, within what `second` allows. */
  combine(first: ClassPlan, second: ClassPlan): ClassPlan {
    if (first === second || !isDecorated(second)) return first;
    if (first.isPaths && !second.isPaths) return this.combine(second, first);
    if (!isDecorated(first) && !this.writers.declaredOnly && !this.isClosed(first)) return second;
    const plan = this.merge(first, second);
    return second.implied ? this.merge(plan, second.implied) : plan;
  }

  /** An option may close a class as its own `@Exclude()` does. What another class exposes is then not exposed by it. */
  private isClosed(plan: ClassPlan): boolean {
    return plan.closed || (plan.type !== undefined && !plan.isPaths && isClosed(plan, this.writers.perspective));
  }

  private merge(first: ClassPlan, second: ClassPlan): ClassPlan {
    const known = memo(this.combined, first, () => new WeakMap());
    if (known.has(second)) return known.get(second) as ClassPlan;
    const fields: FieldPlan[] = [];
    const omitted = new Map([...(first.omitted ?? []), ...(second.omitted ?? [])].filter(([, isGuarded]) => isGuarded));
    const plan: ClassPlan = {
      ...first,
      fields,
      omitted,
      closed: first.closed || second.closed,
      dropsUndeclared: first.dropsUndeclared || second.dropsUndeclared,
    };
    // A recursive class meets itself below.
    known.set(second, plan);
    const { declaredOnly, rowKeysOf } = this.writers;
    const others = new Map(second.fields.map((field) => [field.property, field]));
    for (const field of first.fields) {
      const rowKeys = rowKeysOf?.(field.property) ?? [];
      const other = [field.property, ...rowKeys].map((key) => others.get(key)).find(Boolean);
      // A guarded field with the same letters counts as left out, so that no rarer spelling of this one reads its column.
      for (const twin of rowKeys.length > 1 ? second.fields : []) {
        const isTwin = twin !== other && foldKey(twin.property) === foldKey(field.property);
        if (isTwin && isEverGuarded(twin) && !first.fields.some(({ property }) => property === twin.property))
          omitted.set(twin.property, true);
      }
      fields.push(this.restrict(first, field, second, other));
      others.delete(field.property);
    }
    if (declaredOnly && !first.isPaths) return plan;
    const names = new Set(fields.map(wireNameOf));
    for (const field of others.values()) {
      const isDropped =
        this.isClosed(first) || (first.dropsUndeclared && second.isPaths) || first.omitted?.get(field.property);
      fields.push({
        ...field,
        jsonValue: undefined,
        ...((isDropped || names.has(wireNameOf(field))) && { excluded: HIDDEN }),
      });
    }
    return plan;
  }

  private restrict(first: ClassPlan, field: FieldPlan, second: ClassPlan, other: FieldPlan | undefined): FieldPlan {
    // A subclass has its base's decorators already, all but the class's own `@Exclude()`.
    if (isBaseOf(second, first)) return second.closed && !field.exposed.output ? { ...field, excluded: HIDDEN } : field;
    const { declaredOnly, perspective, settings } = this.writers;
    const isComputed = field.access !== 'field' && !(field.property in (second.type?.prototype ?? {}));
    const isDropped = second.closed || second.dropsUndeclared || second.omitted?.get(field.property);
    if (other ? isHidden(other, 'output', perspective) : isDropped && !isComputed) {
      if (declaredOnly && !isHidden(field, 'output', perspective) && !isBaseOf(first, second) && !second.isPaths) {
        const remedy = `to send it, hand over a plain row rather than a ${second.name}`;
        settings.warn(`${first.name}.${field.property} is left out, because ${second.name} hides it; ${remedy}`);
      }
      return { ...field, excluded: HIDDEN };
    }
    if (!other) return field;
    // It may mask the value, or only give it another form. Which of the two cannot be told.
    const isPassedOver = other.transforms.output.length > 0 && field.transforms.output.length === 0;
    if (declaredOnly && isPassedOver && !field.mask && !other.mask && !isHidden(field, 'output', perspective))
      settings.warn(
        `${first.name}.${field.property} is sent without the @Transform that ${second.name} has for it; if that hides the value, use @Mask or @Exclude on ${second.name}, or put the @Transform on ${first.name} too`,
      );
    const paths = this.combineAll([field.paths ?? [], other.paths ?? []].flat());
    return { ...field, mask: bothMasks(field.mask, other.mask), shape: this.restrictShape(field, other.shape), paths };
  }

  /** The classes that the other field names govern the children too, which may be plain rows. */
  private restrictShape({ shape, transforms }: FieldPlan, other: Shape): Shape {
    const plans = plansIn(other);
    if (plans.length === 0) return shape;
    const leaf = leafOf(shape);
    const restricted = (plan: ClassPlan) => this.combineAll([plan, ...plans]) as ClassPlan;
    if (leaf.is === 'class') return withLeaf(shape, { ...leaf, plan: restricted(leaf.plan) });
    if (leaf.is === 'subtypes') {
      const subtypes = new Map(Array.from(leaf.subtypes, ([name, plan]) => [name, restricted(plan)]));
      return withLeaf(shape, { ...leaf, subtypes });
    }
    return shape.is === 'any' && transforms.output.length === 0 ? other : shape;
  }
}

function isBaseOf({ type: base }: ClassPlan, { type }: ClassPlan): boolean {
  return base !== undefined && type?.prototype instanceof (base as Class);
}

function wireNameOf({ expose, property }: FieldPlan): string {
  return expose?.name ?? property;
}
