import { shared } from '../base/shared';
import type { WireType } from '../base/type';

/** The type of a row, by each type that `importOf` has made. */
export const importedTypes = shared('imported types', () => new WeakMap<object, WireType>());
