import { type Class, type Fields, isObject } from '../../base/values';
import type { JsonSchema } from '../../kinds/kind';
import { Components, freeName, PREFIX } from '../../mapper/schema/components';
import { unwrapped } from '../../plan/api-property';
import type { ClassPlan } from '../../plan/model';
import { modelOf, type SwaggerDocument } from './swagger';

/** A schema that we have made. */
interface Made {
  /** Swagger's name for its class, if it has one. */
  readonly model: string | undefined;
  readonly isInput: boolean;
  /** The names that it would like, the best first. */
  readonly names: readonly string[];
  /** The lowest has first choice of a name. */
  readonly rank: number;
}

/**
 * Swagger's named schemas and ours. Ours have working names until the document is finished: only then is it known which of
 * Swagger's are still in use, and whether a class travels in both directions.
 */
export class Models extends Components {
  private readonly made = new Map<string, Made>();
  private readonly classes = new Map<string, Class>();
  /** Swagger's schemas that nothing referred to. The app has listed them for their own sake. */
  private readonly extras: readonly string[];

  constructor(document: SwaggerDocument) {
    super();
    Object.assign(this.schemas, document.components?.schemas);
    const used = this.reachedFrom(withSchemas(document, {}));
    this.extras = Object.keys(this.schemas).filter((name) => !used.has(name));
  }

  /** Notes classes that the app's own schemas may refer to by name. Of two with one name, the later counts. */
  meet(types: readonly unknown[]): void {
    for (const type of types.flatMap(unwrapped)) {
      if (typeof type !== 'function') continue;
      const { name } = modelOf(type as Class);
      this.classes.set(name, type as Class);
      // Swagger may not have reached the class. Its name must still not become the working name of one of ours.
      this.schemas[name] ??= {};
    }
  }

  classAt(reference: unknown): Class | undefined {
    const name = this.nameOf(reference);
    return name === undefined || this.made.has(name) ? undefined : this.classes.get(name);
  }

  override refer(owner: unknown, variant: string, names: readonly string[], build: () => JsonSchema): JsonSchema {
    const { type, name: own } = owner as Partial<ClassPlan>;
    if (typeof type !== 'function' || own === undefined)
      return this.noting(super.refer(owner, variant, names, build), {
        model: undefined,
        isInput: false,
        names,
        rank: 4,
      });

    const { name: model, ...notes } = modelOf(type);
    const isInput = names[0] !== own;
    const wishes = [model, ...names.map((name) => model + name.slice(own.length))];
    return this.noting(
      super.refer(owner, variant, names, () => ({ ...notes, ...build() })),
      { model, isInput, names: wishes, rank: (isInput ? 2 : 0) + (names[0] === names[1] ? 0 : 1) },
    );
  }

  /** The document with the schemas that it uses, under their final names. `convert` is for ours. */
  finish(document: SwaggerDocument, convert: (schema: JsonSchema) => JsonSchema): SwaggerDocument {
    const used = this.reachedFrom(withSchemas(document, {}));
    const ours = [...this.made].filter(([name]) => used.has(name)).sort(([, a], [, b]) => a.rank - b.rank);
    const { kept, successors } = this.sortOut(document, used, ours);
    const renamed = finalNamesOf(ours, kept);
    for (const [name, successor] of successors) renamed.set(name, renamed.get(successor) as string);

    const schemas = Object.entries(this.schemas).flatMap(([name, schema]) => {
      if (kept.has(name)) return [[name, schema]];
      return this.made.has(name) && used.has(name) ? [[renamed.get(name), convert(schema)]] : [];
    });
    return mapReferences(withSchemas(document, Object.fromEntries(schemas)), (reference) => {
      const name = renamed.get(this.nameOf(reference) as string);
      return name === undefined ? reference : PREFIX + name;
    });
  }

  /** Which of Swagger's schemas stay, and which give way to ours of the same class. That of a request which we have left stays. */
  private sortOut(document: SwaggerDocument, used: ReadonlySet<string>, ours: readonly [string, Made][]) {
    const operations = Object.values(document.paths).flatMap((item) => Object.values(item));
    const requested = this.reachedFrom(operations.map((operation) => [operation.requestBody, operation.parameters]));
    const kept = new Set<string>();
    const successors = new Map<string, string>();
    const reached = new Set([...this.namesIn(withSchemas(document, {})), ...this.extras]);
    // The set grows while it is gone through.
    for (const name of reached) {
      const succeeds = ([, { model, isInput }]: [string, Made]) => model === name && !(isInput && used.has(name));
      const [successor] = (!this.made.has(name) && !requested.has(name) && ours.find(succeeds)) || [];
      if (successor) successors.set(name, successor);
      else for (const next of this.namesIn(this.schemas[name])) reached.add(next);
      if (!successor && !this.made.has(name)) kept.add(name);
    }
    return { kept, successors };
  }

  private noting(reference: JsonSchema, made: Made): JsonSchema {
    const name = this.nameOf(reference.$ref) as string;
    if (made.rank < (this.made.get(name)?.rank ?? Number.POSITIVE_INFINITY)) this.made.set(name, made);
    return reference;
  }

  private namesIn(value: unknown): string[] {
    const references: string[] = [];
    mapReferences(value, (reference) => references.push(reference) && reference);
    return references.flatMap((reference) => this.nameOf(reference.split('/', 4).join('/')) ?? []);
  }

  private reachedFrom(value: unknown): Set<string> {
    const reached = new Set(this.namesIn(value));
    // The set grows while it is gone through.
    for (const name of reached) for (const next of this.namesIn(this.schemas[name])) reached.add(next);
    return reached;
  }
}

function finalNamesOf(ours: readonly [string, Made][], kept: ReadonlySet<string>): Map<string, string> {
  const taken = new Set(kept);
  const entries = ours.map(([name, { model, isInput, names }]): [string, string] => {
    const isBeside = model !== undefined && !isInput && kept.has(model);
    const chosen = freeName(isBeside ? [...names, `${model}Output`] : names, (each) => taken.has(each));
    taken.add(chosen);
    return [name, chosen];
  });
  return new Map(entries);
}

function withSchemas(document: SwaggerDocument, schemas: Record<string, JsonSchema>): SwaggerDocument {
  return { ...document, components: { ...document.components, schemas } };
}

/** A copy as JSON holds it, with each reference changed. A discriminator's mapping holds references too. */
export function mapReferences<T>(value: T, change: (reference: string) => unknown): T {
  const text = JSON.stringify(value, (key, held) => {
    if (key === '$ref' && typeof held === 'string') return change(held);
    if (key !== 'discriminator' || !isObject(held) || !isObject(held.mapping))
      return typeof held === 'bigint' ? String(held) : held;
    const entries = Object.entries(held.mapping as Fields).map(([tag, to]) => [tag, change(String(to))]);
    return { ...held, mapping: Object.fromEntries(entries) };
  });
  return JSON.parse(text);
}
