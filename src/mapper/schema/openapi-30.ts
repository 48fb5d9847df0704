import type { JsonSchema } from '../../kinds/kind';
import { alsoKeeping, mapSubschemas, withLoneRef } from './subschemas';

const KEYWORDS = new Set(
  `$ref type nullable enum format default title description example deprecated readOnly writeOnly externalDocs xml
  multipleOf minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength pattern
  items minItems maxItems uniqueItems properties additionalProperties required minProperties maxProperties
  allOf anyOf oneOf not discriminator`.split(/\s+/),
);

const STEPS = [withBounds, withValues, withNames, withItems, withOneType, withKnownKeywords, withLoneRef];

/**
 * A schema of draft 2020-12 as a Schema Object of OpenAPI 3.0. What 3.0 cannot say is left out. References stay as they
 * are, and so does a schema that is 3.0 already.
 */
export function toOpenApi30(schema: JsonSchema): JsonSchema {
  return STEPS.reduce((converted, step) => step(converted), mapSubschemas(schema, toOpenApi30));
}

/** An exclusive bound is a flag beside the inclusive one. */
function withBounds(schema: JsonSchema): JsonSchema {
  const converted = { ...schema };
  for (const [inclusive, exclusive, sign] of [
    ['minimum', 'exclusiveMinimum', 1],
    ['maximum', 'exclusiveMaximum', -1],
  ] as const) {
    const [closed, open] = [schema[inclusive], schema[exclusive]];
    if (typeof open !== 'number') continue;
    if (typeof closed === 'number' && sign * closed > sign * open) delete converted[exclusive];
    else Object.assign(converted, { [inclusive]: open, [exclusive]: true });
  }
  return converted;
}

function withValues(schema: JsonSchema): JsonSchema {
  const { examples, contentEncoding } = schema;
  return {
    ...(Array.isArray(examples) && examples.length > 0 && { example: examples[0] }),
    ...(contentEncoding === 'base64' && { format: 'byte' }),
    ...schema,
    ...('const' in schema && { enum: [schema.const] }),
  };
}

function withNames({ required, ...schema }: JsonSchema): JsonSchema {
  const { additionalProperties = {}, patternProperties, properties, propertyNames } = schema;
  if (Array.isArray(required) && required.length > 0) schema.required = required;
  // Without the patterns, the keys that match them would count as additional.
  if (patternProperties) return { ...schema, additionalProperties: undefined };
  const names = (propertyNames as JsonSchema | undefined)?.enum;
  if (!Array.isArray(names) || properties || typeof additionalProperties !== 'object') return schema;
  const listed = Object.fromEntries(names.map((name) => [name, additionalProperties]));
  return { ...schema, properties: listed, additionalProperties: false };
}

/** There are no tuples, so each place takes what any of them does. */
function withItems(schema: JsonSchema): JsonSchema {
  const { prefixItems, items, maxItems } = schema;
  if (!Array.isArray(prefixItems)) return schema;
  const hasNoMore = typeof maxItems === 'number' && maxItems <= prefixItems.length;
  return { ...schema, items: hasNoMore ? { anyOf: prefixItems } : items ? { anyOf: [...prefixItems, items] } : {} };
}

/** `nullable` counts only beside a `type`, and a list must have `items`. */
function withOneType({ type, ...schema }: JsonSchema): JsonSchema {
  if (type === undefined) return schema;
  const all = [type].flat();
  const types = all.filter((each) => each !== 'null');
  if (types.length === 0) return { ...schema, type: 'object', nullable: true, enum: [null] };
  const options = types.map((each, index) => ({
    type: each,
    ...(index === 0 && types.length < all.length && { nullable: true }),
    ...(each === 'array' && { items: schema.items ?? {} }),
  }));
  if (options.length === 1) return { ...options[0], ...schema };
  return schema.anyOf ? alsoKeeping(schema, { anyOf: options }) : { anyOf: options, ...schema };
}

function withKnownKeywords(schema: JsonSchema): JsonSchema {
  return Object.fromEntries(
    Object.entries(schema).filter(
      ([keyword, value]) => value !== undefined && (KEYWORDS.has(keyword) || keyword.startsWith('x-')),
    ),
  );
}
