import type { Request } from 'express';
import { BindingError, type Issue, type RequestPart } from '../base/errors';
import { quote } from '../base/text';
import type { FieldContext, Services } from '../kinds/kind';
import { en, type MessageKey } from '../messages/en';
import { localize } from '../messages/localized';
import { type Params, Refusal } from '../messages/refusal';
import { isShippedSentence } from '../messages/shipped';
import { fill } from '../messages/translator';
import { findZone, UTC, type Zone } from '../time/zone';
import type { Settings } from './settings';

/** For whom a mapper reads or writes, in place of a request. */
export interface AudienceOptions {
  /**
   * The language of messages and labels: a tag or an `Accept-Language` value, which is matched against `locales`.
   * Default: the first of `locales`.
   */
  locale?: string | undefined;
  /** The time zone in which dates are written, and read if they have no offset. Default: the mapper's `timeZone`. */
  timeZone?: string | undefined;
  /** The tenant, whose labels the dictionary gives. Functions see it as `context.scope`. Default: no tenant. */
  scope?: string | undefined;
}

export function codeOf(key: MessageKey): string {
  return key.replace(/\..*/, '');
}

/** What a response has depended on, for `Vary`. The steps of one request share it. */
export interface Usage {
  locale: boolean;
  zoneOrScope: boolean;
}

/** Where the language, zone and tenant come from. */
export interface CallerSource {
  readonly req?: Request;
  readonly locale?: string | undefined;
  readonly usage: Usage;
  askZone(): unknown;
  askScope(): unknown;
}

export function sourceOf({ locale, timeZone, scope }: AudienceOptions): CallerSource {
  return { locale, usage: { locale: false, zoneOrScope: false }, askZone: () => timeZone, askScope: () => scope };
}

/** Asks now, and gives the same answer ever after. What it throws is kept for whoever needs the answer. */
function answered(ask: () => unknown): () => unknown {
  try {
    const answer = ask();
    return () => answer;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

/** The language, zone and tenant of one step. Each is decided once: when it is first needed, or at `pin`. */
export class CallerContext implements FieldContext {
  readonly req: Request | undefined;
  readonly usage: Usage;
  private readonly languages: string | undefined;
  private knownLocale: string | undefined;
  private knownZone: Zone | undefined;
  private zoneAnswer: (() => unknown) | undefined;
  private scopeAnswer: (() => unknown) | undefined;
  private forgivesZone = false;

  constructor(
    readonly settings: Settings,
    private readonly source: CallerSource,
  ) {
    this.req = source.req;
    this.usage = source.usage;
    this.languages = source.locale ?? source.req?.headers['accept-language'];
  }

  /** Decides now, since the request may change while a response waits. An error response goes by UTC if the zone is bad. */
  pin({ forgivesZone }: { forgivesZone: boolean }): void {
    this.forgivesZone = forgivesZone;
    if (this.settings.zoneOf) this.zoneAnswer ??= answered(this.source.askZone);
    if (this.settings.scopeOf) this.scopeAnswer ??= answered(this.source.askScope);
  }

  get services(): Services {
    return this.settings.services;
  }

  get locale(): string {
    this.usage.locale = true;
    this.knownLocale ??= this.settings.negotiate(this.languages);
    return this.knownLocale;
  }

  get scope(): string | undefined {
    this.usage.zoneOrScope ||= this.settings.scopeOf !== undefined;
    this.scopeAnswer ??= answered(this.source.askScope);
    const scope = this.scopeAnswer();
    if (scope === undefined || scope === null) return undefined;
    // As text, every object would be the same tenant.
    if (typeof scope === 'object') throw new TypeError('The scope function must return a string or undefined');
    return String(scope);
  }

  get timeZone(): string {
    return this.zone.name;
  }

  get homeZone(): Zone {
    return this.settings.zone;
  }

  get zone(): Zone {
    if (this.knownZone) return this.knownZone;
    this.usage.zoneOrScope ||= this.settings.zoneOf !== undefined;
    this.zoneAnswer ??= answered(this.source.askZone);
    this.knownZone = this.zoneNamed(this.zoneAnswer());
    return this.knownZone;
  }

  /** Throws a BindingError if the client's zone is unknown, and decides nothing. */
  checkZone(): void {
    if (this.settings.zoneOf) this.zoneNamed(this.source.askZone());
  }

  private zoneNamed(name: unknown): Zone {
    if (name === undefined || name === null || name === '') return this.settings.zone;
    const zone = typeof name === 'string' ? findZone(name) : undefined;
    if (zone || this.forgivesZone) return zone ?? UTC;
    this.usage.zoneOrScope = true;
    const isInQuery = Object.values(this.req?.query ?? {}).includes(name as string);
    throw this.errorFor(new Refusal('timeZone', { sent: quote(name) }), isInQuery ? 'query' : 'headers');
  }

  warn(message: string): void {
    this.settings.warn(message);
  }

  /** The app's text for a key, if it has one. */
  custom(key: string): string | undefined {
    const { translator } = this.settings;
    return translator.defines(key) ? translator.customOrFallback(key, this.locale) : undefined;
  }

  /** The app's text in this language, else ours, else the app's in its first language. Ours may be a special case of the key. */
  find(key: string, ourKey = key): string | undefined {
    const { translator } = this.settings;
    if (!translator.defines(key) && !translator.ships(key)) return undefined;
    return translator.custom(key, this.locale) ?? translator.shipped(ourKey, this.locale) ?? this.custom(key);
  }

  /** An envelope's message: a key of `messages`, one of our fixed sentences, or any other text, which stays as it is. */
  sentence(text: string): string {
    return (isShippedSentence(text) ? this.find(text) : this.custom(text)) ?? text;
  }

  say(key: MessageKey, params: Params): string {
    const text = this.find(key);
    return text === undefined ? fill(en[key], params) : fill(text, localize(params, this.locale));
  }

  /** The error for a refusal of a whole part of the request. */
  errorFor({ key, params, status }: Refusal, part: RequestPart): BindingError {
    const issue: Issue = { in: part, path: '', code: codeOf(key), message: this.say(key, { field: part, ...params }) };
    return new BindingError([issue], { status });
  }
}
