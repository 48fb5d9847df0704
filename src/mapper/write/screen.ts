import { randomUUID } from 'node:crypto';
import { textOf } from '../../base/scalars';
import { type Fields, isObject, isPlainObject, memo, setOwn } from '../../base/values';
import { isDecorated, plansIn } from '../../plan/model';
import { type Guard, guardOf, isStore, memberAt } from './backing';
import { Later, type WriteRun } from './run';
import { type Governed, Survey } from './survey';
import type { Writers } from './writers';

const MARKER = randomUUID();
const CAUSE =
  'toJSON gives a value there that a hidden field holds; if it may leave, declare it as a getter with @Expose()';

/** Keeps hidden and masked values out of those parts of one `toJSON` result that cannot be traced to the object. */
export class Screen {
  private known: Survey | undefined;
  /** The guarded values of the object and its children, by their text. */
  private near: Map<string, Guard> | undefined;
  private standIn: Fields | undefined;
  /** The texts that `toJSON` gives for the stand-in, by key. */
  private trial: Map<string, Set<string>> | undefined;

  constructor(
    private readonly source: Governed,
    /** What its `toJSON` is told. */
    private readonly key: string,
    private readonly writers: Writers,
    private readonly run: WriteRun,
    private readonly outer?: Screen,
  ) {}

  /** The screen for the copy of a child, which may have hidden values and a `toJSON` of its own. */
  within(child: Governed, key: string): Screen {
    return isDecorated(child.plan) ? new Screen(child, key, this.writers, this.run, this) : this;
  }

  get survey(): Survey {
    this.run.survey ??= new Survey(this.writers);
    this.known ??= (this.outer?.survey ?? this.run.survey).add(this.source);
    return this.known;
  }

  /** What is written for a value: `write`'s result unless the value is a guarded one. */
  pass(key: string, value: unknown, write: () => unknown): unknown {
    const guard = this.survey.guardOf(key, value) ?? this.nearGuardOf(key, value);
    if (!guard) return write();
    const text = textOf(value);
    return guard === 'hidden' || text === undefined
      ? this.run.lose(CAUSE, undefined)
      : guard.apply(text, this.run.audience);
  }

  /** The same for each value in a written tree. */
  passTree(key: string, tree: unknown): unknown {
    if (tree instanceof Later) return tree.map((settled) => this.passTree(key, settled));
    if (Array.isArray(tree)) return tree.map((item) => this.passTree(key, item));
    if (!isPlainObject(tree)) return tree === null || tree === undefined ? tree : this.pass(key, tree, () => tree);
    const passed: Fields = {};
    for (const [name, value] of Object.entries(tree)) setOwn(passed, name, this.passTree(name, value));
    return passed;
  }

  /**
   * A value such as `true` or `7` may equal a hidden one by chance. It does if `toJSON` still gives it for a stand-in that
   * has other hidden values.
   */
  private nearGuardOf(key: string, value: unknown): Guard | undefined {
    const text = textOf(value);
    if (text === undefined) return undefined;
    const guard = this.nearValues().get(text);
    if (!guard) return this.outer?.nearGuardOf(key, value);
    this.trial ??= this.tryStandIn();
    const texts = this.trial.get(key);
    // A key that this object's own `toJSON` does not have was made further out.
    const isCleared = texts ? texts.has(text) : this.outer?.nearValues().has(text);
    return isCleared ? (texts ? undefined : this.outer?.nearGuardOf(key, value)) : guard;
  }

  private nearValues(): Map<string, Guard> {
    if (!this.near) {
      this.near = new Map();
      this.standIn = this.disguise(this.source, this.source.object, true);
    }
    return this.near;
  }

  /** A copy of an object, or of a store of its data, with a marker in the place of each guarded value. */
  private disguise({ object, plan }: Governed, holder: Fields, withChildren: boolean): Fields {
    const { governors } = this.writers;
    const layout = isDecorated(plan) ? this.writers.layoutOf(plan) : undefined;
    const descriptors = Object.getOwnPropertyDescriptors(holder);
    for (const [key, given] of Object.entries(holder)) {
      const shape = layout && memberAt(layout, key, object)?.field.shape;
      const disguiseChild = (child: unknown): unknown => {
        if (!isObject(child)) return child;
        const childPlan = governors.planFor(child, shape && governors.combineAll(plansIn(shape)));
        return isDecorated(childPlan) ? this.disguise({ object: child, plan: childPlan }, child, false) : child;
      };
      const guard = layout && guardOf(layout, key, object);
      const text = guard && textOf(given);
      let value = given;
      if (guard && text !== undefined) {
        if (this.near?.get(text) !== 'hidden') this.near?.set(text, guard);
        value = MARKER;
      } else if (holder === object && !shape && isStore(object, given))
        value = this.disguise({ object, plan }, given, withChildren);
      else if (withChildren) value = Array.isArray(given) ? Array.from(given, disguiseChild) : disguiseChild(given);
      if (value !== given) descriptors[key] = { value, enumerable: true, writable: true, configurable: true };
    }
    return Object.create(Object.getPrototypeOf(holder), descriptors);
  }

  /** Gives none where the trial proves nothing: if it fails, or if `toJSON` may be bound to the real object. */
  private tryStandIn(): Map<string, Set<string>> {
    const entries = new Map<string, Set<string>>();
    const { object } = this.source;
    if (Object.hasOwn(object, 'toJSON') && !isPlainObject(object)) return entries;
    const collect = (key: string, value: unknown): void => {
      const text = textOf(value);
      if (text !== undefined) memo(entries, key, () => new Set()).add(text);
      else if (Array.isArray(value)) for (const item of value) collect(key, item);
      else if (isPlainObject(value)) for (const [name, member] of Object.entries(value)) collect(name, member);
    };
    try {
      collect('', (this.standIn as { toJSON(key: string): unknown }).toJSON(this.key));
    } catch {
      entries.clear();
    }
    return entries;
  }
}
