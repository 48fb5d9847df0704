import type { Request } from 'express';
import { BindingError, type Issue, type RequestPart } from '../base/errors';
import { quote } from '../base/text';
import type { FieldContext, Services } from '../kinds/kind';
import { en, type MessageKey } from '../messages/en';
import { type Params, Refusal } from '../messages/refusal';
import { fill } from '../messages/translator';
import { isShippedSentence } from '../messages/zh';
import { findZone, UTC, type Zone } from '../time/zone';
import type { Settings } from './settings';

/** For whom a mapper reads or writes, in place of a request. */
export interface AudienceOptions {
  /** A language tag or an Accept-Language value, matched against `locales`. */
  locale?: string | undefined;
  /** Default: the mapper's. */
  timeZone?: string | undefined;
  /** The tenant, passed to the dictionary. */
  scope?: string | undefined;
}

export function codeOf(key: MessageKey): string {
  return key.replace(/\..*/, '');
}

/** The language, zone and tenant of one request. Each is worked out when first needed, since most requests need none. */
export class Audience implements FieldContext {
  /** Whether anything has depended on the language. */
  usedLocale = false;
  private knownLocale: string | undefined;
  private knownZone: Zone | undefined;

  constructor(
    readonly settings: Settings,
    readonly req: Request | undefined,
    private readonly options?: AudienceOptions,
  ) {}

  get services(): Services {
    return this.settings.services;
  }

  get locale(): string {
    this.usedLocale = true;
    this.knownLocale ??= this.settings.negotiate(this.options?.locale ?? this.req?.headers['accept-language']);
    return this.knownLocale;
  }

  get scope(): string | undefined {
    const scope: unknown = this.req ? this.settings.scopeOf?.(this.req) : this.options?.scope;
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

  /** Throws a BindingError, once, if the client's zone is unknown. The error response itself then goes by UTC. */
  get zone(): Zone {
    if (this.knownZone) return this.knownZone;
    const name: unknown = this.req ? this.settings.zoneOf?.(this.req) : this.options?.timeZone;
    if (name === undefined || name === null || name === '') this.knownZone = this.settings.zone;
    else this.knownZone = typeof name === 'string' ? findZone(name) : undefined;
    if (this.knownZone) return this.knownZone;
    this.knownZone = UTC;
    const isInQuery = Object.values(this.req?.query ?? {}).includes(name as string);
    throw this.errorFor(new Refusal('timeZone', { sent: quote(name) }), isInQuery ? 'query' : 'headers');
  }

  /** The app's text for a key, if it has one. */
  custom(key: string): string | undefined {
    const { translator } = this.settings;
    return translator.defines(key) ? translator.customOrFallback(key, this.locale) : undefined;
  }

  /** The app's text in this language, else ours, else the app's in its first language. */
  find(key: string): string | undefined {
    const { translator } = this.settings;
    if (!translator.defines(key) && !translator.ships(key)) return undefined;
    return translator.custom(key, this.locale) ?? translator.shipped(key, this.locale) ?? this.custom(key);
  }

  /** An envelope's message: a key of `messages`, one of our fixed sentences, or any other text, which stays as it is. */
  sentence(text: string): string {
    return (isShippedSentence(text) ? this.find(text) : this.custom(text)) ?? text;
  }

  say(key: MessageKey, params: Params): string {
    return fill(this.find(key) ?? en[key], params);
  }

  /** The error for a refusal of a whole part of the request. */
  errorFor({ key, params, status }: Refusal, part: RequestPart): BindingError {
    const issue: Issue = { in: part, path: '', code: codeOf(key), message: this.say(key, { field: part, ...params }) };
    return new BindingError([issue], { status });
  }
}
