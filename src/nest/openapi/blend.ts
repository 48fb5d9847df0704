import { type Fields, isObject } from '../../base/values';
import type { JsonSchema } from '../../kinds/kind';
import { orNull } from '../../mapper/schema/schemas';
import { withoutNull } from '../../openapi/request-body';

const NOTE = /^(?:title|description|examples?|deprecated|readOnly|writeOnly|externalDocs|x-.*)$/;

export const where = (fields: Fields, test: (key: string) => boolean): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([key]) => test(key)));

export const typesOf = ({ type }: JsonSchema): unknown[] => [type ?? []].flat().filter((each) => each !== 'null');

export function takesNull({ type, anyOf }: JsonSchema): boolean {
  return [type].flat().includes('null') || (Array.isArray(anyOf) && anyOf.some(takesNull));
}

/** What a schema tells people, and holds no value to. */
export function notesIn(schema: JsonSchema): JsonSchema {
  return where(schema, (keyword) => NOTE.test(keyword));
}

const isAside = (keyword: string) => NOTE.test(keyword) || keyword === 'default';

/** The schema or null, with its notes where tools look for them. */
export function orNullIf(isNullable: boolean, schema: JsonSchema): JsonSchema {
  if (!isNullable || takesNull(schema)) return schema;
  return { ...orNull(where(schema, (keyword) => !isAside(keyword))), ...where(schema, isAside) };
}

/** Changes what a schema says of a value that is not null. */
export function besideNull(schema: JsonSchema, change: (schema: JsonSchema) => JsonSchema): JsonSchema {
  if (!takesNull(schema)) return change(schema);
  const rest = withoutNull(schema);
  if (Array.isArray(rest.enum)) rest.enum = rest.enum.filter((choice) => choice !== null);
  return orNullIf(true, change(rest));
}

/** Our schema, with what the app's adds to it. Where the two disagree on the type, the app's gives only its notes. */
export function blend(schema: JsonSchema, theirs: JsonSchema): JsonSchema {
  return besideNull(schema, (ours) => {
    const isOpen = Object.keys(ours).every((keyword) => isAside(keyword) || (keyword === 'enum' && theirs.enum));
    const [own, other] = [ours, theirs].map((each) => typesOf(each).join().replace('integer', 'number'));
    if (!isOpen && (!own || own !== other)) return { ...notesIn(theirs), ...ours };
    const items = isObject(ours.items) && isObject(theirs.items) && { items: blend(ours.items, theirs.items) };
    return { ...theirs, ...ours, ...items };
  });
}
