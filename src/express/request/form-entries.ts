import type { Limits } from '../../base/limits';
import { isPlainObject } from '../../base/values';
import { UTF_8 } from '../../body/charset';
import { parseForm } from '../../body/form';
import { checkDepth } from '../../json/parse';
import { jsonParts } from '../../json/parts';
import { keysIn, type Slot } from '../../mapper/read/slots';
import { Refusal } from '../../messages/refusal';

/** A refusal that belongs to one field. */
export class FieldRefusal {
  constructor(
    readonly refusal: Refusal,
    readonly path: Slot['path'],
  ) {}
}

/** One part of an upload. */
export interface Entry {
  name: string;
  readonly slot: Slot;
  /** It stays `undefined` for an empty file input. Binding makes a Refusal an issue of its field. */
  value: unknown;
  /** It stands for a file that binding will strip, and is there only to be found misspelt. */
  isStripped?: boolean;
}

/** Nests the names as those of any form are. A form holds only text, so each value goes through it as its number. */
export function nestEntries(all: readonly Entry[], limits: Required<Limits>): unknown {
  const entries = withoutClashes(all, limits.depth);
  const text = entries.map(({ name }, index) => `${encodeURIComponent(name)}=${index}`).join('&');
  function restore(node: unknown): unknown {
    if (typeof node === 'string') return entries[Number(node)]?.value;
    if (Array.isArray(node)) return node.map(restore);
    if (!isPlainObject(node)) return node;
    return Object.fromEntries(Object.entries(node).map(([key, held]) => [key, restore(held)]));
  }
  const value = restore(parseForm(text, { charset: UTF_8, limits, keyLimit: 'formKeys', dots: true }));
  if (entries.some((entry) => jsonParts.has(entry.value as object))) checkDepth(value, limits);
  return value;
}

/** Settles the names that lead to one place, or one through the other. */
function withoutClashes(all: readonly Entry[], depth: number): Entry[] {
  const placed = all
    .filter(({ value }) => value !== undefined)
    .map((entry) => {
      const way = placesOnWayTo(entry.name, depth);
      return { entry, place: way.pop(), way };
    });
  const refused = new Map(
    placed.filter(({ entry }) => entry.value instanceof Refusal).map(({ place, entry }) => [place, entry]),
  );
  const containers = new Set<string | undefined>(placed.flatMap(({ entry, way }) => (entry.isStripped ? [] : way)));
  const clash = placed.find(({ entry, place }) => jsonParts.has(entry.value as object) && containers.has(place));
  if (clash) throw new FieldRefusal(new Refusal('repeated.parts'), clash.entry.slot.path);

  return placed
    .filter(({ entry, place, way }) => {
      // Binding sees a Refusal only if it is the whole value of its field.
      if (way.some((outer) => refused.has(outer)) || (refused.get(place) ?? entry) !== entry) return false;
      return !entry.isStripped || way.length === 0 || containers.has(way.at(-1));
    })
    .map(({ entry }) => entry);
}

/** For `a.b[]` they are `[a]` and `[a][b]`. */
function placesOnWayTo(name: string, depth: number): string[] {
  let place = '';
  return keysIn(name.replace(/\[\]$/, ''))
    .slice(0, depth)
    .map((key) => {
      place += `[${key}]`;
      return place;
    });
}
