import type { TransformMetadata } from 'class-transformer';
import { RECORD_FORMAT } from '../base/shared';
import { type Class, memo } from '../base/values';
import { claim, hasUnreadRecords, otherCopyError, sharedInFamily } from './copies';
import { isTransform, transformTable } from './foreign';
import { watchCopies } from './watch-copies';

/*
 * NestJS's mapped types make a new class, and copy to it only what the other two libraries have stored. So each field of
 * ours leaves a carrier among class-transformer's transforms: one that changes nothing, in a group that nobody can ask
 * for. Any other kind of entry would change what one of the libraries does. Where a copy of a carrier turns up, the class
 * was derived from the carrier's origin.
 */

export interface Carrier {
  readonly propertyName: string;
  /** The class that was decorated. */
  readonly origin: Class;
  /** The classes that the carrier was copied to, in order. */
  readonly through: readonly Class[];
}

/** A carrier as it stands in class-transformer's table, where other copies of this package see it too. */
interface Entry extends TransformMetadata {
  readonly format: number;
  readonly decorated: Class;
  readonly through: readonly Class[];
  readonly origin: { readonly name: string };
}

/**
 * A copy from before there were record formats cannot read our records, and would ignore a mask. It takes `origin` for a class
 * when it plans one that has a carrier, so that is where it is stopped.
 */
function trapFor({ name }: Class) {
  return {
    name,
    get prototype(): never {
      throw otherCopyError(name);
    },
  };
}

const OPTIONS = { groups: [Symbol('express-advice') as never] };
const unchanged: Entry['transformFn'] = ({ value }) => value;

function isCarrier(transform: TransformMetadata): transform is Entry {
  return !isTransform(transform);
}

/** With an `origin`, the type is derived from that class. */
export function leaveCarrier(type: Class, property: string, origin = type): void {
  const transforms = memo(
    memo(transformTable, type, () => new Map()),
    property,
    (): TransformMetadata[] => [],
  );
  claim(type, property);
  if (transforms.some((transform: TransformMetadata) => isCarrier(transform) && transform.decorated === origin)) return;
  const entry: Entry = {
    target: type,
    propertyName: property,
    transformFn: unchanged,
    options: OPTIONS,
    format: RECORD_FORMAT,
    decorated: origin,
    through: [],
    origin: trapFor(origin),
  };
  transforms.push(entry);
}

/**
 * The carriers that were copied to one class, of one property or of all, those of base classes first. Every class that a plan
 * rests on is asked for them, so here one with records that we cannot read is refused.
 */
export function carriersOn(type: Class, property?: string): Carrier[] {
  const byProperty = transformTable.get(type);
  const transforms = property === undefined ? [...(byProperty?.values() ?? [])].flat() : byProperty?.get(property);
  const entries = (transforms ?? []).filter(isCarrier);
  const unreadable = entries.find(({ format }) => format !== RECORD_FORMAT);
  if (unreadable) throw otherCopyError(unreadable.origin.name);
  if (property === undefined && hasUnreadRecords(type)) throw otherCopyError(type.name);
  const carriers = entries
    .filter(({ decorated }) => decorated !== type)
    .map(({ propertyName, decorated, through }) => ({ propertyName, origin: decorated, through }));
  const depthOf = ({ origin }: Carrier) =>
    new Set(carriers.map((other) => other.origin).filter((other) => origin.prototype instanceof other)).size;
  return carriers.toSorted((left, right) => depthOf(left) - depthOf(right));
}

const sources = sharedInFamily('sources', () =>
  watchCopies(transformTable, (type, copied) => {
    for (const [property, transforms] of copied) copied.set(property, merged(type, property, transforms));
  }),
);

/** Lets `copiedInto` know of a class that may have no carrier. */
export function makeTraceable(type: Class): void {
  memo(transformTable, type, () => new Map());
}

/** The classes that a mapped type has copied from, even those of which it has kept no field. */
export function copiedInto(type: Class): readonly Class[] {
  return sources.get(type) ?? [];
}

/**
 * IntersectionType lets a later list replace an earlier one. A mask must not be lost so, and a list of carriers alone must not
 * push out transforms that would have stayed without it.
 */
function merged(type: Class, property: string | undefined, transforms: TransformMetadata[]): TransformMetadata[] {
  const earlier = transformTable.get(type)?.get(property) ?? [];
  const hasOwn = transforms.some(isTransform);
  const kept = earlier === transforms ? [] : earlier.filter((transform) => isCarrier(transform) || !hasOwn);
  return [...kept, ...transforms].map((transform) => {
    if (!isCarrier(transform) || transform.format !== RECORD_FORMAT) return transform;
    claim(type, transform.propertyName);
    const isNoted = transform.decorated === type || transform.through.includes(type);
    return isNoted ? transform : { ...transform, through: [...transform.through, type] };
  });
}
