import { textOf } from '../../../base/scalars';
import { isDate, isObject } from '../../../base/values';
import { isDecorated } from '../../../plan/model';
import { planOfInstance } from '../../../plan/plan';

export function isGoverned(value: unknown): boolean {
  return isObject(value) && isDecorated(planOfInstance(value));
}

/** The text by which a value is known again. What a decorated object gives for itself is no value of its own. */
export function markOf(value: unknown): string | undefined {
  return typeof value === 'object' && !isDate(value) && isGoverned(value) ? undefined : textOf(value);
}
