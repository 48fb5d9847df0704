import { type Class, isObject, lineageOf } from '../base/values';
import { decoratedClasses } from '../decorators/foreign';

// Mongoose makes classes and names of its own for what an app has decorated. Its schemas say which.

interface Schema {
  /** The definition that it was made from, which its clones share. */
  readonly obj?: object;
  readonly aliases: Readonly<Record<string, string>>;
  readonly discriminators?: Readonly<Record<string, Schema>>;
  readonly childSchemas: readonly { readonly schema: Schema; readonly model: { readonly path?: string } }[];
}

type Model = Class & { readonly modelName?: unknown };

function schemaOf({ prototype }: Class): Schema | undefined {
  // A descriptor, since an app's class may have a getter of this name.
  const schema: unknown = Object.getOwnPropertyDescriptor(prototype ?? {}, 'schema')?.value;
  return isObject(schema) && schema.instanceOfSchema === true ? (schema as unknown as Schema) : undefined;
}

/** The name by which a warning calls a class. Mongoose calls every model's class `model`. */
export function displayNameOf(type: Model | undefined, name: string): string {
  return typeof type?.modelName === 'string' ? type.modelName : name;
}

/** The decorated classes of the same model on other connections, as `useDb()` makes them. */
export function twinsOf(type: Model): Class[] {
  if (!schemaOf(type) || typeof type.modelName !== 'string') return [];
  return [...decoratedClasses()].filter((other) => other !== type && isSameModel(type, other));
}

function isSameModel(one: Model | undefined, other: Model | undefined): boolean {
  if (!one || !other || one.modelName !== other.modelName) return false;
  const [schema, otherSchema] = [schemaOf(one), schemaOf(other)];
  if (!schema || !otherSchema) return false;
  if (schema === otherSchema || (schema.obj && schema.obj === otherSchema.obj)) return true;
  // A discriminator gets a new schema and a new definition on each connection, so it is known by its base.
  return isSameModel(lineageOf(one)[1], lineageOf(other)[1]);
}

/** The other names of a property or a dotted path: its aliases, or what it is an alias of. */
export function aliasesOf(lineage: readonly Class[], path: string): string[] {
  const schema = lineage.map(schemaOf).find(Boolean);
  return schema ? spellingsOf(schema, path).filter((other) => other !== path) : [];
}

function spellingsOf(schema: Schema, path: string): string[] {
  const keys = path.split('.');
  for (let length = keys.length; length > 0; length--) {
    const [head, rest] = [keys.slice(0, length).join('.'), keys.slice(length).join('.')];
    const stored = Object.hasOwn(schema.aliases, head) ? (schema.aliases[head] as string) : head;
    const heads = [stored, ...Object.keys(schema.aliases).filter((alias) => schema.aliases[alias] === stored)];
    const children = rest ? schemasAt(schema, stored) : [];
    if (heads.length === 1 && children.length === 0) continue;
    const tails = [...new Set([rest, ...children.flatMap((child) => spellingsOf(child, rest))])];
    return heads.flatMap((name) => tails.map((tail) => (tail ? `${name}.${tail}` : name)));
  }
  return [path];
}

/** The schemas that a subdocument may have: the declared one, and its discriminators'. */
function schemasAt({ childSchemas }: Schema, path: string): Schema[] {
  // The values of a Map are declared under `$*`, whatever their keys.
  const paths = [path, path.replace(/\.[^.]+$/, () => '.$*')];
  const declared = childSchemas.find(({ model }) => paths.includes(model.path as string))?.schema;
  return declared ? [declared, ...Object.values(declared.discriminators ?? {})] : [];
}
