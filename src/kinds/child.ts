import { check, is } from '../base/options';
import type { Class } from '../base/values';
import type { Delegate, Kind } from './kind';

/**
 * Hands everything to a class. A plan puts the class itself in its place, but an earlier copy of this package does not, and
 * through this kind it still checks the child and hides what the class hides.
 */
export function childKind(type: () => Class): Kind {
  check('the type', type, is.function);
  return {
    read: (raw, _, inner: Delegate) => inner(raw),
    write: (value, _, inner: Delegate) => inner(value),
    schema: ({ inner }) => inner(),
    holds: 'other',
    wraps: { type },
  };
}
