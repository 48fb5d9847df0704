import { checkOptions, DefinitionError, given, is, within } from '../base/options';
import type { Class } from '../base/values';
import { makeTraceable } from './carriers';
import { sharedInFamily } from './copies';
import { type FieldDecorator, onField, openFacts, REPEATED } from './facts';
import type { TypeDecorator } from './shapes';

/** Options of `@Describe`. */
export interface DescribeOptions {
  /**
   * The name that people know the field by, for error messages, spreadsheet columns and OpenAPI: text, or a key of
   * `messages`.
   */
  title?: string;
  /** The description in the OpenAPI document: text, or a key of `messages`. */
  description?: string;
  /** The example in the OpenAPI document, as a client would send it. */
  example?: unknown;
  /** With `true`, the OpenAPI document marks the field or class as deprecated. */
  deprecated?: boolean;
  /** The `format` in the OpenAPI document, such as `'password'`. Input is not checked against it. */
  format?: string;
}

const OPTIONS = { title: is.name, description: is.text, example: is.anything, deprecated: is.boolean, format: is.name };

const describers = sharedInFamily('describers', () => new WeakSet<object>());

/**
 * Gives a field the title that error messages and spreadsheet columns show, and describes a field or a class in
 * OpenAPI. A field needs another decorator as well: with `@Describe` alone, it is not read from input.
 *
 * @example
 * `class Line { @Describe('Quantity') @AsInt() qty!: number }`
 * ```ts
 * await createMapper().read({}, Line).catch((error) => error.message); // => 'Quantity is required'
 * ```
 */
export function Describe(titleOrOptions: string | DescribeOptions): FieldDecorator & TypeDecorator {
  function record(type: Class, property: string | undefined): void {
    const options = typeof titleOrOptions === 'string' ? { title: titleOrOptions } : titleOrOptions;
    checkOptions(options, OPTIONS);
    const example = asJson(options.example);
    if (example === undefined && options.example !== undefined)
      throw new DefinitionError('example must be a value that JSON can hold');
    const facts = openFacts(type);
    facts.descriptions ??= new Map();
    if (facts.descriptions.has(property)) throw new DefinitionError(REPEATED);
    facts.descriptions.set(property, given({ ...options, example }));
    makeTraceable(type);
  }
  const decorate = (target: object, property?: string | symbol) => {
    if (property !== undefined) return onField('Describe', record)(target, property);
    within(`${(target as Class).name} @Describe`, () => record(target as Class, undefined));
  };
  describers.add(decorate);
  return decorate;
}

export function onlyDescribes(decorator: object): boolean {
  return describers.has(decorator);
}

/** What `@ApiProperty` of NestJS says of a field of one class. */
export function nestDescriptionOf(type: Class, property: string): DescribeOptions {
  const { description, example } = Reflect.getOwnMetadata('swagger/apiModelProperties', type.prototype, property) ?? {};
  return given({ description: typeof description === 'string' ? description : undefined, example: asJson(example) });
}

function asJson(example: unknown): unknown {
  try {
    const text = JSON.stringify(example, (_, value) => (typeof value === 'bigint' ? String(value) : value));
    return text && JSON.parse(text);
  } catch {
    return undefined;
  }
}
