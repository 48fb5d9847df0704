import type { TransformMetadata } from 'class-transformer';
import { type Class, memo } from '../base/values';
import { isTransform, transformTable } from './foreign';

/*
 * NestJS's mapped types make a new class, and copy to it only what the other two libraries have stored. So each field of
 * ours leaves a carrier among class-transformer's transforms: one that changes nothing, in a group that nobody can ask
 * for. Any other kind of entry would change what one of the libraries does. Where a copy of a carrier turns up, the class
 * was derived from the carrier's origin.
 */

export interface Carrier extends TransformMetadata {
  /** The class that was decorated. */
  readonly origin: Class;
  /** The classes that the carrier was copied to, in order. */
  readonly through: readonly Class[];
}

const OPTIONS = { groups: [Symbol('express-advice') as never] };
const unchanged: Carrier['transformFn'] = ({ value }) => value;

function isCarrier(transform: TransformMetadata): transform is Carrier {
  return !isTransform(transform);
}

/** With an `origin`, the type is derived from that class. */
export function leaveCarrier(type: Class, property: string, origin = type): void {
  const transforms = memo(
    memo(transformTable, type, () => new Map()),
    property,
    (): TransformMetadata[] => [],
  );
  if (transforms.some((transform: TransformMetadata) => isCarrier(transform) && transform.origin === origin)) return;
  const carrier: Carrier = {
    target: type,
    propertyName: property,
    transformFn: unchanged,
    options: OPTIONS,
    origin,
    through: [],
  };
  transforms.push(carrier);
}

/** The carriers that were copied to one class, of one property or of all, those of base classes first. */
export function carriersOn(type: Class, property?: string): Carrier[] {
  const byProperty = transformTable.get(type);
  const transforms = property === undefined ? [...(byProperty?.values() ?? [])].flat() : byProperty?.get(property);
  const carriers = (transforms ?? []).filter(isCarrier).filter(({ origin }) => origin !== type);
  const depthOf = ({ origin }: Carrier) =>
    new Set(carriers.map((other) => other.origin).filter((other) => origin.prototype instanceof other)).size;
  return carriers.toSorted((left, right) => depthOf(left) - depthOf(right));
}

const sources = new WeakMap<object, Class[]>();
let beingCopied: Class | undefined;

/** The classes that a mapped type has copied from, even those of which it has kept no field. */
export function copiedInto(type: Class): readonly Class[] {
  return sources.get(type) ?? [];
}

// The mapped types ask for a class's `entries`, and then store the copy with `set`. That is our only sight of them at work.
const store = transformTable.set.bind(transformTable);
transformTable.set = (type, copied) => {
  if (beingCopied && beingCopied !== type) memo(sources, type as Class, () => []).push(beingCopied);
  beingCopied = undefined;
  Object.defineProperty(copied, 'entries', {
    configurable: true,
    value() {
      // A second list for the same class is merged with the first, whose entries are asked for last.
      beingCopied ??= type as Class;
      return copied[Symbol.iterator]();
    },
  });
  for (const [property, transforms] of copied) {
    // IntersectionType lets a later list replace an earlier one. A mask must not be lost so, and a list of carriers alone
    // must not push out transforms that would have stayed without it.
    const earlier = transformTable.get(type)?.get(property) ?? [];
    const hasOwn = transforms.some(isTransform);
    const kept = earlier === transforms ? [] : earlier.filter((transform) => isCarrier(transform) || !hasOwn);
    const noted = (transform: TransformMetadata) =>
      isCarrier(transform) && transform.origin !== type && !transform.through.includes(type as Class)
        ? { ...transform, through: [...transform.through, type] }
        : transform;
    copied.set(property, [...kept, ...transforms].map(noted));
  }
  return store(type, copied);
};
