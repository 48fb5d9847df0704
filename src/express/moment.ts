import type { Request, Response } from 'express';
import type { AdviceContext, Contract } from '../advice/advice';
import { stringifyExactly } from '../json/json-number';
import type { Services } from '../kinds/kind';
import type { Audience } from '../mapper/audience';
import type { Passage } from './passage';

/** What holds for one step of a request: reading the body, binding a contract, or responding. It never changes. */
export class Moment {
  constructor(
    readonly req: Request,
    readonly res: Response,
    readonly passage: Passage,
    readonly audience: Audience,
  ) {}

  /** What hooks see of it. */
  context(res = this.res): AdviceContext {
    return new Context(this, res);
  }
}

class Context implements AdviceContext {
  readonly #audience: Audience;
  readonly req: Request;
  readonly contract: Contract | undefined;
  readonly stringify = stringifyExactly;

  constructor(
    { req, passage, audience }: Moment,
    readonly res: Response,
  ) {
    this.#audience = audience;
    this.req = req;
    this.contract = passage.endpoint?.contract;
  }

  get locale(): string {
    return this.#audience.locale;
  }

  get timeZone(): string {
    return this.#audience.timeZone;
  }

  get scope(): string | undefined {
    return this.#audience.scope;
  }

  get services(): Services {
    return this.#audience.services;
  }
}
