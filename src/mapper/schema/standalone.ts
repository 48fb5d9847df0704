import { check, oneOf } from '../../base/options';
import type { JsonSchema } from '../../kinds/kind';
import type { Components } from './components';
import { toDraft07 } from './draft-07';
import { toOpenApi30 } from './openapi-30';
import { mapSubschemas } from './subschemas';

interface Dialect {
  readonly $schema?: string;
  /** The keyword that holds the named schemas. */
  readonly home: string;
  readonly hasDiscriminator?: boolean;
  convert(schema: JsonSchema): JsonSchema;
}

const DIALECTS: Record<string, Dialect> = {
  'draft-2020-12': {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    home: '$defs',
    convert: (schema) => schema,
  },
  'draft-07': { $schema: 'http://json-schema.org/draft-07/schema#', home: 'definitions', convert: toDraft07 },
  'openapi-3.0': { home: 'definitions', hasDiscriminator: true, convert: toOpenApi30 },
};

/** A schema that stands alone, with the components that it refers to inside it. The caller may change it. */
export function standalone(root: JsonSchema, components: Components, target: string): JsonSchema {
  check('target', target, oneOf(...Object.keys(DIALECTS)));
  const { $schema, home, hasDiscriminator, convert } = DIALECTS[target] as Dialect;
  const reached = new Set<string>();

  function relocate(schema: JsonSchema): JsonSchema {
    const { discriminator, ...relocated } = mapSubschemas(schema, relocate);
    if (discriminator && hasDiscriminator) relocated.discriminator = byNames(discriminator, components);
    const name = components.nameOf(schema.$ref);
    if (name === undefined) return relocated;
    reached.add(name);
    return { ...relocated, $ref: `#/${home}/${name}` };
  }

  // A host looks for a query's parameters in the root's own properties.
  const body = convert(relocate(components.resolve(root)));
  const named: [string, JsonSchema][] = [];
  // The set grows while it is gone through.
  for (const name of reached) named.push([name, convert(relocate(components.schemas[name] as JsonSchema))]);
  return structuredClone({
    ...($schema && { $schema }),
    ...body,
    ...(named.length > 0 && { [home]: Object.fromEntries(named) }),
  });
}

/** A host that moves the definitions into its components mends each `$ref`, but no mapping. A bare name needs no mending. */
function byNames(discriminator: { mapping?: Record<string, string> }, components: Components): object {
  const entries = Object.entries(discriminator.mapping ?? {}).map(([tag, to]) => [tag, components.nameOf(to) ?? to]);
  return { ...discriminator, ...(entries.length > 0 && { mapping: Object.fromEntries(entries) }) };
}
