import { textOf } from '../../../base/scalars';
import { type Fields, isObject, isPlainObject, memo } from '../../../base/values';
import { planOfInstance } from '../../../plan/plan';
import { namedStorageOf } from '../storage';
import type { Governed } from './graph';

/** So many objects are tried one by one. More are indexed, and then so many of those that share a value are tried. */
const FEW = 32;

interface Candidate {
  readonly governed: Governed;
  /** The object and its storage. */
  readonly records: readonly Fields[];
  json?: Fields;
}

/** The decorated objects of a graph, among which the original of a copy is sought. */
export class Origins {
  private readonly all: Candidate[] = [];
  private index: Map<string, Map<string, Candidate[]>> | undefined;
  private indexed = 0;

  add(governed: Governed, records: readonly Fields[]): void {
    this.all.push({ governed, records });
  }

  /**
   * The object that a record is a copy of: of the one class that agrees with it, in two values or more. An object's `toJSON`
   * may have changed other values, so that is asked too, unless it is the one that has made the record.
   */
  find(copy: Fields, maker?: object): Governed | undefined {
    const keys = Object.keys(copy).filter((key) => isScalar(copy[key]));
    if (keys.length < 2) return undefined;
    let found: Governed | undefined;
    for (const candidate of this.all.length > FEW ? this.likely(copy, keys) : this.all) {
      const { governed, records } = candidate;
      // Accessors are asked only about an object whose own data looks right.
      const holds = (key: string) =>
        records.some((record) => Object.hasOwn(record, key) && isSame(copy[key], record[key]));
      const held = keys.filter(holds).length;
      if (held === 0) continue;
      const agrees =
        agreementOf(copy, governed.object) >= 2 ||
        (held >= 2 && governed.object !== maker && agreementOf(copy, jsonOf(candidate)) >= 2);
      if (!agrees) continue;
      if (found && found.plan !== governed.plan) return undefined;
      found ??= governed;
    }
    return found;
  }

  /** The objects that have the copy's rarest value. */
  private likely(copy: Fields, keys: readonly string[]): Candidate[] {
    this.index ??= new Map();
    for (; this.indexed < this.all.length; this.indexed++) {
      const candidate = this.all[this.indexed] as Candidate;
      for (const [key, value] of candidate.records.flatMap(Object.entries)) {
        if (!isScalar(value)) continue;
        const byText = memo(this.index, key, () => new Map());
        const sharers = memo(byText, String(value), (): Candidate[] => []);
        if (sharers.length < FEW && sharers.at(-1) !== candidate) sharers.push(candidate);
      }
    }
    const lists = keys.map((key) => this.index?.get(key)?.get(String(copy[key]))).filter((list) => list !== undefined);
    return lists.reduce((rarest, list) => (list.length < rarest.length ? list : rarest), lists[0] ?? []);
  }
}

/**
 * Makes the function that gives the original of an item in a list's copy: the one in its place, unless the list holds several
 * classes and was sorted or filtered. Then a wrong class would govern it.
 */
export function matcherOf(originals: readonly unknown[]): (copy: unknown, index: number) => unknown {
  const first = originals[0]?.constructor;
  if (originals.every((item) => item?.constructor === first)) return (_, index) => originals[index];
  const origins = new Origins();
  for (const object of originals.filter(isObject))
    origins.add({ object, plan: planOfInstance(object) }, [namedStorageOf(object) ?? object]);
  return (copy, index) => {
    const original = originals[index];
    if (!isPlainObject(copy) || (isObject(original) && agreementOf(copy, original) > 0)) return original;
    return origins.find(copy)?.object ?? original;
  };
}

function jsonOf(candidate: Candidate): Fields {
  const { object } = candidate.governed;
  try {
    candidate.json ??= Object(typeof object.toJSON === 'function' ? object.toJSON('') : undefined);
  } catch {
    candidate.json = {};
  }
  return candidate.json as Fields;
}

const isScalar = (value: unknown) => value !== undefined && typeof value !== 'object' && typeof value !== 'function';

const isSame = (copy: unknown, original: unknown) => copy === original || textOf(copy) === textOf(original);

/** In how many values a copy agrees with an object, or -1 if it differs in one. */
export function agreementOf(copy: Fields, object: Fields): number {
  const storage = namedStorageOf(object);
  let count = 0;
  for (const key of Object.keys(copy)) {
    const value = copy[key];
    if (!isScalar(value)) continue;
    const original = storage?.[key] === value ? value : object[key];
    if (isSame(value, original)) count++;
    else if (textOf(original) !== undefined) return -1;
  }
  return count;
}

/** Whether a record has two values or more, and an object holds each of them under the same key. */
export function isGroupOf(copy: Fields, object: Fields): boolean {
  const data = namedStorageOf(object) ?? object;
  const keys = Object.keys(copy);
  return (
    keys.length > 1 && keys.every((key) => Object.hasOwn(data, key) && isScalar(copy[key]) && data[key] === copy[key])
  );
}
