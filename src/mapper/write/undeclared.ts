import { type Fields, memo, setOwn } from '../../base/values';
import { flatMembers, hasExcludedPrefix, inclusionOf, type Layout, namesOf } from '../../plan/layout';
import { ANY, plansIn, type Shape } from '../../plan/model';
import { isEverGuarded } from '../../plan/visibility';
import { blame } from './failure';
import { type FieldWriter, including } from './field';
import { guardOf, memberAt } from './guards';
import type { WriteRun } from './run';
import { isAccessor, isStorage } from './storage';
import { UNWRAPPED } from './unwrapped';
import type { Writers } from './writers';

// Without `returns`, the properties that no field declares leave too.

export interface UndeclaredKeys {
  /** Whether a key may never leave under this name. */
  isBarred(key: string, name: string): boolean;
  /** What governs the value of a key that may leave. */
  shapeOf(key: string, object: Fields, value: unknown): Shape;
}

export function undeclaredKeys(layout: Layout, writers: Writers): UndeclaredKeys {
  const { plan, members } = layout;
  // An undeclared property, such as a row's old label, must not take the place of a declared one, written or hidden.
  const taken = new Set([...members, ...flatMembers(layout, 'output')].flatMap((member) => namesOf(member, 'output')));
  const governs = Boolean(plan.omitted?.size) || members.some(({ secret, field }) => secret || plansIn(field.shape)[0]);
  const storages = new Map<string, Shape>();

  /** A field that the object holds itself is not in its storage, so a key of that name there is not converted. */
  function storageShape(object: Fields): Shape {
    const fields = members
      .map(({ field }) => field)
      .filter(
        (field) => isEverGuarded(field) || !Object.hasOwn(object, field.property) || isAccessor(object, field.property),
      );
    return { is: 'class', plan: { ...plan, fields, implied: undefined } };
  }

  return {
    isBarred: (key, name) => taken.has(name) || hasExcludedPrefix(key, writers.perspective),
    shapeOf(key, object, value) {
      if (typeof value !== 'object' || !governs) return ANY;
      const shape = memberAt(layout, key, object)?.field.shape;
      if (shape && plansIn(shape).length > 0) return shape;
      return isStorage(object, key, value) ? memo(storages, key, () => storageShape(object)) : ANY;
    },
  };
}

/** Adds an instance's undeclared properties, each after the declared ones that the instance has before it. */
export function undeclaredAdder(layout: Layout, writers: Writers) {
  const { isBarred, shapeOf } = undeclaredKeys(layout, writers);
  const inclusion = inclusionOf(layout, writers.settings.include);
  const byShape = new Map<Shape, FieldWriter>();
  const writerOf = (shape: Shape) => memo(byShape, shape, () => including(inclusion, writers.of(shape, true)));

  return (object: Fields, keys: readonly string[], declared: Fields, run: WriteRun): Fields => {
    const names = Object.keys(declared);
    const written: Fields = {};
    let next = 0;
    const copyUpTo = (last: number) => {
      for (; next <= last; next++) setOwn(written, names[next] as string, declared[names[next] as string]);
    };
    for (const key of keys) {
      const member = layout.byProperty.get(key);
      if (member) {
        let last = names.indexOf(member.unwrapped ? UNWRAPPED + key : member.name);
        for (const label of member.labels) last = Math.max(last, names.indexOf(label.name));
        copyUpTo(last);
        continue;
      }
      const name = layout.rename(key);
      if (isBarred(key, name) || guardOf(layout, key, object)) continue;
      const given = object[key];
      run.key = key;
      try {
        const value = writerOf(given === null ? ANY : shapeOf(key, object, given))(given, run, object);
        if (value !== undefined) setOwn(written, name, value);
      } catch (error) {
        throw blame(error, object, key, given);
      }
    }
    copyUpTo(names.length - 1);
    return written;
  };
}
