import { type OutgoingHttpHeaders, STATUS_CODES } from 'node:http';
import type { Advice, AdviceContext, Envelope, Outcome } from '../../advice/advice';
import { type Link, linksOf, runChain } from '../../advice/chain';
import { envelopes, errorsOnly } from '../../advice/envelopes';
import { Reply, statusOf, WrittenReply } from '../../advice/reply';
import type { Issue } from '../../base/errors';
import { isStream } from '../../base/streams';
import { type Awaitable, andThen, isBytes } from '../../base/values';
import type { Format } from '../../formats/format';
import type { Writer } from '../../mapper/write/run';
import { openWriterOf } from '../../mapper/write/write';
import { isPage } from '../../plan/model';
import type { Endpoint } from '../endpoint';
import type { Step } from '../step';
import { EarlyEnd, type HandlerState } from './early-end';
import { ResponseLock } from './lock';
import { isUnclaimed, own, ownUnsent } from './owner';
import type { RowsBody } from './send';

/** What an error response says. */
export interface Failure {
  readonly code: number | string;
  readonly message: string;
  readonly errors: Issue[] | undefined;
}

/** All that is decided when `res.json` is called. */
export interface Decision {
  readonly step: Step;
  readonly status: number;
  readonly advices: readonly Advice[];
  readonly envelope: Envelope | false;
  readonly failure: Failure | undefined;
  /** The handler that has called `res.json`, and may go on. There is none if the value was returned. */
  readonly sender: HandlerState | undefined;
  /** class-transformer's options drop no keys of an error's plain objects. */
  readonly keepsErrorsWhole: boolean;
}

/** The part of the chain that is to blame if a response fails. */
export type Stage = 'hooks' | 'write' | 'envelope' | 'send';

/** What is sent in the end. It is `raw` if a hook has made text or bytes of the document. */
export type ResponseBody =
  | { readonly is: 'document'; readonly document: unknown }
  | { readonly is: 'raw'; readonly content: string | Uint8Array }
  | RowsBody;

/** Whether what `res.json` is given is a stream of the rows that the route declares. */
export function givesRows(value: unknown, step: Step): boolean {
  if (value instanceof Reply) return givesRows(value.data, step);
  return isStream(value, true) && step.output?.rowShape !== undefined;
}

/** Lets go of data for a status that `responses` declares to have none. */
export function dropData(data: unknown, step: Step): void {
  if (data === null || data === undefined) return;
  ownUnsent(data, step);
  const { statusCode: status } = step.res;
  step.caller.warn(
    `The data of a ${status} response was not sent, because responses has ${status}: null; give a type there`,
  );
}

/** One attempt to send a value. It runs the app's hooks and envelope, and keeps what they have said and done. */
export class PendingResponse {
  readonly step: Step;
  readonly lock: ResponseLock;
  readonly context: AdviceContext;
  readonly output: Endpoint | undefined;
  /** None means JSON. */
  readonly format: Format | undefined;
  /** The handler's data. */
  readonly given: unknown;
  stage: Stage = 'hooks';
  /** A hook or the envelope is on the call stack. */
  isInHook = false;
  isCancelled = false;
  /** What the replies around the data have said. */
  instructions: Reply['options'] = {};
  private earlierHeaders: OutgoingHttpHeaders | undefined;

  constructor(
    private readonly decision: Decision,
    private readonly value: unknown,
  ) {
    const { step, advices, envelope } = decision;
    this.step = step;
    this.lock = new ResponseLock(step);
    this.output = step.output;
    this.format = step.format;
    this.given = this.open(value);
    // The default envelope never looks at its context.
    const needsRes = advices.length > 0 || this.format || (envelope && envelope !== envelopes.status);
    this.context = step.context(needsRes ? this.lock.forChain : step.res);
  }

  /** Whether another response has taken its place: a hook's own, or an error's. */
  get isReplaced(): boolean {
    return this.isCancelled || this.lock.isAnswered;
  }

  /** Whether the handler has returned the data, and so does nothing more. */
  get isReturned(): boolean {
    return this.decision.sender === undefined;
  }

  /** How much of the data was written before `res.json` was called. */
  get written(): WrittenReply['written'] | undefined {
    return this.value instanceof WrittenReply ? this.value.written : undefined;
  }

  get hasBeforeSend(): boolean {
    return this.decision.advices.some((advice) => advice.beforeSend);
  }

  /** Whether data is what `returns` describes. A hook may change the status, and leave the handler's row in place. */
  isSuccess(data: unknown): boolean {
    return this.step.res.statusCode < 400 || (this.decision.status < 400 && data === this.given);
  }

  /** What `responses` says of data. Where a hook has set a status of no declared type, that of the handler's still holds. */
  declaredFor(data: unknown): Endpoint | null | undefined {
    const { step, decision } = this;
    const declared = step.declared(step.res.statusCode);
    return declared === undefined && data === this.given ? step.declared(decision.status) : declared;
  }

  writerFor(data: unknown): Writer {
    const { config, caller } = this.step;
    const declared = this.declaredFor(data);
    if (declared) return declared.under(caller.settings).success;
    const { output } = config;
    if (this.decision.keepsErrorsWhole && !this.isSuccess(data))
      return openWriterOf(caller.settings, undefined, output?.options);
    if (output?.onlyTypedSuccess && this.step.res.statusCode < 300)
      caller.warn(
        `A ${this.step.res.statusCode} response was written with no type, though responses has one for ${output.onlyTypedSuccess}; give the contract status: ${output.onlyTypedSuccess}, or a returns`,
      );
    const writers = output?.under(caller.settings);
    return writers?.[this.isSuccess(data) ? 'success' : 'failure'] ?? config.mount.writer;
  }

  /** Unlike a whole document, rows may follow headers that have left, and give way to an error until the first has come. */
  expectRows(): EarlyEnd {
    const { lock } = this;
    lock.giveWay ??= () => this.cancelIfStreamed();
    lock.earlyEnd ??= new EarlyEnd(this.step.res, this.decision.sender);
    if (lock.hasHeadLeft) lock.lock();
    return lock.earlyEnd;
  }

  cancelIfStreamed(): void {
    if (!this.lock.giveWay || this.isCancelled) return;
    this.isCancelled = true;
    this.lock.release();
    this.undoHeaders();
  }

  /** What a hook says of rows that have not come yet, such as how long to cache them, must not be said of an error. */
  rememberHeaders(): void {
    this.earlierHeaders = this.step.res.getHeaders();
  }

  undoHeaders(): void {
    const { res } = this.step;
    const { earlierHeaders } = this;
    if (!earlierHeaders || res.headersSent) return;
    for (const name of res.getHeaderNames()) {
      const earlier = earlierHeaders[name];
      if (earlier === undefined) res.removeHeader(name);
      else if (earlier !== res.getHeader(name)) res.setHeader(name, earlier);
    }
  }

  /** Passes the handler's data through `beforeBodyWrite`. */
  adviseData(): Awaitable<{ value: unknown }> {
    const { advices, failure } = this.decision;
    if (failure || advices.length === 0 || this.written) return { value: this.given };
    const hooks = this.hooks('beforeBodyWrite', (result) => {
      const status = statusOf(result);
      if (status) this.context.res.status(status);
      return this.open(result);
    });
    return runChain(hooks, this.given, this.context);
  }

  /** Wraps written data in the envelope, and passes that through `beforeSend`. */
  finish(data: unknown, streamedAs?: Format): Awaitable<ResponseBody> {
    const { advices, envelope: chosen, failure, status } = this.decision;
    const isOnlyError = failure !== undefined || (status >= 400 && this.step.declared() === null);
    // A format has no envelope, but its rows are shown to `beforeSend` in the usual one.
    const usual = streamedAs && chosen ? envelopes.status : chosen || (isOnlyError && errorsOnly);
    const envelope = this.instructions.bare ? undefined : usual;
    const links = envelope ? [this.at('envelope', () => envelope(this.outcomeOf(data), this.context) ?? null)] : [];
    let isRaw = false;

    const noteResult = (result: unknown) => {
      if (result === undefined) return undefined;
      isRaw = typeof result === 'string' || isBytes(result);
      if (streamedAs && !isRaw)
        this.step.caller.warn(
          `What a beforeSend hook adds to the envelope is not in a ${streamedAs.name} response, which has none`,
        );
      return result;
    };
    if (advices.length > 0) links.push(...this.hooks('beforeSend', noteResult));

    return andThen(runChain(links, data, this.context), ({ value: document }): ResponseBody => {
      if (isRaw) return { is: 'raw', content: document as string | Uint8Array };
      // As in Express, nothing is no body.
      return {
        is: 'document',
        document: !envelope && this.value === undefined && document === null ? undefined : document,
      };
    });
  }

  /** Takes data from the handler or a hook. What `reply` says is kept aside, and a stream is the response's from now on. */
  private open(given: unknown): unknown {
    if (given instanceof Reply) {
      const data = this.open(given.data);
      this.instructions = { ...this.instructions, ...given.options };
      return data ?? null;
    }
    const isList = this.output?.rowShape !== undefined;
    if (isStream(given, isList) && (isList || isUnclaimed(given, this.step.req))) own(given, this.step);
    return given;
  }

  private outcomeOf(data: unknown): Outcome {
    const { instructions, step } = this;
    const { failure } = this.decision;
    const status = step.res.statusCode;
    const outcome: Outcome = {
      success: status < 400,
      status,
      code: failure?.code ?? instructions.code ?? status,
      message: failure?.message ?? step.caller.sentence(instructions.message ?? STATUS_CODES[status] ?? String(status)),
      data,
      errors: failure?.errors,
    };
    if (status < 400 && data !== null && isPage(this.output?.shapes.returns)) outcome.isPage = true;
    return outcome;
  }

  private hooks(hook: 'beforeBodyWrite' | 'beforeSend', after: (result: unknown) => unknown): Link[] {
    return linksOf(this.decision.advices, hook).map((link) =>
      this.at('hooks', (data, context) => andThen(link(data, context), after)),
    );
  }

  /** Runs the app's code as a stage, unless its result would be thrown away. */
  private at(stage: Stage, link: Link): Link {
    return (data, context) => {
      if (this.isReplaced || this.lock.isMuted) return undefined;
      this.stage = stage;
      this.isInHook = true;
      try {
        return link(data, context);
      } finally {
        this.isInHook = false;
      }
    };
  }
}
