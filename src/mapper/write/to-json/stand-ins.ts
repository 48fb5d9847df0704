import { randomUUID } from 'node:crypto';
import { type Fields, isDate, isMap, isObject, isSet } from '../../../base/values';
import type { Graph, Node, Place } from './graph';

const OTHER_TEXT = randomUUID();
const OTHER_NUMBER = 918_273_645;

/** Another value, on which the same methods work. */
function otherThan(value: unknown): unknown {
  if (typeof value === 'number') return value === OTHER_NUMBER ? -OTHER_NUMBER : OTHER_NUMBER;
  if (typeof value === 'bigint') return value * 3n + BigInt(OTHER_NUMBER);
  return isDate(value) ? new Date(value.getTime() + OTHER_NUMBER * 1001) : OTHER_TEXT;
}

/** Copies of a graph's objects, with other values in the place of hidden ones. Only what leads to such a place is copied. */
export class StandIns {
  /** No copy has a way back to the real objects, as a bound function or an ORM's helper is. */
  isAirtight = true;
  private readonly copies = new Map<object, object>();
  private readonly changes: (readonly [Place, unknown])[] = [];
  private seenPlaces = 0;
  private seenLinks = 0;

  /** With a `text`, only the hidden values that have it are replaced. */
  constructor(
    private readonly graph: Graph,
    private readonly text?: string,
  ) {}

  /** Takes in what the graph has gained, and for what it has left to a shared graph, that one's stand-ins. */
  update(shared?: StandIns): this {
    const { hiddenValues, links, rest } = this.graph;
    for (const { place, value, text } of hiddenValues.places.slice(this.seenPlaces))
      if (this.text === undefined || text === this.text) this.changes.push([place, otherThan(value)]);
    for (const [place, { object }] of links.slice(this.seenLinks)) this.relink(place, this.copies.get(object));
    for (const { place, value } of shared ? rest : []) this.relink(place, shared?.copies.get(value as object));
    this.seenPlaces = hiddenValues.places.length;
    this.seenLinks = links.length;
    for (let change = this.changes.pop(); change; change = this.changes.pop()) this.put(...change);
    return this;
  }

  /** The stand-in for an object, which `toJSON` may change without harm. */
  of(object: object): object {
    return this.copies.get(object) ?? this.shallowCopy(object);
  }

  private relink(place: Place | undefined, copy: object | undefined): void {
    if (place && copy) this.changes.push([place, copy]);
  }

  private put({ holder, key, isSealed, isUnlisted }: Place, value: unknown): void {
    if (isSealed) {
      this.isAirtight = false;
      return;
    }
    const copy = this.copyOf(holder);
    if (isMap(copy)) copy.set(key, value);
    else if (isSet(copy)) copy.add(value).delete(key);
    else if (Array.isArray(copy)) copy[key as number] = value;
    else
      Object.defineProperty(copy, key as string, {
        value,
        enumerable: !isUnlisted,
        writable: true,
        configurable: true,
      });
  }

  private copyOf({ object, heldAt }: Node): object {
    let copy = this.copies.get(object);
    if (!copy) {
      copy = this.shallowCopy(object);
      this.copies.set(object, copy);
      for (const place of heldAt) this.changes.push([place, copy]);
    }
    return copy;
  }

  private shallowCopy(object: object): object {
    if (Array.isArray(object)) return Array.from(object);
    if (isMap(object)) return new Map(object);
    if (isSet(object)) return new Set(object);
    const copy: Fields = Object.create(Object.getPrototypeOf(object));
    for (const key of Reflect.ownKeys(object)) {
      const descriptor = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
      const isListed = descriptor.enumerable && typeof key === 'string';
      const isOpaque =
        typeof descriptor.value === 'function' || (!isListed && Object(descriptor.value) === descriptor.value);
      if (descriptor.get || isOpaque) this.isAirtight = false;
      if (key === '$__' || !isListed) descriptor.value &&= helperFor(copy, object, descriptor.value, key === '$__');
      if (isListed && !descriptor.get && !(key in copy)) copy[key] = descriptor.value;
      else Object.defineProperty(copy, key, { ...descriptor, configurable: true });
    }
    return copy;
  }
}

/**
 * An ORM keeps a helper beside a model, and reads the model through it, so a stand-in needs one that points at the stand-in.
 * Mongoose's also remembers the getters of nested objects, which are bound to the model.
 */
function helperFor(standIn: object, model: object, helper: unknown, isMongooses: boolean): unknown {
  if (!isObject(helper)) return helper;
  const links = Reflect.ownKeys(helper).filter((key) => Object.getOwnPropertyDescriptor(helper, key)?.value === model);
  if (links.length === 0 && !isMongooses) return helper;
  const copy = Object.assign(Object.create(Object.getPrototypeOf(helper)), helper);
  for (const key of links) copy[key] = standIn;
  if (isMongooses) copy.getters = undefined;
  return copy;
}
