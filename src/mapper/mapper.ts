import { check, checkOptions, is, within } from '../base/options';
import type { Infer, WireType } from '../base/type';
import { stringifyExactly } from '../json/json-number';
import { checkDepth, type Parsed, parseJson } from '../json/parse';
import { Refusal } from '../messages/refusal';
import { shapeOf } from '../plan/plan';
import { verifyRules } from '../plan/verify';
import { Audience, type AudienceOptions } from './audience';
import { type Binder, type BindOptions, bind, binderOf } from './read/bind';
import { MAPPER_OPTIONS, type MapperOptions, resolveSettings, UNKNOWN_FIELDS } from './settings';
import { TypeCache } from './type-cache';
import { NAMES, VIEW_OPTIONS, type ViewOptions } from './variant';
import type { Writer } from './write/run';
import { writerOf, writeTree } from './write/write';

/** Options of a mapper's `parse` and `read`. */
export interface ReadOptions extends BindOptions, AudienceOptions {}

/** Options of a mapper's `write` and `stringify`. */
export interface WriteOptions extends ViewOptions, AudienceOptions {
  /** Write plain rows as this type, with only its declared fields. Default: find class instances at any depth. */
  type?: WireType;
}

/** The engine without a server. Bad input rejects with a `BindingError`. */
export interface Mapper {
  /** Parses JSON text, keeping every digit, then converts and validates it. */
  parse<const T extends WireType>(text: string, type: T, options?: ReadOptions): Promise<Infer<T>>;
  /** Converts and validates data that is already parsed. */
  read<const T extends WireType>(plain: unknown, type: T, options?: ReadOptions): Promise<Infer<T>>;
  /** A value as plain, labelled data. */
  write(value: unknown, options?: WriteOptions): Promise<unknown>;
  /** A value as JSON text. */
  stringify(value: unknown, options?: WriteOptions): Promise<string>;
}

const AUDIENCE_OPTIONS = { locale: is.text, timeZone: is.text, scope: is.text };
const READ_OPTIONS = { ...VIEW_OPTIONS, ...AUDIENCE_OPTIONS, groups: NAMES, unknownFields: UNKNOWN_FIELDS };
const WRITE_OPTIONS = { ...VIEW_OPTIONS, ...AUDIENCE_OPTIONS, type: is.anything };

/** Makes a mapper, for tests, queues and scripts. */
export function createMapper(options: MapperOptions = {}): Mapper {
  const settings = within('createMapper()', () => {
    checkOptions(options, MAPPER_OPTIONS);
    return resolveSettings(options);
  });
  const binders = new TypeCache<Binder>();
  const writers = new TypeCache<Writer>();

  async function bindTo<T>(type: WireType, readOptions: ReadOptions, parse: () => Parsed): Promise<T> {
    checkOptions(readOptions, READ_OPTIONS);
    const { view, version, groups, unknownFields } = readOptions;
    const binder = binders.get(type, [view, version, groups, unknownFields], () =>
      binderOf(settings, verifyRules(shapeOf(type)), 'body', readOptions),
    );
    let parsed: Parsed | Refusal;
    try {
      parsed = parse();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      parsed = error;
    }
    const [value] = await bind([{ binder, parsed, fromText: false }], new Audience(settings, undefined, readOptions));
    return value as T;
  }

  async function write(value: unknown, writeOptions: WriteOptions = {}): Promise<unknown> {
    checkOptions(writeOptions, WRITE_OPTIONS);
    const { type, view, version } = writeOptions;
    const writer = writers.get(type, [view, version], () =>
      writerOf(settings, type === undefined ? undefined : shapeOf(type), writeOptions),
    );
    return writeTree(writer, value, new Audience(settings, undefined, writeOptions));
  }

  return {
    parse: (text, type, readOptions = {}) =>
      bindTo(type, readOptions, () => {
        check('the text', text, is.text);
        return parseJson(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text, settings.limits);
      }),
    read: (value, type, readOptions = {}) =>
      bindTo(type, readOptions, () => {
        checkDepth(value, settings.limits);
        return { value };
      }),
    write,
    stringify: async (value, writeOptions) => stringifyExactly(await write(value, writeOptions)),
  };
}
