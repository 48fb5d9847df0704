import { isMap, isObject, isSet } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import { innerShapeOf, type Shape } from '../../plan/model';
import { codecFor } from '../variant';
import type { Test } from './constraint';

/** Holds an `@AsObject` field to its shape, and has `check` look at each child. A `@Transform` may have put anything there. */
export function childTest(shape: Shape, check: Test): Test {
  const inner = innerShapeOf(shape);
  if (!inner) {
    const type = shape.is === 'class' ? shape.plan.type : undefined;
    return (value, owner, run) => {
      const isOne = isObject(value) && !isSet(value) && !isMap(value);
      if (isOne || codecFor(run.caller.settings, type)) check(value, owner, run);
      else run.refuse(new Refusal(value === null ? 'required.null' : 'type.object'), value);
    };
  }
  const testItem = childTest(inner, check);
  return (value, owner, run) => {
    const entries = entriesOf(shape, value);
    if (!entries) return run.refuse(new Refusal(shape.is === 'map' ? 'type.object' : 'type.list'), value);
    let position = 0;
    for (const [key, item] of entries) {
      if (run.isFull) break;
      const mark = run.notes.length;
      // An item that could not be read already has its issue.
      if (item !== undefined) testItem(item, owner, run);
      if (run.notes.length !== mark) run.placeItem(mark, shape.is === 'map' ? String(key) : position, position);
      position++;
    }
  };
}

function entriesOf(shape: Shape, value: unknown): Iterable<[unknown, unknown]> | undefined {
  if (shape.is !== 'map') return Array.isArray(value) || isSet(value) ? value.entries() : undefined;
  if (isMap(value)) return value;
  return isObject(value) ? Object.entries(value) : undefined;
}
