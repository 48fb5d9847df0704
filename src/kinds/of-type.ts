import { canonical } from '../base/values';
import { booleanKind } from './boolean';
import { bufferKind } from './bytes';
import { dateKind } from './date';
import type { Kind } from './kind';
import { longKind } from './long';
import { numberKind } from './number';
import { stringKind } from './string';

const KINDS = new Map<unknown, Kind>([
  [String, stringKind()],
  [Number, numberKind],
  [Boolean, booleanKind()],
  [canonical(Date), dateKind()],
  [BigInt, longKind()],
  [Buffer, bufferKind],
]);

/** The kind of one of JavaScript's own types, such as `Number` or `Date`. */
export function kindOfType(type: unknown): Kind | undefined {
  return KINDS.get(canonical(type));
}
