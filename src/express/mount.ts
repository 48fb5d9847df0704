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
  /** One of `envelopes`, a function, or `false` for none. Default: `envelopes.status`. */
  envelope?: Envelope | false;
  /** Advice, run in this order. */
  use?: readonly Advice[];
  /** Leave a request wholly alone. */
  skip?: (req: Request) => boolean;
  /** An IANA name, `+08:00`, `GMT+8`, or a function that gives the request's. Default: `'UTC'`. */
  timeZone?: string | ((req: Request) => string | undefined);
  /** The request's tenant, passed to the dictionary. */
  scope?: (req: Request) => string | undefined;
  /** The request headers that `timeZone`, `scope` and `view` functions read. A response that used one names them in `Vary`. */
  vary?: string | readonly string[];
  /** The status of input that was read but is not valid, such as 422. Default: 400. */
  invalidStatus?: number;
  /** What you gave `express.json()` and `express.urlencoded()`. */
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
