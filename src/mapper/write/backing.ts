import { type Fields, isPlainObject } from '../../base/values';
import type { Mask } from '../../kinds/mask';
import { backedProperty, type Layout, type Member } from '../../plan/layout';

// An accessor keeps its data elsewhere in the object, and what governs the accessor must govern that place too.

/** How a value is kept from the client: hidden, or masked. */
export type Guard = 'hidden' | Mask;

function isAccessor(object: object, property: string): boolean {
  const own = Object.getOwnPropertyDescriptor(object, property);
  return own ? 'get' in own : property in object && !(property in Object.prototype);
}

/** The member whose data an object holds under a key: its own property, or a name like it, such as `_name`. */
export function memberAt({ byProperty }: Layout, key: string, object: object): Member | undefined {
  const backed = backedProperty(key);
  return byProperty.get(key) ?? (backed && isAccessor(object, backed) ? byProperty.get(backed) : undefined);
}

/** The guard of one key of an object under a layout, if it has one. */
export function guardOf(layout: Layout, key: string, object: object): Guard | undefined {
  const member = memberAt(layout, key, object);
  if (!member) return layout.closed || layout.plan.omitted?.get(key) ? 'hidden' : undefined;
  return member.travels.output ? member.field.mask : 'hidden';
}

/** The keys of a value that hold the data of a model's accessors, as those of Sequelize's `dataValues` do. */
export function storedKeys(model: object, value: unknown): string[] {
  return isPlainObject(value) && !isPlainObject(model)
    ? Object.keys(value).filter((key) => isAccessor(model, key))
    : [];
}

export function isStore(model: object, value: unknown): value is Fields {
  return storedKeys(model, value).length > 0;
}
