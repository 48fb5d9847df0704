import type { Request } from 'express';
import { type Limits, type LimitsOption, resolveLimits } from '../base/limits';
import { check, type Expectation, either, expecting, is, oneOf, within } from '../base/options';
import { type Class, canonical, isMap } from '../base/values';
import { type Warn, warningOnce } from '../base/warnings';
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

/** What happens to input keys that no field declares. */
export type UnknownFields = 'strip' | 'reject' | 'keep';

/** Options of `createMapper`. `advice` takes them too. */
export interface MapperOptions extends LibraryOptions {
  /** From `createDictionary`. `@Dict` fields that name a type need it. */
  dictionary?: Dictionary;
  /** An IANA name, `+08:00` or `GMT+8`. Default: `'UTC'`. */
  timeZone?: string;
  /** For every `Date` without a format of its own. Default: `'iso'`. */
  dateFormat?: DateFormat;
  /** The languages served. The first is the fallback. Built in: en, de, es, fr, ja, pt, zh. Default: `['en']`. */
  locales?: readonly string[];
  /** How DTO fields are named on the wire, in both directions. Default: as declared. */
  naming?: NamingStrategy;
  /** How the keys of plain rows are spelt, where they are written as a type. Default: as the properties. */
  rowNaming?: NamingStrategy;
  /** Which DTO fields are written. Default: `'always'`. */
  include?: Inclusion;
  /** Default: `'strip'`. */
  unknownFields?: UnknownFields;
  /** Codecs by class, as a Map or a list of pairs. Each also serves the subclasses. */
  types?: Iterable<readonly [Class<unknown> | BigIntConstructor, Codec]>;
  /** Objects for codecs and other functions to use, as `context.services`. */
  services?: Services;
  /** Texts by language and key, for `@I18n`, `ApiError` and issues. */
  messages?: Messages;
  /** How much a client may send. */
  limits?: LimitsOption;
  /** Hears once of each problem that did not fail a request, such as a field that a row lacks. Default: standard error. */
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
  reviewMessages(locales, options.messages, settings.warn);
  return settings;
}

function resolveCodec(type: { name: string }, codec: Codec): Kind {
  check('each key of types', type, is.function);
  return within(`types[${type.name}]`, () => codecKind(codec));
}
