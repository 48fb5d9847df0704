import { textOf } from '../../base/scalars';
import {
  type Class,
  type Fields,
  isDate,
  isMap,
  isObject,
  isPlainObject,
  isPromise,
  isSet,
  memo,
} from '../../base/values';
import { Refusal } from '../../messages/refusal';
import { type ClassPlan, isDecorated, type Shape, valueFieldOf } from '../../plan/model';
import { planOfInstance } from '../../plan/plan';
import { dispatcher } from '../unroll';
import { codecFor } from '../variant';
import { writeContainer, writeItems } from './containers';
import { blame } from './failure';
import { isListLike, NOT_HELD, writeHeld } from './holders';
import type { Writer } from './run';
import type { Writers } from './writers';

export interface Place {
  /** What is no object may stand here, as after a `@Transform`. */
  readonly lenient: boolean;
  /** A list, a Set or a Map of the class may stand here, as under `@Type`. */
  readonly takesLists: boolean;
}

const UNPOPULATED = 'it holds an id in the place of the object; populate it, or declare the field as text';

/** Writes what stands where a class is declared: an instance, a row, an instance of another class, or a holder of one. */
export function declaredWriter(writers: Writers, plan: ClassPlan, { lenient, takesLists }: Place): Writer {
  const { settings, untyped, declaredOnly, plans } = writers;
  const { type } = plan;
  const write = writers.ofPlan(plan);
  const isWrapper = valueFieldOf(plan) !== undefined;
  // Where a list is out of place but is let through, the class still governs its items.
  const passesArrays = !isWrapper && (lenient || !declaredOnly);
  const ownCodec = codecFor(settings, type);
  const byClass = new WeakMap<object, Writer>();
  const many: Shape = { is: 'either', item: { is: 'class', plan }, many: true };

  const writeOther: Writer = (value, run) => {
    if (isPlainObject(value)) return write(value, run);
    const codec = typeof value === 'object' && codecFor(settings, value?.constructor);
    const held = codec && !isPromise(value) ? NOT_HELD : writeHeld(value, writeDeclared, run);
    if (held !== NOT_HELD) return held;
    if (takesLists ? isContainer(value, Boolean(codec)) : passesArrays && Array.isArray(value)) {
      if (!declaredOnly && 'toJSON' in (value as object)) return writers.copies.ofJson(value as object, many, run);
      return writeContainer(value, writeDeclared, run);
    }
    if (!isObject(value) || isDate(value)) return writeScalar(value, run);
    return memo(byClass, Object.getPrototypeOf(value), () => writerFor(value))(value, run);
  };

  const writeDeclared: Writer = dispatcher({
    type,
    write,
    writeItems: takesLists ? writeItems : undefined,
    writeOther,
    blame,
  });

  function isContainer(value: unknown, hasCodec: boolean): value is object {
    if (Array.isArray(value) || isSet(value) || isMap(value)) return true;
    return !hasCodec && isListLike(value) && !(type && value instanceof type) && !isDecorated(planOfInstance(value));
  }

  const writeScalar: Writer = (value, run) => {
    if (isWrapper) return write(value, run);
    if (lenient || !declaredOnly) return untyped.write(value, run);
    throw new Refusal('type.object');
  };

  /** By an object's class, of which this is the first instance. */
  function writerFor(sample: Fields): Writer {
    const actual = Object.getPrototypeOf(sample).constructor as Class;
    const isSubclass = type !== undefined && sample instanceof type;
    if (isWrapper) return isSubclass ? untyped.defaultFor(actual) : write;
    const codec = codecFor(settings, actual);
    // What a proxy's codec unwraps is still written as the declared class.
    if (codec && codec !== ownCodec && !isSubclass)
      return writers.wrapping(codec, (value, run) =>
        (value instanceof actual ? writeAs(sample) : writeDeclared)(value, run),
      );
    return isSubclass || !standsForId(sample) ? writeAs(sample) : writeId;
  }

  const writeAs = (sample: object) => writers.ofPlan(plans.planFor(sample, plan));

  const writeId: Writer = (value, run) =>
    lenient || !declaredOnly || plan.fields.length === 0 ? untyped.write(value, run) : run.lose(UNPOPULATED, undefined);

  /** As an ObjectId does: it is one value, and offers no field of the class but an id. */
  function standsForId(sample: Fields): boolean {
    if (!('toJSON' in sample) || isDecorated(planOfInstance(sample))) return false;
    const hasField = plan.fields.some(({ property }) => !/^_?id$/.test(property) && property in sample);
    return !hasField && textOf(sample) !== undefined;
  }

  return writeDeclared;
}
