import type { Request, Response } from 'express';
import type { AdviceContext, Contract } from '../advice/advice';
import type { Format } from '../formats/format';
import { stringifyExactly } from '../json/json-number';
import type { Services } from '../kinds/kind';
import type { CallerContext } from '../mapper/caller';
import { Refusal } from '../messages/refusal';
import type { Endpoint } from './endpoint';
import type { RequestConfig } from './request-config';
import { responseFormatOf } from './response/negotiation';

/** What holds for one step of a request: reading the body, binding a contract, or responding. It never changes. */
export class Step {
  private readonly status: number;

  constructor(
    readonly req: Request,
    readonly res: Response,
    readonly config: RequestConfig,
    readonly caller: CallerContext,
  ) {
    this.status = res.statusCode;
  }

  /** The contract by which a response of this step's status is written, if any says how. */
  get output(): Endpoint | undefined {
    const { output } = this.config;
    return output?.responses?.get(this.status) ?? output;
  }

  /** What `responses` says of a status: how it is written, or null if it has no data. */
  declared(status = this.status): Endpoint | null | undefined {
    return this.config.declared(status, this.req);
  }

  /** The format that the request asks of its route. None means JSON, which errors and further statuses always are. */
  get format(): Format | undefined {
    const { formats } = this.config;
    if (formats.length === 0 || this.status >= 400 || this.declared() !== undefined) return undefined;
    const format = responseFormatOf(this.req, formats);
    return format instanceof Refusal ? undefined : format;
  }

  /** The same, once the response has an error's status. */
  failing(): Step {
    return new Step(this.req, this.res, this.config, this.caller);
  }

  /** For headers that leave before it is known what the body will depend on. */
  dependsOnAll(): void {
    Object.assign(this.caller.usage, { locale: true, zoneOrScope: true });
  }

  /** What hooks see of it. */
  context(res = this.res): AdviceContext {
    return new Context(this, res);
  }
}

class Context implements AdviceContext {
  readonly #step: Step;
  readonly #caller: CallerContext;
  readonly req: Request;
  readonly contract: Contract | undefined;
  readonly stringify = stringifyExactly;

  constructor(
    step: Step,
    readonly res: Response,
  ) {
    const { req, config, caller } = step;
    this.#step = step;
    this.#caller = caller;
    this.req = req;
    this.contract = config.endpoint?.options;
  }

  get format(): string {
    return this.#step.format?.name ?? 'json';
  }

  get locale(): string {
    return this.#caller.locale;
  }

  get timeZone(): string {
    return this.#caller.timeZone;
  }

  get scope(): string | undefined {
    return this.#caller.scope;
  }

  get services(): Services {
    return this.#caller.services;
  }
}
