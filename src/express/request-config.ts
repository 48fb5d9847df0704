import type { NextFunction, Request } from 'express';
import type { Advice, Envelope } from '../advice/advice';
import type { Format } from '../formats/format';
import { Endpoint, outputOf } from './endpoint';
import { enclosingRoute, rolesInRoute } from './layers';
import { Mount } from './mount';

/** A `route()` that the request has reached. */
interface Arrival {
  readonly endpoint: Endpoint;
  readonly next: NextFunction;
  /** Express's route, with which the contract ends. None if it holds to the end of the request. */
  readonly route: unknown;
}

/** The options and contracts of the handlers that a request has passed. It never changes: a further handler makes a new one. */
export class RequestConfig {
  private constructor(
    readonly mount: Mount,
    readonly isSkipped: boolean,
    private readonly arrivals: readonly Arrival[],
    /** The envelope of a route that the request failed on its way to. */
    private readonly foreseen: Envelope | false | undefined,
  ) {}

  static from(mount: Mount, req: Request): RequestConfig {
    return new RequestConfig(mount, Boolean(mount.options.skip?.(req)), [], undefined);
  }

  /** A `skip` is asked only where it is mounted. Further in, `req.path` is no longer what it was written for. */
  through(inner: Mount, req: Request): RequestConfig {
    const { skip } = inner.options;
    return new RequestConfig(
      this.mount.around(inner),
      skip ? Boolean(skip(req)) : this.isSkipped,
      this.arrivals,
      this.foreseen,
    );
  }

  to(endpoint: Endpoint, req: Request, next: NextFunction): RequestConfig {
    const arrival = { endpoint, next, route: enclosingRoute(req, next, endpoint) };
    return new RequestConfig(this.mount, this.isSkipped, [...this.at(req).arrivals, arrival], this.foreseen);
  }

  /** With the last `route()` in its caller's view. */
  viewing(endpoint: Endpoint): RequestConfig {
    const last = { ...(this.arrivals.at(-1) as Arrival), endpoint };
    return new RequestConfig(this.mount, this.isSkipped, this.arrivals.with(-1, last), this.foreseen);
  }

  /** Without the contracts of routes that have passed the request on to another. */
  at(req: Request): RequestConfig {
    const holds = ({ route }: Arrival) => route === undefined || route === req.route;
    if (this.arrivals.every(holds)) return this;
    return new RequestConfig(this.mount, this.isSkipped, this.arrivals.filter(holds), this.foreseen);
  }

  /** For a request that fails early: the error goes out as the handlers ahead would have sent it. */
  foreseeing(roles: readonly object[]): RequestConfig {
    const mount = roles.filter((role) => role instanceof Mount).reduce((all, inner) => all.around(inner), this.mount);
    const envelopes = roles.filter((role) => role instanceof Endpoint).map(({ contract }) => contract.envelope);
    return new RequestConfig(
      mount,
      this.isSkipped,
      this.arrivals,
      envelopes.findLast((envelope) => envelope !== undefined),
    );
  }

  /** Whether the request is left wholly alone. */
  get isPlain(): boolean {
    return this.isSkipped && this.arrivals.length === 0;
  }

  get endpoint(): Endpoint | undefined {
    return this.arrivals.at(-1)?.endpoint;
  }

  /** Where a failure of the response goes, if the last `route()` is in a route, whose own error handlers come first. */
  get nextInRoute(): NextFunction | undefined {
    const arrival = this.arrivals.at(-1);
    return arrival?.route ? arrival.next : undefined;
  }

  get advices(): readonly Advice[] {
    const own = this.isSkipped ? [] : this.mount.advices;
    if (this.arrivals.length === 0) return own;
    return [...own, ...this.arrivals.flatMap(({ endpoint }) => endpoint.contract.use ?? [])];
  }

  get envelope(): Envelope | false {
    const own = this.arrivals.findLast(({ endpoint }) => endpoint.contract.envelope !== undefined);
    return own?.endpoint.contract.envelope ?? this.foreseen ?? (!this.isSkipped && this.mount.envelope);
  }

  get invalidStatus(): number {
    const own = this.arrivals.findLast(({ endpoint }) => endpoint.contract.invalidStatus !== undefined);
    return own?.endpoint.contract.invalidStatus ?? this.mount.options.invalidStatus ?? 400;
  }

  /** The formats of the last contract that has a `returns`. */
  get formats(): readonly Format[] {
    return this.arrivals.findLast(({ endpoint }) => endpoint.shapes.returns)?.endpoint.responseFormats ?? [];
  }

  /** What `responses` says of a status. That of an error also holds for the guards before it in its route. */
  declared(status: number, req: Request): Endpoint | null | undefined {
    if (status < 400) return this.output?.responses?.get(status);
    const reached = this.arrivals.map(({ endpoint }) => endpoint);
    const ahead = rolesInRoute(req)
      .filter((role) => role instanceof Endpoint)
      .filter(
        ({ responses, contract }) => responses?.has(status) && !reached.some((each) => each.contract === contract),
      )
      .map((endpoint) => endpoint.unreached);
    return outputOf([...reached, ...ahead])?.responses?.get(status);
  }

  /** The contract by which a response is written, if any says how. */
  get output(): Endpoint | undefined {
    return outputOf(this.arrivals.map(({ endpoint }) => endpoint));
  }
}
