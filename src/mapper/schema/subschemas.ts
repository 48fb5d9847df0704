import type { JsonSchema } from '../../kinds/kind';

const HOLDS_ONE =
  /^(?:items|contains|additionalProperties|propertyNames|unevaluated(?:Items|Properties)|not|if|then|else|contentSchema)$/;
const HOLDS_LIST = /^(?:allOf|anyOf|oneOf|prefixItems)$/;
const HOLDS_NAMED = /^(?:properties|patternProperties|dependentSchemas|\$defs|definitions)$/;

/**
 * A copy of a schema with each of its direct subschemas changed. An example, a default or a property's name may look like
 * a keyword, and is left alone.
 */
export function mapSubschemas(schema: JsonSchema, change: (subschema: JsonSchema) => JsonSchema): JsonSchema {
  function changed(held: unknown): unknown {
    if (Array.isArray(held)) return held.map(changed);
    return change(held === true ? {} : held === false ? { not: {} } : (held as JsonSchema));
  }
  const entries = Object.entries(schema)
    .filter(([, held]) => held !== undefined)
    .map(([keyword, held]) => {
      if (keyword === 'additionalProperties' && typeof held === 'boolean') return [keyword, held];
      if (HOLDS_ONE.test(keyword) || HOLDS_LIST.test(keyword)) return [keyword, changed(held)];
      if (!HOLDS_NAMED.test(keyword)) return [keyword, held];
      return [keyword, Object.fromEntries(Object.entries(held as object).map(([name, each]) => [name, changed(each)]))];
    });
  return Object.fromEntries(entries);
}

/** A schema that must also keep to another. */
export function alsoKeeping(schema: JsonSchema, other: JsonSchema): JsonSchema {
  return { ...schema, allOf: [other, ...((schema.allOf as JsonSchema[] | undefined) ?? [])] };
}

/** Before draft 2019-09, whatever stands beside a `$ref` is ignored. */
export function withLoneRef(schema: JsonSchema): JsonSchema {
  const { $ref, ...rest } = schema;
  return $ref === undefined || Object.keys(rest).length === 0 ? schema : alsoKeeping(rest, { $ref });
}
