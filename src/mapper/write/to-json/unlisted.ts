import { type Fields, memo } from '../../../base/values';
import type { Layout } from '../../../plan/layout';
import { guardOfMember } from '../guards';
import { descriptorOf, silence } from '../storage';

/** `get total() {`, but not the method `get() {` of a descriptor, which may be an ORM's lazy relation. */
const GETTER_SYNTAX = /^get\b\s*[^\s(]/;
const handWritten = new WeakMap<object, boolean>();

/** The guarded values that no own enumerable property has: those behind getters, and unlisted ones. */
export function unlistedSecrets(
  object: Fields,
  storage: Fields | undefined,
  { members }: Layout,
): (readonly [string, unknown])[] {
  const secrets: (readonly [string, unknown])[] = [];
  for (const member of members) {
    const { property } = member.field;
    if (!guardOfMember(member) || Object.prototype.propertyIsEnumerable.call(object, property)) continue;
    const { get, value } = descriptorOf(object, property) ?? {};
    const stored = storage?.[property];
    const isSafe =
      get &&
      (stored !== undefined || memo(handWritten, get, () => GETTER_SYNTAX.test(Function.prototype.toString.call(get))));
    try {
      const secret: unknown = isSafe ? silence(get.call(object)) : value;
      // A getter that decrypts a column gives a second secret.
      if (secret !== stored) secrets.push([property, secret]);
    } catch {
      // It has no value that toJSON could have read.
    }
  }
  return secrets;
}
