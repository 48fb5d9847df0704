import { DefinitionError } from '../base/options';
import { shareClass, shared, sharedByAll } from '../base/shared';
import { type Class, memo } from '../base/values';
import { Fatal, Refusal } from '../messages/refusal';
import { transformTable } from './foreign';

/*
 * A process may hold several copies of this package: in nested node_modules, in a bundle, or after a module registry was reset.
 * Those that have the same record format and the same class-transformer are a family, and share what decorators record. Any
 * other copy may load too, but its classes are refused, since their masks and exclusions could not be seen.
 */

const family = memo(
  shared('families', () => new WeakMap<object, Map<string, unknown>>()),
  transformTable,
  () => new Map<string, unknown>(),
);

/** One value for the copies of this family. */
export function sharedInFamily<T>(name: string, make: () => T): T {
  return memo(family as Map<string, T>, name, make);
}

// A kind throws the classes of the copy whose decorator made it.
shareClass('Refusal', Refusal);
shareClass('Fatal', Fatal);
shareClass('DefinitionError', DefinitionError);

/** For each class and each family, what that family has recorded, such as `mask of phone`. */
const claims = sharedByAll('claims', () => new WeakMap<Class, Map<object, Set<string>>>());
/** Stands for the family in a claim, which must not keep its records alive. */
const token = sharedInFamily('token', () => ({}));

/** Lets other families see that a class has a record of ours. Returns whether the family had none of this name. */
export function claim(type: Class, record: string): boolean {
  const records = memo(
    memo(claims, type, () => new Map()),
    token,
    () => new Set<string>(),
  );
  return records.size < records.add(record).size;
}

/** Whether another family has a record that ours lacks. After a reset, `annotate` may have run again on the same class. */
export function hasUnreadRecords(type: Class): boolean {
  const families = claims.get(type);
  const ours = families?.get(token);
  return [...(families?.values() ?? [])].some((records) => [...records].some((record) => !ours?.has(record)));
}

export function otherCopyError(name: string): DefinitionError {
  return new DefinitionError(
    `${name || 'a class'} was decorated by another copy of express-advice, of another version or with its own class-transformer, ` +
      'so its decorators would be ignored. Keep one copy of both packages: run "npm dedupe", bundle all that uses them or ' +
      'none, and after resetting modules in a test, load the class again',
  );
}
