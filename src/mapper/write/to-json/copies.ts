import { isCopyOf, textOf } from '../../../base/scalars';
import { type Fields, isMap, isObject, isPlainObject, isPromise, isSet, memo, setOwn } from '../../../base/values';
import type { Layout } from '../../../plan/layout';
import { ANY, isDecorated, leafOf, plansIn, type Shape, valueFieldOf } from '../../../plan/model';
import { planOfInstance } from '../../../plan/plan';
import { codecFor } from '../../variant';
import { writeEntries, writeItems } from '../containers';
import { isListLike, unwrapped } from '../holders';
import { fieldsWriter } from '../object';
import { Later, type WriteRun, type Writer } from '../run';
import { subtypeOf, tagged } from '../subtypes';
import type { Writers } from '../writers';
import { CopiedFields } from './fields';
import { mayHide } from './marks';
import { agreementOf, matcherOf } from './origins';
import { Row, type Scrutiny } from './row';

/** A part of what a `toJSON` gave, and what stands at the same place in the object. */
export interface Part {
  readonly key: string;
  readonly copy: unknown;
  readonly original: unknown;
  /** What is declared for that place. */
  readonly shape: Shape;
  readonly row: Row;
  readonly scrutiny: Scrutiny;
}

const MOVED =
  'toJSON gives a value there that a hidden field holds; if the two are equal by chance, declare the key with @Expose(), by its dotted path if it is nested';
const NOT_MOVED = Symbol('not moved');
const losses = new WeakSet<Later>();

function lose(run: WriteRun): Later {
  const loss = run.lose(MOVED, undefined);
  losses.add(loss);
  return loss;
}

/**
 * Writes what `toJSON` gives. That decides which data leaves, but it is a plain copy, so it is walked beside the original,
 * whose classes still govern it. Only what has no counterpart there is shown to the row's net.
 */
export class Copies {
  private readonly fields: CopiedFields;
  private readonly ofShape = new WeakMap<Shape, Writer>();
  private readonly withoutToJson = new WeakMap<Layout, Writer>();

  constructor(private readonly writers: Writers) {
    this.fields = new CopiedFields(writers, this);
  }

  /** `shape` is the class that governs the object, or for a collection, what it holds. */
  ofJson(object: object, shape: Shape, run: WriteRun): unknown {
    const { writers } = this;
    const key = String(run.key);
    const copy = (object as { toJSON(key: string): unknown }).toJSON(key);
    const plan = shape.is === 'class' ? shape.plan : planOfInstance(object);
    if (copy === object) {
      if (!isDecorated(plan)) return writers.untyped.writeContents(object, run);
      const layout = writers.layoutOf(plan);
      return memo(this.withoutToJson, layout, () => fieldsWriter(layout, writers, false))(object, run);
    }
    if (!isDecorated(plan)) {
      // Such an object, as an ObjectId or a Buffer, is a value.
      const isValue =
        typeof copy !== 'object' || ArrayBuffer.isView(object) || (isPlainObject(copy) && textOf(object) !== undefined);
      if (isValue && !mayHide(object)) return writers.unfiltered.write(copy, run);
    }

    const source = { object: object as Fields, plan };
    const row = new Row(source, writers, run, { key, copy });
    run.enter(object);
    // As in `JSON.stringify`, a `toJSON` that came along into the copy is not called in its turn.
    const written =
      isPlainObject(copy) && !isMap(object)
        ? this.fields.write({ object: source.object, plan, copy, row, standing: 'whole', scrutiny: 'full' }, run)
        : this.write(
            { key: '', copy, original: object, shape: shape.is === 'class' ? ANY : shape, row, scrutiny: 'full' },
            run,
          );
    run.leave();
    return written;
  }

  write(part: Part, run: WriteRun): unknown {
    const { key, copy, shape, row } = part;
    if (copy === null || copy === undefined) return copy;
    const original = unwrapped(part.original);
    if (copy === original) return this.writeAsIs(copy, shape, run);
    if (Array.isArray(copy) || isSet(copy) || isMap(copy) || (isPlainObject(copy) && !copy.toJSON)) {
      const grouped = original === undefined && shape === ANY && isPlainObject(copy) && row.groupedBy(copy);
      if (grouped) {
        const { object, plan } = grouped;
        return this.fields.write({ object, plan, copy, row, standing: 'alike', scrutiny: part.scrutiny }, run);
      }
      // A hidden list or record that was moved must not leave even its outline.
      if (original === undefined && row.guardOf(key, copy, part.scrutiny) === 'hidden') return lose(run);
      return Array.isArray(copy) || isSet(copy)
        ? this.writeList(part, [...copy], original, run)
        : this.writeRecord(part, copy as Fields, original, run);
    }
    // The text that a decorated object gives for itself may be that of a hidden field.
    const isComparable =
      copy.constructor === original?.constructor || (textOf(copy) !== undefined && !mayHide(original));
    if (original !== undefined && isComparable && isCopyOf(copy, original)) return this.writeAsIs(copy, shape, run);

    const guarded = this.writeIfMoved(part, key, copy, run);
    if (guarded !== NOT_MOVED) return guarded;
    if (typeof copy !== 'object') return this.writeAsIs(copy, shape, run);
    const plan = row.planOf(copy);
    // An object that toJSON made may hold anything.
    if (!plan) return this.checkWritten(part, key, this.writeAsIs(copy, shape, run), run);
    return plan === planOfInstance(copy)
      ? this.writeAsIs(copy, shape, run)
      : this.writers.of({ is: 'class', plan })(copy, run);
  }

  /** Only classes say anything about a value that `toJSON` has changed. */
  private writeAsIs(value: unknown, shape: Shape, run: WriteRun): unknown {
    const { writers } = this;
    if (typeof value !== 'object' || shape === ANY) return writers.untyped.write(value, run);
    // A record of children is no child.
    if (shape.is === 'map' && isPlainObject(value))
      return writeEntries(value, (entry) => this.writeAsIs(entry, shape.value, run), run);
    const write = memo(this.ofShape, shape, () =>
      plansIn(shape).length > 0
        ? writers.of({ is: 'either', item: leafOf(shape), many: false }, true)
        : writers.untyped.write,
    );
    return write(value, run);
  }

  private writeIfMoved({ row, scrutiny }: Part, key: string, value: unknown, run: WriteRun): unknown {
    const guard = row.guardOf(key, value, scrutiny);
    if (!guard) return NOT_MOVED;
    const text = textOf(value);
    return guard === 'hidden' || text === undefined ? lose(run) : guard.apply(text, run.caller);
  }

  private checkWritten(part: Part, key: string, tree: unknown, run: WriteRun): unknown {
    if (tree === null || tree === undefined) return tree;
    if (tree instanceof Later) return tree.map((settled) => this.checkWritten(part, key, settled, run));
    if (Array.isArray(tree)) return tree.map((item) => this.checkWritten(part, key, item, run));
    if (!isPlainObject(tree)) {
      const guarded = this.writeIfMoved(part, key, tree, run);
      return guarded === NOT_MOVED ? tree : guarded;
    }
    const checked: Fields = {};
    for (const [name, value] of Object.entries(tree)) setOwn(checked, name, this.checkWritten(part, name, value, run));
    return checked;
  }

  private writeList(part: Part, items: unknown[], original: unknown, run: WriteRun): unknown {
    const { key, shape, row, scrutiny } = part;
    const originals = isListLike(original) ? [...original] : [];
    const originalOf = matcherOf(originals);
    const parts = items.map(
      (copy, index): Part => ({ key, copy, original: originalOf(copy, index), shape, row, scrutiny }),
    );
    const written = writeItems(parts, (item) => this.write(item as Part, run), run);
    // The length of a hidden list is hidden too.
    return written.length > 0 && written.every((item) => losses.has(item as Later)) ? lose(run) : written;
  }

  private writeMap(part: Part, copy: Fields, original: unknown, run: WriteRun): unknown {
    const originals = isMap(original) ? [...original] : isPlainObject(original) ? Object.entries(original) : [];
    const byKey = new Map(originals.map(([key, value]) => [String(key), value]));
    const shape = part.shape.is === 'map' ? part.shape.value : part.shape;
    const parts = new Map<unknown, Part>();
    for (const [key, value] of isMap(copy) ? copy : Object.entries(copy))
      parts.set(key, { ...part, key: String(key), copy: value, original: byKey.get(String(key)), shape });
    return writeEntries(parts, (entry) => this.write(entry as Part, run), run);
  }

  private writeRecord(part: Part, copy: Fields, original: unknown, run: WriteRun): unknown {
    const { key, shape } = part;
    const { plans, settings } = this.writers;
    if (isMap(copy) || isMap(original) || shape.is === 'map') return this.writeMap(part, copy, original, run);

    const counterpart = isObject(original) && !isPromise(original) ? original : undefined;
    const isOpaque =
      counterpart && (codecFor(settings, counterpart.constructor) || valueFieldOf(planOfInstance(counterpart)));
    if (isOpaque && isCopyOf(copy, counterpart)) return this.writeAsIs(counterpart, shape, run);

    // A list may have been sorted or filtered, and a child renamed.
    const found = counterpart && agreementOf(copy, counterpart) >= 0 ? undefined : part.row.originOf(copy);
    const object = found?.object ?? counterpart;
    const leaf = leafOf(shape);
    const subtype = leaf.is === 'subtypes' ? subtypeOf(leaf, object ?? copy) : undefined;
    const declared = subtype?.plan ?? plans.combineAll(plansIn(shape));
    const plan = found ? plans.combine(found.plan, declared ?? found.plan) : plans.planFor(object ?? copy, declared);
    const row = object ? part.row.within({ object, plan }, key) : part.row;
    // Declaring a key does not give away the secrets of a child that is copied there.
    const scrutiny = part.scrutiny === 'by name' && row !== part.row ? 'by trial' : part.scrutiny;
    const standing = !object ? 'made up' : counterpart || declared ? 'part' : 'alike';
    const written = this.fields.write({ object: object ?? {}, plan, copy, row, standing, scrutiny }, run);
    return leaf.is === 'subtypes' && subtype ? tagged(leaf, subtype.name, written) : written;
  }
}
