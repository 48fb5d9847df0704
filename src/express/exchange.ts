import type { NextFunction, Request, Response } from 'express';
import { CallerContext, type Usage } from '../mapper/caller';
import type { PerRequest } from '../mapper/settings';
import type { Endpoint } from './endpoint';
import { loosen } from './loosen';
import type { Mount } from './mount';
import { Parts } from './request/bind-parts';
import { Body } from './request/parse-body';
import { RequestConfig } from './request-config';
import { Responder } from './response/responder';
import { Step } from './step';

const KEY = Symbol('express-advice');

/** One request. It keeps its config so far, and the three things that outlast a step, each of which owns its state. */
export class Exchange {
  readonly body: Body;
  readonly parts: Parts;
  readonly responder: Responder;
  private readonly usage: Usage = { locale: false, zoneOrScope: false };

  private constructor(
    readonly req: Request,
    readonly res: Response,
    private config: RequestConfig,
  ) {
    this.body = new Body(req, res);
    this.parts = new Parts(req, this.body);
    this.responder = new Responder(res, () => this.now());
    loosen(req, res);
    (res as { [KEY]?: Exchange })[KEY] = this;
  }

  static of(res: Response): Exchange | undefined {
    return (res as { [KEY]?: Exchange })[KEY];
  }

  /** The request has reached an `advice()`. */
  static enter(req: Request, res: Response, mount: Mount): Exchange {
    const exchange = Exchange.of(res);
    if (!exchange) return new Exchange(req, res, RequestConfig.from(mount, req));
    exchange.config = exchange.config.through(mount, req);
    return exchange;
  }

  /** The request has reached a `route()`. */
  arrive(endpoint: Endpoint, next: NextFunction): void {
    this.config = this.config.to(endpoint, this.req, next);
  }

  /** Asks the `route()` that was just reached for this caller's view. Until then, and if that throws, there is none. */
  chooseView(endpoint: Endpoint): Endpoint {
    // What the function reads is named by `vary`, as it is for the zone and the tenant.
    if (typeof endpoint.contract.view === 'function') this.usage.zoneOrScope = true;
    const viewed = endpoint.viewedBy(this.req);
    if (viewed !== endpoint) this.config = this.config.viewing(viewed);
    return viewed;
  }

  /** The request has failed on its way to these handlers. */
  foresee(roles: readonly object[]): void {
    this.config = this.config.foreseeing(roles);
  }

  /** What holds for the step that begins now. */
  now(): Step {
    const { req, res, parts, usage } = this;
    const config = this.config.at(req);
    const { settings } = config.mount;
    const ask = (question: PerRequest | undefined) => question && parts.asSent(() => question(req));
    const source = { req, usage, askZone: () => ask(settings.zoneOf), askScope: () => ask(settings.scopeOf) };
    return new Step(req, res, config, new CallerContext(settings, source));
  }
}
