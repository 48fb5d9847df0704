import { type Fields, memo } from '../../../base/values';
import type { Layout } from '../../../plan/layout';
import { guardOfMember } from '../guards';
import { descriptorOf, silence } from '../storage';

/** `get total() {`, but not the method `get() {` of a descriptor, which may be an ORM's lazy relation. */
const GETTER_SYNTAX = /^get\b\s*[^\s(]/;
const handWritten = new WeakMap<object, boolean>();

/**
 * The values that may be or hold a secret, and that no own enumerable property has: those behind getters, and unlisted ones.
 * A getter that decrypts or parses a column gives a second one beside what is stored.
 */
export function unlistedSecrets(
  object: Fields,
  storage: Fields | undefined,
  layout: Layout,
): (readonly [string, unknown])[] {
  const properties: string[] = [];
  for (const member of layout.members)
    if (guardOfMember(member) || member.field.paths) properties.push(member.field.property);
  if (storage && layout.dropsUndeclared)
    properties.push(...Object.keys(storage).filter((key) => !layout.byProperty.has(key)));

  const secrets: (readonly [string, unknown])[] = [];
  for (const property of properties) {
    if (Object.prototype.propertyIsEnumerable.call(object, property)) continue;
    try {
      // No getter of a Sequelize or a Mongoose model starts a query.
      const secret = silence(storage ? object[property] : readIfSafe(object, property));
      if (secret !== storage?.[property]) secrets.push([property, secret]);
    } catch {
      // It has no value that toJSON could have read.
    }
  }
  return secrets;
}

function readIfSafe(object: Fields, property: string): unknown {
  const { get, value } = descriptorOf(object, property) ?? {};
  const isSafe = get && memo(handWritten, get, () => GETTER_SYNTAX.test(Function.prototype.toString.call(get)));
  return isSafe ? get.call(object) : value;
}
