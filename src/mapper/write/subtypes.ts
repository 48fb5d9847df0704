import { type Class, type Fields, isObject, isPlainObject } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import type { ClassPlan, SubtypesShape } from '../../plan/model';
import { NOT_HELD, writeHeld } from './holders';
import { valueUnder } from './rows';
import type { Writer } from './run';
import type { Writers } from './writers';

/** The subtype of an object: by its class, else by its tag, else by a base class. */
export function subtypeOf(
  { tag, subtypes }: SubtypesShape,
  value: Fields,
  given: unknown = value[tag],
): { name: string; plan: ClassPlan } | undefined {
  const entries = Array.from(subtypes, ([name, plan]) => ({ name, plan }));
  const named = entries.find(({ name }) => String(name) === String(given));
  const exact = entries.filter(({ plan }) => plan.type === value.constructor);
  return (
    exact.find((entry) => entry === named) ??
    exact[0] ??
    named ??
    entries.find(({ plan }) => value instanceof (plan.type as Class))
  );
}

export function tagged({ tag }: SubtypesShape, name: string, written: unknown): unknown {
  return isPlainObject(written) ? Object.assign({ [tag]: name }, written, { [tag]: name }) : written;
}

export function subtypesWriter(shape: SubtypesShape, writers: Writers): Writer {
  const { tag, subtypes } = shape;
  const byName = new Map(Array.from(subtypes, ([name, plan]) => [name, writers.of({ is: 'class', plan })]));
  const rowKeys = writers.rowKeysOf?.(tag) ?? [];
  const write: Writer = (value, run) => {
    const held = writeHeld(value, write, run);
    if (held !== NOT_HELD) return held;
    if (!isObject(value)) throw new Refusal('type.object');
    const subtype = subtypeOf(shape, value, value[tag] ?? valueUnder(rowKeys, value));
    if (!subtype) throw new TypeError(`its ${tag} must be one of ${[...subtypes.keys()].join(', ')}`);
    return tagged(shape, subtype.name, byName.get(subtype.name)?.(value, run));
  };
  return write;
}
