import { type Class, type Fields, isObject, memo } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import { type ClassPlan, valueFieldOf } from '../../plan/model';
import { codecFor } from '../variant';
import { writeContainer, writeItems } from './containers';
import type { Writer } from './run';
import type { Writers } from './writers';

export interface Place {
  /** What is no object may stand here, as after a `@Transform`. */
  readonly lenient: boolean;
  /** A list, a Set or a Map of the class may stand here, as under `@Type`. */
  readonly takesLists: boolean;
}

/** Writes what stands where a class is declared: an instance, a row, a subclass's instance, or a stand-in for one. */
export function declaredWriter(writers: Writers, plan: ClassPlan, { lenient, takesLists }: Place): Writer {
  const { settings, untyped, declaredOnly } = writers;
  const { type } = plan;
  const write = writers.ofPlan(plan);
  const isWrapper = valueFieldOf(plan) !== undefined;
  const ownCodec = codecFor(settings, type);
  const byClass = new WeakMap<object, Writer>();

  const writeDeclared: Writer = (value, run) => {
    const actual = (value as Fields).constructor;
    if (actual === type || actual === Object) return write(value, run);
    return actual === Array && takesLists ? writeItems(value as unknown[], writeDeclared, run) : writeOther(value, run);
  };

  const writeOther: Writer = (value, run) => {
    if (value instanceof Promise) {
      return run.afterPromise(value, (settled) =>
        settled === null || settled === undefined ? settled : writeDeclared(settled, run),
      );
    }
    const container = takesLists ? writeContainer(value, writeDeclared, run) : undefined;
    if (container) return container;
    const actual = typeof value === 'object' && Object.getPrototypeOf(value)?.constructor;
    return (typeof actual === 'function' ? memo(byClass, actual, () => writerFor(actual)) : writeAnything)(value, run);
  };

  const writeAnything: Writer = (value, run) => {
    if (isWrapper || (isObject(value) && !(value instanceof Date))) return write(value, run);
    if (lenient || !declaredOnly) return untyped.write(value, run);
    throw new Refusal('type.object');
  };

  function writerFor(actual: Class): Writer {
    // A subclass may hide or mask more than its base does.
    if (type && actual.prototype instanceof type && (!declaredOnly || isWrapper)) return untyped.defaultFor(actual);
    const codec = codecFor(settings, actual);
    // What a proxy's codec unwraps is still written as the declared class.
    return codec && codec !== ownCodec && !isWrapper ? writers.wrapping(codec, writeAnything) : writeAnything;
  }

  return writeDeclared;
}
