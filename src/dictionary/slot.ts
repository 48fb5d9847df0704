import { isObject } from '../base/values';
import type { Table } from './entries';

/** One dictionary as one tenant sees it in one language. */
export interface Address {
  readonly type: string;
  readonly scope: string | undefined;
  readonly locale: string;
  /** For a client's texts, which may be labels or codes: as which of the two a lookup is asked for them. */
  readonly by?: 'label' | 'code' | undefined;
}

/** What is loaded and cached as one: a whole dictionary (`undefined`), or one code or label of a lookup. */
export type Slot = string | undefined;

export interface Loaded {
  /** For a lookup, the one entry, or none if the source does not know the code. For a label, all that are like it. */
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

/** JSON keeps the parts apart, whatever characters they contain. Older releases ask for no key with a fifth part. */
export function keyOf({ type, scope, locale, by }: Address, slot: Slot): string {
  return JSON.stringify([type, scope ?? null, locale, slot ?? null, ...(by ? [by] : [])]);
}

/** A changed entry may have taken any label, so `codes` spares nothing that is known by label. */
export function covers({ type, scope, codes }: Invalidation): (address: Address, slot: Slot) => boolean {
  const listed = codes && new Set(codes);
  return (address, slot) =>
    address.type === type &&
    (scope === undefined || scope === address.scope) &&
    (slot === undefined || address.by === 'label' || !listed || listed.has(slot));
}

export function isInvalidation(value: unknown): value is Invalidation {
  if (!isObject(value) || typeof value.type !== 'string') return false;
  return (
    (value.scope === undefined || typeof value.scope === 'string') &&
    (value.codes === undefined || Array.isArray(value.codes))
  );
}
