import type { Request, Response } from 'express';
import type { AdviceContext, Contract } from '../advice/advice';
import type { Format } from '../formats/format';
import { stringifyExactly } from '../json/json-number';
import type { Services } from '../kinds/kind';
import type { CallerContext } from '../mapper/caller';
import { Refusal } from '../messages/refusal';
import type { RequestConfig } from './request-config';
import { responseFormatOf } from './response/negotiation';

/** What holds for one step of a request: reading the body, binding a contract, or responding. It never changes. */
export class Step {
  private readonly isFailure: boolean;

  constructor(
    readonly req: Request,
    readonly res: Response,
    readonly config: RequestConfig,
    readonly caller: CallerContext,
  ) {
    this.isFailure = res.statusCode >= 400;
  }

  /** The format that the request asks of its route. None means JSON, which errors always are. */
  get format(): Format | undefined {
    const format = this.isFailure ? undefined : responseFormatOf(this.req, this.config.formats);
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
