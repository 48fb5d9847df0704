import { type Class, memo } from '../base/values';
import { isTransform, TRANSFORMER_TABLES, transformerStorage } from './foreign';

// A package of DTOs may have a class-transformer of its own in its node_modules, in whose storage we would not see `@Exclude`.

type Storage = Record<string, Map<unknown, Map<unknown, unknown>> | undefined>;

const STORAGE_FILE = /[\\/]class-transformer[\\/]cjs[\\/]storage\.js$/;

function otherStorages(): Storage[] {
  // A bundle has no such list, and shows no copy that it holds.
  const loaded = (typeof require === 'function' && require.cache) || {};
  return Object.keys(loaded)
    .filter((file) => STORAGE_FILE.test(file))
    .map((file) => loaded[file]?.exports?.defaultMetadataStorage)
    .filter((storage) => storage && storage !== transformerStorage);
}

/** Gives our class-transformer the decorators that another loaded copy has for these classes. */
export function adoptOtherDecorators(classes: readonly Class[]): void {
  for (const storage of otherStorages()) {
    for (const name of TRANSFORMER_TABLES) {
      const ours = (transformerStorage as unknown as Storage)[name] as NonNullable<Storage[string]>;
      for (const type of classes) {
        for (const [property, entry] of storage[name]?.get(type) ?? []) {
          const entries = memo(ours, type, () => new Map());
          if (!Array.isArray(entry)) memo(entries, property, () => entry);
          else
            entries.set(property, [
              ...new Set([...((entries.get(property) as []) ?? []), ...entry.filter(isTransform)]),
            ]);
        }
      }
    }
  }
}
