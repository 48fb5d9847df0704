import { check, checkOptions, is, within } from '../base/options';
import type { Infer, WireType } from '../base/type';
import { andThen } from '../base/values';
import { stringifyExactly } from '../json/json-number';
import { checkDepth, type Parsed, parseJson } from '../json/parse';
import { Refusal } from '../messages/refusal';
import { shapeOf } from '../plan/plan';
import { verifyRules } from '../plan/verify';
import { READ_OPTIONS, type ReadOptions, WRITE_OPTIONS, type WriteOptions } from './call-options';
import { CallerContext, sourceOf } from './caller';
import { type Binder, bind, binderOf } from './read/bind';
import { Components } from './schema/components';
import { MAPPER_OPTIONS, type MapperOptions, resolveSettings } from './settings';
import { type SchemaOptions, type StandardSchema, standardSchemaOf } from './standard-schema';
import { TypeCache } from './type-cache';
import type { Writer } from './write/run';
import { writerOf, writeTree } from './write/write';

/** Converts, validates and writes data by your classes, without a server. `createMapper` makes one. */
export interface Mapper {
  /**
   * Parses JSON text without rounding its numbers, then converts and validates it as `type`. Invalid input rejects with
   * a `BindingError`.
   */
  parse<const T extends WireType>(text: string, type: T, options?: ReadOptions): Promise<Infer<T>>;
  /** Converts and validates data that is already parsed, as `type`. Invalid input rejects with a `BindingError`. */
  read<const T extends WireType>(plain: unknown, type: T, options?: ReadOptions): Promise<Infer<T>>;
  /** Turns a value into the plain data that a response would hold: converted, labelled and masked, with no envelope. */
  write(value: unknown, options?: WriteOptions): Promise<unknown>;
  /** Does what `write` does, and gives the result as JSON text, with every digit of its numbers. */
  stringify(value: unknown, options?: WriteOptions): Promise<string>;
  /**
   * Makes a Standard Schema for `type`, with which Hono, tRPC, NestJS and others can convert and validate input. Make
   * each schema once, at start-up.
   */
  schema<const T extends WireType>(type: T, options?: SchemaOptions): StandardSchema<Infer<T>>;
}

const NONE = {};

/**
 * Makes a mapper, which converts, validates and writes data as routes do, but without a server. Use it in tests, queue
 * workers and scripts.
 *
 * @example
 * ```ts
 * const mapper = createMapper();
 * const order = await mapper.parse('{"id":9007199254740993}', { id: BigInt });
 * await mapper.stringify(order); // => '{"id":"9007199254740993"}'
 * ```
 */
export function createMapper(options: MapperOptions = {}): Mapper {
  const settings = within('createMapper()', () => {
    checkOptions(options, MAPPER_OPTIONS);
    return resolveSettings(options);
  });
  const binders = new TypeCache<Binder>();
  const writers = new TypeCache<Writer>();
  const components = new Components();

  async function bindTo<T>(type: WireType, readOptions: ReadOptions, parse: () => Parsed): Promise<T> {
    if (readOptions !== NONE) checkOptions(readOptions, READ_OPTIONS);
    const { view, version, groups, unknownFields, validatorOptions, transformOptions } = readOptions;
    const binder = binders.get(type, [view, version, groups, unknownFields, validatorOptions, transformOptions], () =>
      binderOf(settings, verifyRules(shapeOf(type), settings.warn), 'body', readOptions),
    );
    let parsed: Parsed | Refusal;
    try {
      parsed = parse();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      parsed = error;
    }
    const bound = bind([{ binder, parsed, fromText: false }], new CallerContext(settings, sourceOf(readOptions)));
    return (Array.isArray(bound) ? bound : await bound)[0] as T;
  }

  function write(value: unknown, writeOptions: WriteOptions = NONE): unknown {
    if (writeOptions !== NONE) checkOptions(writeOptions, WRITE_OPTIONS);
    const { type, view, version, transformOptions, rowNaming } = writeOptions;
    const writer = writers.get(type, [view, version, transformOptions, rowNaming], () =>
      writerOf(settings, type === undefined ? undefined : shapeOf(type), writeOptions),
    );
    return writeTree(writer, value, new CallerContext(settings, sourceOf(writeOptions)));
  }

  return {
    parse: (text, type, readOptions = NONE) =>
      bindTo(type, readOptions, () => {
        check('the text', text, is.text);
        return parseJson(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text, settings.limits);
      }),
    read: (value, type, readOptions = NONE) =>
      bindTo(type, readOptions, () => {
        checkDepth(value, settings.limits);
        return { value };
      }),
    write: async (value, writeOptions) => write(value, writeOptions),
    stringify: async (value, writeOptions) => andThen(write(value, writeOptions), stringifyExactly),
    schema: (type, schemaOptions = NONE) =>
      within('schema()', () => standardSchemaOf(type, schemaOptions, settings, components)),
  };
}
