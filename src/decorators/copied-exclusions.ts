import { type Class, memo } from '../base/values';
import { exclusionTable } from './foreign';

/*
 * A class that has only `@Exclude` and `@Expose` leaves no carrier, yet what it hides must stay hidden in NestJS's mapped
 * types. Those ask for the `entries` of a class's exclusions, which nothing else does, and then `set` the copy.
 */

const sources = new WeakMap<object, Class[]>();
let beingCopied: Class | undefined;

/** The classes whose exclusions a mapped type has gone through, even if it has kept none of them. */
export function exclusionSourcesOf(type: Class): readonly Class[] {
  return sources.get(type) ?? [];
}

function watch(type: unknown, exclusions: Map<unknown, unknown>): void {
  const entries = exclusions.entries.bind(exclusions);
  Object.defineProperty(exclusions, 'entries', {
    configurable: true,
    value() {
      beingCopied ??= type as Class;
      return entries();
    },
  });
}

for (const [type, exclusions] of exclusionTable) watch(type, exclusions);
const store = exclusionTable.set.bind(exclusionTable);
exclusionTable.set = (type, exclusions) => {
  if (beingCopied && beingCopied !== type) memo(sources, type as Class, () => []).push(beingCopied);
  beingCopied = undefined;
  watch(type, exclusions);
  return store(type, exclusions);
};
