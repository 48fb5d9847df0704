import { type Class, memo } from '../base/values';

type Entries<T> = Map<string | undefined, T>;

/**
 * Notes which classes NestJS's mapped types copy from, in one of class-transformer's tables. They ask for a class's `entries`,
 * which nothing else does, and then store the copy with `set`. That is our only sight of them at work.
 */
export function watchCopies<T>(
  table: Map<unknown, Entries<T>>,
  beforeStoring?: (type: Class, entries: Entries<T>) => void,
): WeakMap<object, Class[]> {
  const copiedFrom = new WeakMap<object, Class[]>();
  let beingCopied: Class | undefined;

  function watch(type: unknown, watched: Entries<T>): void {
    // A copy of this package of another family may be watching too.
    const entries = watched.entries.bind(watched);
    Object.defineProperty(watched, 'entries', {
      configurable: true,
      value() {
        // A second list for the same class is merged with the first, whose entries are asked for last.
        beingCopied ??= type as Class;
        return entries();
      },
    });
  }

  for (const [type, entries] of table) watch(type, entries);
  const store = table.set.bind(table);
  table.set = (type, copied) => {
    if (beingCopied && beingCopied !== type) memo(copiedFrom, type as Class, () => []).push(beingCopied);
    beingCopied = undefined;
    beforeStoring?.(type as Class, copied);
    store(type, copied);
    watch(type, copied);
    return table;
  };
  return copiedFrom;
}
