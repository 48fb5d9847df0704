import type { Request } from 'express';
import type { Advice, Envelope } from '../advice/advice';
import { checkAdvices } from '../advice/chain';
import { envelopes } from '../advice/envelopes';
import { checkOptions, either, expecting, given, is, oneOf, within } from '../base/options';
import { statusFrom } from '../base/statuses';
import { memo } from '../base/values';
import { overlay } from '../mapper/library-options';
import { MAPPER_OPTIONS, type MapperOptions, resolveSettings, type Settings } from '../mapper/settings';
import { listOf } from '../mapper/variant';
import type { Writer } from '../mapper/write/run';
import { writerOf } from '../mapper/write/write';
import { PARSER, type ParserOptions } from './request/parser-options';

/** Options of `advice`. */
export interface AdviceOptions extends Omit<MapperOptions, 'timeZone'> {
  /**
   * The wrapper around each response: one of `envelopes`, your own function, or `false` to send the bare data. Default:
   * `envelopes.status`, which sends `{ success, code, message, data }`.
   */
  envelope?: Envelope | false;
  /** Hooks for every request, which run in this order. See {@link Advice}. Default: none. */
  use?: readonly Advice[];
  /**
   * Return `true` to leave a request to plain Express, with no envelope and none of the app's hooks. A `route()` still
   * validates such a request and applies its `returns`. Default: no request is skipped.
   */
  skip?: (req: Request) => boolean;
  /**
   * The time zone in which dates are written, and read if they have no offset: a name such as `'Europe/Berlin'`, an
   * offset such as `'+08:00'`, or a function that gives the zone of a request. Default: `'UTC'`.
   */
  timeZone?: string | ((req: Request) => string | undefined);
  /**
   * Gives the tenant of a request. The dictionary keeps each tenant's labels apart, and hooks see it as
   * `context.scope`. Default: no tenant.
   */
  scope?: (req: Request) => string | undefined;
  /**
   * The request headers that your `timeZone`, `scope` and `view` functions read. A response that depended on such a
   * function lists these headers in `Vary`, for HTTP caches. Default: none.
   */
  vary?: string | readonly string[];
  /**
   * The HTTP status for input that fails validation, from 400 to 499, such as 422. Broken JSON is still a 400. Default:
   * 400.
   */
  invalidStatus?: number;
  /** Options for reading bodies, named as in `express.json()` and `express.urlencoded()`. For sizes, use `limits`. */
  parser?: ParserOptions;
}

export const ENVELOPE = either(expecting('a function, such as envelopes.status,', is.function.test), oneOf(false));

export const INVALID_STATUS = statusFrom(400, 499);

const isHeaderName = (name: unknown) => typeof name === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(name);

const OPTIONS = {
  ...MAPPER_OPTIONS,
  envelope: ENVELOPE,
  use: is.list,
  skip: is.function,
  timeZone: either(is.name, is.function),
  scope: is.function,
  vary: expecting('a header name or a list of them', (value) => [value].flat().every(isHeaderName)),
  invalidStatus: INVALID_STATUS,
  parser: PARSER,
};

/** The options of one `advice()`, or of several that a request has passed, resolved. */
export class Mount {
  /** No mount takes a larger body, so this is as much as is worth reading for one that cannot be seen yet. */
  static largestBodyBytes = 0;
  readonly settings: Settings;
  readonly envelope: Envelope | false;
  readonly advices: readonly Advice[];
  readonly parser: ParserOptions;
  readonly vary: readonly string[];
  /** Writes what a route without a contract sends. */
  readonly writer: Writer;
  private readonly inner = new WeakMap<Mount, Mount>();

  constructor(readonly options: AdviceOptions) {
    this.settings = within('advice()', () => {
      checkOptions(options, OPTIONS);
      checkAdvices(options.use);
      return resolveSettings(options);
    });
    this.envelope = options.envelope ?? envelopes.status;
    this.writer = writerOf(this.settings, undefined, {});
    this.advices = options.use ?? [];
    this.parser = options.parser ?? {};
    this.vary = listOf(options.vary);
    Mount.largestBodyBytes = Math.max(Mount.largestBodyBytes, this.settings.limits.bodyBytes);
  }

  /** These options, overridden by those of a mount further in. */
  around(mount: Mount): Mount {
    return memo(this.inner, mount, () => {
      const limits = { ...this.options.limits, ...given(mount.options.limits) };
      const parser = { ...this.parser, ...given(mount.parser) };
      return new Mount({
        ...this.options,
        ...given(mount.options),
        limits,
        parser,
        ...overlay(this.options, mount.options),
      });
    });
  }
}

export function combine(mounts: readonly Mount[]): Mount | undefined {
  return mounts.length > 0 ? mounts.reduce((outer, inner) => outer.around(inner)) : undefined;
}
