import { textOf } from '../../../base/scalars';
import { type Fields, memo } from '../../../base/values';
import { namedStorageOf } from '../storage';
import type { Governed } from './graph';

/** So many objects are tried one by one. More are indexed, and then so many of those that share a value are tried. */
const FEW = 32;

interface Candidate {
  readonly governed: Governed;
  /** The object and its storage. */
  readonly records: readonly Fields[];
}

/** The decorated objects of a graph, among which the original of a copy is sought. */
export class Origins {
  private readonly all: Candidate[] = [];
  private index: Map<string, Map<string, Candidate[]>> | undefined;
  private indexed = 0;

  add(governed: Governed, records: readonly Fields[]): void {
    this.all.push({ governed, records });
  }

  /** The object that a record is a copy of: of the one class that agrees with it, in two values or more. */
  find(copy: Fields): Governed | undefined {
    const keys = Object.keys(copy).filter((key) => isScalar(copy[key]));
    let found: Governed | undefined;
    for (const { governed, records } of keys.length < 2
      ? []
      : this.all.length > FEW
        ? this.likely(copy, keys)
        : this.all) {
      // Accessors are asked only about an object whose own data looks right.
      const holds = (key: string) =>
        records.some((record) => Object.hasOwn(record, key) && isSame(copy[key], record[key]));
      if (!keys.some(holds) || agreementOf(copy, governed.object) < 2) continue;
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
