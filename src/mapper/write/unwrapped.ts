import { type Fields, isPlainObject } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import type { Member } from '../../plan/layout';

/** No wire name starts like this. Such a key holds the place of an unwrapped child's fields. */
export const UNWRAPPED = '\0';

/** The written fields of an unwrapped child, as they are named in its parent. */
export function prefixed({ field }: Member, written: unknown): Fields | undefined {
  if (written === undefined || written === null) return undefined;
  if (!isPlainObject(written)) throw new Refusal('type.object');
  return Object.fromEntries(Object.entries(written).map(([key, value]) => [field.unwrapped?.prefix + key, value]));
}

export function flatten(written: unknown): unknown {
  if (!isPlainObject(written)) return written;
  const isChild = (key: string, value: unknown) => key.startsWith(UNWRAPPED) && isPlainObject(value);
  return Object.fromEntries(
    Object.entries(written).flatMap(([key, value]) =>
      isChild(key, value) ? Object.entries(value as Fields) : [[key, value]],
    ),
  );
}
