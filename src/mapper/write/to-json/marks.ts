import { textOf } from '../../../base/scalars';
import { isDate, isObject } from '../../../base/values';
import { isDecorated } from '../../../plan/model';
import { planOfInstance } from '../../../plan/plan';

export function isGoverned(value: unknown): boolean {
  return isObject(value) && isDecorated(planOfInstance(value));
}

/** Whether an object is decorated, or has a decorated child, alone or first in a list. */
export function mayHide(value: unknown): boolean {
  if (!isObject(value) || isDate(value) || ArrayBuffer.isView(value)) return false;
  return isGoverned(value) || Object.values(value).some((held) => isGoverned(Array.isArray(held) ? held[0] : held));
}

/** The text by which a value is known again. What a decorated object gives for itself is no value of its own. */
export function markOf(value: unknown): string | undefined {
  return typeof value === 'object' && !isDate(value) && isGoverned(value) ? undefined : textOf(value);
}
