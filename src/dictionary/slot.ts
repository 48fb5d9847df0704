import { isObject } from '../base/values';
import type { Table } from './entries';

/** One dictionary as one tenant sees it in one language. */
export interface Address {
  readonly type: string;
  readonly scope: string | undefined;
  readonly locale: string;
}

/** What is loaded and cached as one: a whole dictionary (`undefined`), or one code of a lookup. */
export type Slot = string | undefined;

export interface Loaded {
  /** For a lookup, the one entry, or none if the source does not know the code. */
  readonly table: Table;
  /** By `Date.now()`, so that time spent in the shared cache counts too. */
  readonly loadedAt: number;
  /** It was stored by a release that drops `extra`. */
  readonly lacksExtra?: boolean;
}

export interface Invalidation {
  readonly type: string;
  readonly scope?: string | undefined;
  readonly codes?: readonly string[] | undefined;
}

/** JSON keeps the parts apart, whatever characters they contain. */
export function keyOf({ type, scope, locale }: Address, slot: Slot): string {
  return JSON.stringify([type, scope ?? null, locale, slot ?? null]);
}

export function covers({ type, scope, codes }: Invalidation): (address: Address, slot: Slot) => boolean {
  const listed = codes && new Set(codes);
  return (address, slot) =>
    address.type === type &&
    (scope === undefined || scope === address.scope) &&
    (slot === undefined || !listed || listed.has(slot));
}

export function isInvalidation(value: unknown): value is Invalidation {
  if (!isObject(value) || typeof value.type !== 'string') return false;
  return (
    (value.scope === undefined || typeof value.scope === 'string') &&
    (value.codes === undefined || Array.isArray(value.codes))
  );
}
