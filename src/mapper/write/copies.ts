import { isCopyOf, textOf } from '../../base/scalars';
import { HIDDEN } from '../../base/text';
import { type Fields, isMap, isObject, isPlainObject, isPromise, isSet, memo, setOwn } from '../../base/values';
import { inclusionOf, type Layout, type Member } from '../../plan/layout';
import { ANY, type ClassPlan, isDecorated, leafOf, plansIn, type Shape, valueFieldOf } from '../../plan/model';
import { planOfInstance, transformerShape } from '../../plan/plan';
import { codecFor } from '../variant';
import { writeEntries, writeItems } from './containers';
import { blame } from './failure';
import { including, masking } from './field';
import { isListLike, unwrapped } from './holders';
import { fieldsWriter, flatten, isWritten, prefixed, stepsFor, undeclaredKeys } from './object';
import type { WriteRun, Writer } from './run';
import { Screen } from './screen';
import { subtypeOf, tagged } from './subtypes';
import { agreementOf, isGoverned } from './survey';
import type { Writers } from './writers';

/** A part of what a `toJSON` gave, and what stands at the same place in the object. */
interface Part {
  readonly key: string;
  readonly copy: unknown;
  readonly original: unknown;
  /** What is declared for that place. */
  readonly shape: Shape;
}

/**
 * Writes what `toJSON` gives. That decides which data leaves, but it is a plain copy, so it is walked beside the original,
 * whose classes still govern it. What has no counterpart there must pass the screen.
 */
export class Copies {
  private readonly ofShape = new WeakMap<Shape, Writer>();
  private readonly withoutToJson = new WeakMap<Layout, Writer>();
  private readonly admissions = new WeakMap<Layout, ReturnType<typeof undeclaredKeys>>();

  constructor(private readonly writers: Writers) {}

  /** `shape` is the class that governs the object, or for a collection, what it holds. */
  ofJson(object: object, shape: Shape, run: WriteRun): unknown {
    const { writers } = this;
    const plan = shape.is === 'class' ? shape.plan : writers.governors.planFor(object, undefined);
    const key = String(run.key);
    const copy = (object as { toJSON(key: string): unknown }).toJSON(key);
    if (copy === object) {
      if (!isDecorated(plan)) return writers.untyped.writeContents(object, run);
      const layout = writers.layoutOf(plan);
      return memo(this.withoutToJson, layout, () => fieldsWriter(layout, writers, false))(object, run);
    }
    // Such an object, as an ObjectId or a Buffer, is a value.
    const isValue =
      typeof copy !== 'object' || ArrayBuffer.isView(object) || (isPlainObject(copy) && textOf(object) !== undefined);
    if (isValue && !isDecorated(plan)) return writers.unfiltered.write(copy, run);

    const screen = new Screen({ object: object as Fields, plan }, key, writers, run);
    run.enter(object);
    // As in `JSON.stringify`, a `toJSON` that came along into the copy is not called in its turn.
    const written =
      isPlainObject(copy) && !isMap(object)
        ? this.writeFields(copy, object as Fields, plan, true, screen, run)
        : this.write({ key: '', copy, original: object, shape: shape.is === 'class' ? ANY : shape }, screen, run);
    run.leave();
    return written;
  }

  private write(part: Part, screen: Screen, run: WriteRun): unknown {
    const { key, copy, shape } = part;
    if (copy === null || copy === undefined) return copy;
    const original = unwrapped(part.original);
    const writeAsIs = () => this.writerOf(typeof copy === 'object' ? shape : ANY)(copy, run);
    if (copy === original) return writeAsIs();
    // A hidden list or record that was moved must not leave even its outline.
    if (typeof copy === 'object' && original === undefined && screen.survey.guardOf(key, copy) === 'hidden')
      return screen.pass(key, copy, writeAsIs);
    if (Array.isArray(copy) || isSet(copy)) return this.writeList({ ...part, original }, [...copy], screen, run);
    if (isMap(copy) || (isPlainObject(copy) && !copy.toJSON))
      return this.writeRecord({ ...part, original }, copy as Fields, screen, run);
    // The text that a decorated object gives for itself may be that of a hidden field.
    const isSameValue = textOf(copy) !== undefined && !isGoverned(original);
    if ((isSameValue || copy.constructor === original?.constructor) && isCopyOf(copy, original)) return writeAsIs();
    if (typeof copy !== 'object') return screen.pass(key, copy, writeAsIs);
    const plan = screen.survey.guardOf(key, copy) ? undefined : screen.survey.planOf(copy);
    if (plan) return plan === planOfInstance(copy) ? writeAsIs() : this.writers.of({ is: 'class', plan })(copy, run);
    // An object that toJSON made, which may hold anything.
    return screen.pass(key, copy, () => screen.passTree(key, writeAsIs()));
  }

  /** Only classes say anything about a value that `toJSON` has changed. */
  private writerOf(shape: Shape): Writer {
    return memo(this.ofShape, shape, () => {
      const leaf = leafOf(shape);
      const hasClass = plansIn(shape).length > 0;
      return hasClass ? this.writers.of({ is: 'either', item: leaf, many: false }, true) : this.writers.untyped.write;
    });
  }

  private writeList({ key, original, shape }: Part, items: unknown[], screen: Screen, run: WriteRun): unknown {
    const originals = isListLike(original) ? [...original] : [];
    const parts = items.map((copy, index): Part => ({ key, copy, original: originals[index], shape }));
    return writeItems(parts, (part) => this.write(part as Part, screen, run), run);
  }

  private writeRecord({ key, original, shape }: Part, copy: Fields, screen: Screen, run: WriteRun): unknown {
    const { governors, settings } = this.writers;
    if (isMap(copy) || isMap(original) || shape.is === 'map') {
      const entries = isMap(copy) ? [...copy] : Object.entries(copy);
      const originals = isMap(original) ? [...original] : isPlainObject(original) ? Object.entries(original) : [];
      const byKey = new Map(originals.map(([key, value]) => [String(key), value]));
      const item = shape.is === 'map' ? shape.value : shape;
      const parts = entries.map(
        ([key, value]) =>
          [key, { key: String(key), copy: value, original: byKey.get(String(key)), shape: item }] as const,
      );
      return writeEntries(new Map(parts), (part) => this.write(part as Part, screen, run), run);
    }

    const counterpart = isObject(original) && !isPromise(original) ? original : undefined;
    const isOpaque =
      counterpart &&
      (codecFor(settings, counterpart.constructor) || valueFieldOf(governors.planFor(counterpart, undefined)));
    if (isOpaque && isCopyOf(copy, counterpart)) return this.writerOf(shape)(counterpart, run);

    // A list may have been sorted or filtered, and a child renamed.
    const found = counterpart && agreementOf(copy, counterpart) >= 0 ? undefined : screen.survey.originOf(copy);
    const object = found?.object ?? counterpart;
    const leaf = leafOf(shape);
    const subtype = leaf.is === 'subtypes' ? subtypeOf(leaf, object ?? copy) : undefined;
    const declared = subtype?.plan ?? governors.combineAll(plansIn(shape));
    const plan = found
      ? governors.combine(found.plan, declared ?? found.plan)
      : governors.planFor(object ?? copy, declared);
    const isWhole = () => object !== undefined && isCopyOf(copy, object);
    const written = this.writeFields(
      copy,
      object ?? {},
      plan,
      hasComputed(plan) && isWhole(),
      object ? screen.within({ object, plan }, key) : screen,
      run,
    );
    return leaf.is === 'subtypes' && subtype ? tagged(leaf, subtype.name, written) : written;
  }

  /** With `isWhole`, the copy stands for all of the object, so the getters that decorators ask for are added. */
  private writeFields(
    copy: Fields,
    object: Fields,
    plan: ClassPlan,
    isWhole: boolean,
    screen: Screen,
    run: WriteRun,
  ): Fields {
    const { writers } = this;
    const layout = writers.layoutOf(plan);
    const admit = memo(this.admissions, layout, () => undeclaredKeys(layout, writers));
    const written: Fields = {};
    const done = new Set<Member>();
    const computed = isWhole ? layout.members.filter((member) => member.field.owner && isWritten(member, false)) : [];
    const keys = [...Object.keys(copy), ...computed.map(({ field }) => field.property)];
    run.enter(copy);
    for (const key of keys) {
      const member = layout.byProperty.get(key) ?? layout.members.find(({ name }) => name === key);
      const given = Object.hasOwn(copy, key) ? copy[key] : undefined;
      run.key = key;
      try {
        if (member) {
          if (!member.travels.output || done.has(member)) continue;
          done.add(member);
          const isComputed = !Object.hasOwn(copy, key);
          const entries = this.writeMember(layout, member, object, isComputed ? undefined : { given }, screen, run);
          for (const [name, value] of entries) if (value !== undefined) setOwn(written, name, value);
        } else {
          const shape = admit(key, key, object, given);
          if (!shape) continue;
          const value = this.write({ key, copy: given, original: originalOf(object, key, given), shape }, screen, run);
          if (value !== undefined) setOwn(written, key, value);
        }
      } catch (error) {
        throw blame(error, copy, key, member?.secret ? HIDDEN : given);
      }
    }
    run.leave();
    return layout.members.some((member) => member.unwrapped) ? (flatten(written) as Fields) : written;
  }

  /** A value that `toJSON` passed on is written as its field would be. One that it changed keeps only name and guards. */
  private writeMember(
    layout: Layout,
    member: Member,
    object: Fields,
    copied: { given: unknown } | undefined,
    screen: Screen,
    run: WriteRun,
  ): [string, unknown][] {
    const { writers } = this;
    const { field, name, transforms } = member;
    const { property } = field;
    const steps = stepsFor(layout, member, writers);
    const copy = copied?.given;
    const stored = copied ? originalOf(object, property, copy) : object[property];
    const original = unwrapped(stored);
    const isNesting = !field.conversion && !field.dicts && !field.i18n && transforms.output.length === 0;
    const isChild = isNesting && typeof copy === 'object' && copy !== original && leafOf(field.shape).is !== 'kind';
    if (!copied || (!isChild && isCopyOf(copy, original))) {
      return steps.map(({ key, seesNull, write }) => [
        key,
        !seesNull && (original === null || original === undefined) ? original : write(original, run, object),
      ]);
    }

    const leaf = leafOf(field.shape);
    const chosen = leaf.is === 'chosen' && leaf.choose({ newObject: {}, object, property });
    const part = { key: property, copy, original, shape: chosen ? transformerShape(chosen) : field.shape };
    // The mask is this field's own, so its value is not screened as a stray one.
    const write = field.mask
      ? masking(field.mask, (value) =>
          isCopyOf(value, original) ? writers.untyped.write(value, run) : this.write(part, screen, run),
        )
      : () => this.write(part, screen, run);
    const value = including(inclusionOf(layout, writers.settings.include, member), write)(copy, run, object);
    return [member.unwrapped ? [steps[0]?.key as string, prefixed(member, value)] : [name, value]];
  }
}

function hasComputed({ fields }: ClassPlan): boolean {
  return fields.some(({ owner }) => owner);
}

/** What the object has under a key of its copy. It is not asked about nothing, since a lazy relation would load. */
function originalOf(object: Fields, key: string, copy: unknown): unknown {
  if (copy === undefined || copy === null || (Array.isArray(copy) && copy.length === 0)) return copy;
  const original = object[key];
  if (isPromise(original)) original.catch(() => {});
  return original;
}
