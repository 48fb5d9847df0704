import type { Mask } from '../../kinds/mask';
import { backedProperty, type Layout, type Member } from '../../plan/layout';
import { isAccessor } from './storage';

/** How a value is kept from the client: hidden, or masked. */
export type Guard = 'hidden' | Mask;

/** The member whose data an object holds under a key: its own property, or a name like it, such as `_name`. */
export function memberAt({ byProperty }: Layout, key: string, object: object): Member | undefined {
  const member = byProperty.get(key);
  if (member) return member;
  const backed = backedProperty(key);
  return backed && isAccessor(object, backed) ? byProperty.get(backed) : undefined;
}

export function guardOfMember({ travels, field }: Member): Guard | undefined {
  return travels.output ? field.mask : 'hidden';
}

/** The guard of one key of an object under a layout, if it has one. */
export function guardOf(layout: Layout, key: string, object: object): Guard | undefined {
  const member = memberAt(layout, key, object);
  if (member) return guardOfMember(member);
  return layout.dropsUndeclared || layout.plan.omitted?.get(key) ? 'hidden' : undefined;
}
