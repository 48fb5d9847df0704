import type { JsonSchema } from '../../kinds/kind';
import { mapSubschemas, withLoneRef } from './subschemas';

/** A schema of draft 2020-12 in draft 7. References stay as they are. */
export function toDraft07(schema: JsonSchema): JsonSchema {
  const { prefixItems, ...converted } = mapSubschemas(schema, toDraft07);
  if (!prefixItems) return withLoneRef(converted);
  const { items } = converted;
  return withLoneRef({ ...converted, items: prefixItems, ...(items !== undefined && { additionalItems: items }) });
}
