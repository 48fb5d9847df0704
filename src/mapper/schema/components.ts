import { isDeepStrictEqual } from 'node:util';
import { memo } from '../../base/values';
import type { JsonSchema } from '../../kinds/kind';

export const PREFIX = '#/components/schemas/';

/** The named schemas of a document. */
export class Components {
  readonly schemas: Record<string, JsonSchema> = {};
  securitySchemes: Record<string, object> | undefined;
  private readonly references = new Map<unknown, Map<string, JsonSchema>>();

  /**
   * A reference to the schema of one variant of something. It takes the first free one of `names`, and shares the name
   * of another variant that comes out the same.
   */
  refer(owner: unknown, variant: string, names: readonly string[], build: () => JsonSchema): JsonSchema {
    const variants = memo(this.references, owner, () => new Map<string, JsonSchema>());
    const known = variants.get(variant);
    if (known) return known;

    const name = freeName(names, (each) => Object.hasOwn(this.schemas, each));
    const reference = { $ref: PREFIX + name };
    this.schemas[name] = {};
    variants.set(variant, reference);
    const schema = build();
    const twin = [...variants.values()].find(
      (other) => other !== reference && isDeepStrictEqual(this.resolve(other), schema),
    );
    // A recursive schema has already been referred to by its new name.
    if (twin && !JSON.stringify(this.schemas).includes(JSON.stringify(reference))) {
      delete this.schemas[name];
      variants.set(variant, twin);
      return twin;
    }
    this.schemas[name] = schema;
    return reference;
  }

  /** The name of the scheme that stands for an Authorization header. */
  authorization(): string {
    this.securitySchemes = { Authorization: { type: 'apiKey', in: 'header', name: 'Authorization' } };
    return 'Authorization';
  }

  resolve(schema: JsonSchema): JsonSchema {
    return typeof schema.$ref === 'string' ? (this.schemas[schema.$ref.slice(PREFIX.length)] ?? schema) : schema;
  }

  /** The name that a `$ref` leads to, if it is one of these. */
  nameOf(reference: unknown): string | undefined {
    const name = typeof reference === 'string' && reference.startsWith(PREFIX) && reference.slice(PREFIX.length);
    return name && Object.hasOwn(this.schemas, name) ? name : undefined;
  }
}

/** The first free one of some names, as OpenAPI can spell it, or else the last with a number. */
export function freeName(wishes: readonly string[], isTaken: (name: string) => boolean): string {
  const names = wishes.map((each) => each.replace(/[^\w.-]/g, '_'));
  let name = names.find((each) => !isTaken(each));
  for (let number = 2; name === undefined || isTaken(name); number++) name = `${names.at(-1)}${number}`;
  return name;
}
