import type { NextFunction, Request, Response } from 'express';
import { Audience, type Usage } from '../mapper/audience';
import type { PerRequest } from '../mapper/settings';
import type { Endpoint } from './endpoint';
import { loosen } from './loosen';
import { Moment } from './moment';
import type { Mount } from './mount';
import { Passage } from './passage';
import { Parts } from './request/bind-parts';
import { Body } from './request/parse-body';
import { Outlet } from './response/intercept';

const KEY = Symbol('express-advice');

/** One request. It keeps the passage so far, and the three things that outlast a step, each of which owns its state. */
export class Exchange {
  readonly body: Body;
  readonly parts: Parts;
  readonly outlet: Outlet;
  private readonly usage: Usage = { locale: false, zoneOrScope: false };

  private constructor(
    readonly req: Request,
    readonly res: Response,
    private passage: Passage,
  ) {
    this.body = new Body(req, res);
    this.parts = new Parts(req, this.body);
    this.outlet = new Outlet(res, () => this.now());
    loosen(req, res);
    (res as { [KEY]?: Exchange })[KEY] = this;
  }

  static of(res: Response): Exchange | undefined {
    return (res as { [KEY]?: Exchange })[KEY];
  }

  /** The request has reached an `advice()`. */
  static enter(req: Request, res: Response, mount: Mount): Exchange {
    const exchange = Exchange.of(res);
    if (!exchange) return new Exchange(req, res, Passage.from(mount, req));
    exchange.passage = exchange.passage.through(mount, req);
    return exchange;
  }

  /** The request has reached a `route()`. */
  arrive(endpoint: Endpoint, next: NextFunction): void {
    this.passage = this.passage.to(endpoint, this.req, next);
  }

  /** Asks the `route()` that was just reached for this caller's view. Until then, and if that throws, there is none. */
  chooseView(endpoint: Endpoint): Endpoint {
    const viewed = endpoint.viewedBy(this.req);
    if (viewed !== endpoint) this.passage = this.passage.viewing(viewed);
    return viewed;
  }

  /** The request has failed on its way to these handlers. */
  foresee(roles: readonly object[]): void {
    this.passage = this.passage.foreseeing(roles);
  }

  /** What holds for the step that begins now. */
  now(): Moment {
    const { req, res, parts, usage } = this;
    const passage = this.passage.at(req);
    const { settings } = passage.mount;
    const ask = (question: PerRequest | undefined) => question && parts.asSent(() => question(req));
    const source = { req, usage, askZone: () => ask(settings.zoneOf), askScope: () => ask(settings.scopeOf) };
    return new Moment(req, res, passage, new Audience(settings, source));
  }
}
