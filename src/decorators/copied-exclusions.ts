import type { Class } from '../base/values';
import { sharedInFamily } from './copies';
import { exclusionTable } from './foreign';
import { watchCopies } from './watch-copies';

// A class that has only `@Exclude` and `@Expose` leaves no carrier, yet what it hides must stay hidden in NestJS's mapped types.

const sources = sharedInFamily('exclusion sources', () => watchCopies(exclusionTable));

/** The classes whose exclusions a mapped type has gone through, even if it has kept none of them. */
export function exclusionSourcesOf(type: Class): readonly Class[] {
  return sources.get(type) ?? [];
}
