import type { Request } from 'express';
import { type Limits, type LimitsOption, resolveLimits } from '../base/limits';
import { check, type Expectation, either, expecting, is, oneOf, within } from '../base/options';
import { type Class, canonical, isMap } from '../base/values';
import { type Warn, warningOnce } from '../base/warnings';
import { allRules } from '../decorators/foreign';
import { INCLUSION, type Inclusion, NAMING, type NamingStrategy } from '../decorators/naming';
import { DICTIONARY, type Dictionary, storeOf } from '../dictionary/dictionary';
import type { Store } from '../dictionary/store';
import { type Codec, codecKind } from '../kinds/codec';
import type { Kind, Services } from '../kinds/kind';
import { negotiating } from '../messages/negotiation';
import { reviewMessages } from '../messages/review';
import { type Messages, Translator } from '../messages/translator';
import { type DateFormat, defineFormat, type InstantFormat } from '../time/formats';
import { defineZone, UTC, type Zone } from '../time/zone';
import { LIBRARY_OPTIONS, type LibraryOptions, overlay } from './library-options';

/**
 * What happens to input keys that no field declares: `'strip'` drops them, `'reject'` refuses the input, and `'keep'`
 * passes them on unchecked.
 */
export type UnknownFields = 'strip' | 'reject' | 'keep';

/** Options of `createMapper`. `advice` takes them too. */
export interface MapperOptions extends LibraryOptions {
  /**
   * The dictionary, from `createDictionary`, that has the labels for fields such as `@Dict('status')`. Default: none.
   */
  dictionary?: Dictionary;
  /**
   * The time zone in which dates are written, and read if they have no offset: a name such as `'Europe/Berlin'`, or an
   * offset such as `'+08:00'`. Default: `'UTC'`.
   */
  timeZone?: string;
  /**
   * The format of every `Date` whose field has no `format` of its own, such as `'YYYY-MM-DD HH:mm:ss'`. Default:
   * `'iso'`.
   */
  dateFormat?: DateFormat;
  /**
   * The languages to answer in. A request's `Accept-Language` picks one, and the first is the fallback. Messages are
   * built in for en, de, es, fr, ja, pt and zh. Default: `['en']`.
   */
  locales?: readonly string[];
  /**
   * How the fields of your classes are spelt in input and output, such as `'snake_case'`. The keys of plain objects do
   * not change. Default: as in the class.
   */
  naming?: NamingStrategy;
  /**
   * How the keys of your database rows are spelt, such as `'snake_case'`, when plain rows are written as a class.
   * Default: like the class's properties.
   */
  rowNaming?: NamingStrategy;
  /**
   * Whether the fields of your classes are written when they are null or empty. `'non-null'` leaves out nulls, and
   * `'non-empty'` also `""`, `[]` and `{}`. Default: `'always'`.
   */
  include?: Inclusion;
  /** What to do with input keys that no field declares: `'strip'`, `'reject'` or `'keep'` them. Default: `'strip'`. */
  unknownFields?: UnknownFields;
  /**
   * Your own conversions for whole classes, as a `Map` or as pairs: `[[URL, urlCodec]]`. Each {@link Codec} also
   * applies to subclasses.
   */
  types?: Iterable<readonly [Class<unknown> | BigIntConstructor, Codec]>;
  /** Your own objects, which codecs, hooks and `@Injected` functions find in `context.services`. */
  services?: Services;
  /**
   * Your texts, by language and then by key: `{ en: { 'order.gone': 'Order {id} is gone' } }`. Use a key as an error's
   * message, a title or the value of an `@I18n` field. A built-in key, such as `required`, replaces that message.
   */
  messages?: Messages;
  /** How much a client may send, such as `{ bodyBytes: '5mb' }`. A limit that you leave out keeps its default. */
  limits?: LimitsOption;
  /**
   * Called once for each problem that did not fail a request, such as a row that lacks a required field. Default:
   * writes to standard error.
   */
  onWarning?: (warning: Error) => unknown;
}

export type PerRequest = (req: Request) => string | undefined;

type EngineOptions = Omit<MapperOptions, 'timeZone'> & { timeZone?: string | PerRequest; scope?: PerRequest };

/** Options, checked and ready for use. */
export interface Settings extends Required<LibraryOptions> {
  readonly store: Store | undefined;
  readonly zone: Zone;
  readonly zoneOf: PerRequest | undefined;
  readonly scopeOf: PerRequest | undefined;
  readonly dateFormat: InstantFormat;
  readonly locales: readonly string[];
  readonly negotiate: (acceptLanguage: string | undefined) => string;
  readonly naming: NamingStrategy | undefined;
  readonly rowNaming: NamingStrategy | undefined;
  readonly include: Inclusion;
  readonly unknownFields: UnknownFields;
  readonly types: ReadonlyMap<unknown, Kind>;
  readonly services: Services;
  readonly translator: Translator;
  readonly limits: Required<Limits>;
  readonly warn: Warn;
}

export const UNKNOWN_FIELDS = oneOf('strip', 'reject', 'keep');

export const MAPPER_OPTIONS: Record<keyof MapperOptions, Expectation> = {
  dictionary: DICTIONARY,
  timeZone: is.name,
  dateFormat: is.name,
  locales: expecting("a list of language tags, such as ['en', 'zh-CN']", isLocaleList),
  naming: NAMING,
  rowNaming: NAMING,
  include: INCLUSION,
  unknownFields: UNKNOWN_FIELDS,
  types: either(
    expecting('a Map', (value) => isMap(value)),
    expecting('a list of [class, codec] pairs', isPairList),
  ),
  services: is.object,
  messages: is.object,
  limits: is.object,
  onWarning: is.function,
  ...LIBRARY_OPTIONS,
};

function isLocaleList(value: unknown): boolean {
  return (
    is.names.test(value) &&
    (value as string[]).length > 0 &&
    (value as string[]).every((tag) => /^[a-z]{2,8}(?:[-_][a-z\d]{1,8})*$/i.test(tag))
  );
}

function isPairList(value: unknown): boolean {
  return Array.isArray(value) && value.every(Array.isArray);
}

export function resolveSettings(options: EngineOptions): Settings {
  const { dictionary, timeZone, locales = ['en'] } = options;
  const settings: Settings = {
    store: dictionary && storeOf(dictionary),
    zone: typeof timeZone === 'string' ? defineZone(timeZone) : UTC,
    zoneOf: typeof timeZone === 'function' ? timeZone : undefined,
    scopeOf: options.scope,
    dateFormat: within('dateFormat', () => defineFormat(options.dateFormat ?? 'iso')),
    locales,
    negotiate: negotiating(locales),
    naming: options.naming,
    rowNaming: options.rowNaming,
    include: options.include ?? 'always',
    unknownFields: options.unknownFields ?? 'strip',
    types: new Map(Array.from(options.types ?? [], ([type, codec]) => [canonical(type), resolveCodec(type, codec)])),
    services: options.services ?? {},
    translator: new Translator(options.messages ?? {}, locales[0] as string),
    limits: within('limits', () => resolveLimits(options.limits ?? {})),
    warn: warningOnce(options.onWarning),
    ...overlay({}, options),
  };
  reviewMessages(locales, options.messages, settings.warn, isUsedByRule);
  return settings;
}

function isUsedByRule(key: string): boolean {
  return allRules().some(({ name, message }) => name === key || message === key);
}

function resolveCodec(type: { name: string }, codec: Codec): Kind {
  check('each key of types', type, is.function);
  return within(`types[${type.name}]`, () => codecKind(codec));
}
