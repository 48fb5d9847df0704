import { type Class, isObject } from '../base/values';
import { decoratedClasses } from '../decorators/foreign';

// Mongoose makes classes and names of its own for what an app has decorated. Its schemas say which.

interface Schema {
  /** The definition that it was made from, which its clones share. */
  readonly obj?: object;
  readonly aliases: Readonly<Record<string, string>>;
  readonly childSchemas: readonly { readonly schema: Schema; readonly model: { readonly path?: string } }[];
}

type Model = Class & { readonly modelName?: unknown };

function schemaOf({ prototype }: Class): Schema | undefined {
  // A descriptor, since an app's class may have a getter of this name.
  const schema: unknown = Object.getOwnPropertyDescriptor(prototype ?? {}, 'schema')?.value;
  return isObject(schema) && schema.instanceOfSchema === true ? (schema as unknown as Schema) : undefined;
}

/** The decorated classes of the same model on other connections, as `useDb()` makes them. */
export function twinsOf(type: Model): Class[] {
  const schema = schemaOf(type);
  if (!schema || typeof type.modelName !== 'string') return [];
  const isSame = (other: Schema | undefined) => other === schema || (schema.obj && other?.obj === schema.obj);
  return [...decoratedClasses()].filter(
    (other: Model) => other !== type && other.modelName === type.modelName && isSame(schemaOf(other)),
  );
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
    const child = rest ? schema.childSchemas.find(({ model }) => model.path === stored) : undefined;
    if (heads.length === 1 && !child) continue;
    const tails = child ? spellingsOf(child.schema, rest) : [rest];
    return heads.flatMap((name) => tails.map((tail) => (tail ? `${name}.${tail}` : name)));
  }
  return [path];
}
