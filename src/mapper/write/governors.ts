import { type Class, memo } from '../../base/values';
import type { Warn } from '../../base/warnings';
import { bothMasks } from '../../kinds/mask';
import { isInView, type Perspective } from '../../plan/layout';
import { type ClassPlan, type FieldPlan, isDecorated, leafOf, plansIn, type Shape, withLeaf } from '../../plan/model';
import { planOfInstance } from '../../plan/plan';

const HIDDEN = { input: true, output: true };

/** Says whose decorators govern an object: the declared class's and its own. What either hides or masks stays so. */
export class Governors {
  private readonly combined = new WeakMap<ClassPlan, WeakMap<ClassPlan, ClassPlan>>();

  constructor(
    private readonly perspective: Perspective,
    private readonly declaredOnly: boolean,
    private readonly warn: Warn,
  ) {}

  planFor(object: object, declared: ClassPlan | undefined): ClassPlan {
    const own = planOfInstance(object);
    if (!declared) return own;
    const isSubclass = isBaseOf(declared, own);
    return isSubclass && !this.declaredOnly ? this.combine(own, declared) : this.combine(declared, own);
  }

  /** What governs where it cannot be told which of some classes is meant. */
  combineAll(plans: readonly ClassPlan[]): ClassPlan | undefined {
    return plans.length > 0 ? plans.reduce((all, next) => this.combine(all, next)) : undefined;
  }

  /** A plan that writes as `first` does, within what `second` allows. */
  combine(first: ClassPlan, second: ClassPlan): ClassPlan {
    if (first === second || !isDecorated(second)) return first;
    if (!isDecorated(first) && !this.declaredOnly) return second;
    const known = memo(this.combined, first, () => new WeakMap());
    if (known.has(second)) return known.get(second) as ClassPlan;
    const fields: FieldPlan[] = [];
    const omitted = new Map([...(first.omitted ?? []), ...(second.omitted ?? [])].filter(([, isGuarded]) => isGuarded));
    const plan = { ...first, fields, omitted, closed: first.closed || second.closed };
    // A recursive class meets itself below.
    known.set(second, plan);
    const others = new Map(second.fields.map((field) => [field.property, field]));
    for (const field of first.fields) {
      fields.push(this.restrict(first, field, second, others.get(field.property)));
      others.delete(field.property);
    }
    if (this.declaredOnly) return plan;
    const names = new Set(fields.map(wireNameOf));
    for (const field of others.values()) {
      const isHidden = first.closed || first.omitted?.get(field.property) || names.has(wireNameOf(field));
      fields.push({ ...field, jsonValue: undefined, ...(isHidden && { excluded: HIDDEN }) });
    }
    return plan;
  }

  private restrict(first: ClassPlan, field: FieldPlan, second: ClassPlan, other: FieldPlan | undefined): FieldPlan {
    // A subclass has its base's decorators already, all but the class's own `@Exclude()`.
    if (isBaseOf(second, first)) return second.closed && !field.exposed.output ? { ...field, excluded: HIDDEN } : field;
    const isComputed = field.access !== 'field' && !(field.property in (second.type?.prototype ?? {}));
    if (other ? this.hides(other) : second.closed && !isComputed) {
      if (this.declaredOnly && !this.hides(field) && !isBaseOf(first, second)) {
        const remedy = `to send it, hand over a plain row rather than a ${second.name}`;
        this.warn(`${first.name}.${field.property} is left out, because ${second.name} hides it; ${remedy}`);
      }
      return { ...field, excluded: HIDDEN };
    }
    if (!other) return field;
    return { ...field, mask: bothMasks(field.mask, other.mask), shape: this.restrictShape(field, other.shape) };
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

  private hides({ excluded, expose }: FieldPlan): boolean {
    return excluded.output || !isInView(expose, this.perspective);
  }
}

function isBaseOf({ type: base }: ClassPlan, { type }: ClassPlan): boolean {
  return base !== undefined && type?.prototype instanceof (base as Class);
}

function wireNameOf({ expose, property }: FieldPlan): string {
  return expose?.name ?? property;
}
