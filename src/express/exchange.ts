import type { NextFunction, Request, Response } from 'express';
import type { Advice, AdviceContext, Contract, Envelope } from '../advice/advice';
import type { RequestPart } from '../base/errors';
import { stringifyExactly } from '../json/json-number';
import type { Services } from '../kinds/kind';
import { Audience } from '../mapper/audience';
import type { Input } from '../mapper/read/bind';
import type { Endpoint } from './endpoint';
import type { Intake } from './intake';
import { loosen } from './loosen';
import type { Mount } from './mount';

const KEY = Symbol('express-advice');

/** A `route()` that the request has reached. */
export interface Arrival {
  readonly endpoint: Endpoint;
  readonly next: NextFunction;
  /** Express's route at that time; none if the `route()` is mounted with `use`. */
  readonly route: unknown;
}

/** All that we know of one request. */
export class Exchange {
  mount: Mount;
  audience: Audience;
  isSkipped = false;
  intake: Intake | undefined = undefined;
  /** Express's own `res.json`, or an earlier wrapper of it, once we have wrapped it. */
  sendJson: Response['json'] | undefined = undefined;
  /** `'writing'` while the chain runs, and `'sending'` inside the wrapped `res.json`. */
  phase: 'open' | 'writing' | 'sending' = 'open';
  /** What has thrown while responding, and is left out from then on so that the error response gets through. */
  readonly broken = { count: 0, hooks: false, envelope: false };
  /** An `adviceErrors` that the request passed while its response was waiting, and that `next` can no longer reach. */
  passedErrorHandler: ((error: unknown) => void) | undefined = undefined;
  /** The contract of a route that the request failed on its way to. */
  intended: Endpoint | undefined = undefined;
  /** What each bound part was made from, so that a second `route()` on the way starts from the request again. */
  sources: Partial<Record<RequestPart, { bound: unknown; input: Input }>> = {};
  private arrivals: readonly Arrival[] = [];

  constructor(
    readonly req: Request,
    readonly res: Response,
    mount: Mount,
  ) {
    this.mount = mount;
    this.audience = new Audience(mount.settings, req);
    loosen(req, res);
    (res as { [KEY]?: Exchange })[KEY] = this;
  }

  static of(res: Response): Exchange | undefined {
    return (res as { [KEY]?: Exchange })[KEY];
  }

  /** The request has reached an `advice()`. */
  static enter(req: Request, res: Response, mount: Mount): Exchange {
    const outer = Exchange.of(res);
    const exchange = outer ?? new Exchange(req, res, mount);
    outer?.adopt(mount);
    exchange.isSkipped = Boolean(exchange.mount.options.skip?.(req));
    return exchange;
  }

  /** Lets the options of an inner mount win. */
  adopt(mount: Mount): void {
    this.mount = this.mount.around(mount);
    this.renewAudience();
  }

  arrive(endpoint: Endpoint, next: NextFunction): void {
    this.arrivals = [...this.current, { endpoint, next, route: this.req.route }];
    this.renewAudience();
  }

  /** The `route()`s in force. One that passed the request on to another route has no more say. */
  get current(): readonly Arrival[] {
    return this.arrivals.filter(({ route }) => route === undefined || route === this.req.route);
  }

  get advices(): readonly Advice[] {
    const own = this.isSkipped ? [] : this.mount.advices;
    return this.arrivals.length === 0
      ? own
      : [...own, ...this.current.flatMap(({ endpoint }) => endpoint.contract.use ?? [])];
  }

  get envelope(): Envelope | false {
    const endpoint =
      this.current.findLast((arrival) => arrival.endpoint.contract.envelope !== undefined)?.endpoint ?? this.intended;
    return endpoint?.contract.envelope ?? (!this.isSkipped && this.mount.envelope);
  }

  get context(): AdviceContext {
    return new Context(this);
  }

  /** Middleware on the way, such as authentication, may have changed what the zone depends on. */
  private renewAudience(): void {
    const { usedLocale } = this.audience;
    this.audience = new Audience(this.mount.settings, this.req);
    this.audience.usedLocale = usedLocale;
  }
}

class Context implements AdviceContext {
  readonly #exchange: Exchange;
  readonly req: Request;
  readonly res: Response;
  readonly stringify = stringifyExactly;

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
    this.req = exchange.req;
    this.res = exchange.res;
  }

  get contract(): Contract | undefined {
    return this.#exchange.current.at(-1)?.endpoint.contract;
  }

  get locale(): string {
    return this.#exchange.audience.locale;
  }

  get timeZone(): string {
    return this.#exchange.audience.timeZone;
  }

  get scope(): string | undefined {
    return this.#exchange.audience.scope;
  }

  get services(): Services {
    return this.#exchange.audience.services;
  }
}
