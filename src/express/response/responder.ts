import { STATUS_CODES } from 'node:http';
import type { Response } from 'express';
import { envelopes } from '../../advice/envelopes';
import { dataOf, type Reply, statusOf } from '../../advice/reply';
import { isBodiless } from '../../base/statuses';
import { type Awaitable, andThen, rethrowing } from '../../base/values';
import { ABANDONED } from '../../mapper/write/failure';
import type { Writer } from '../../mapper/write/run';
import { asError } from '../attempt';
import { isExpress4 } from '../layers';
import type { Step } from '../step';
import { withdrawDownload } from './download';
import { EarlyEnd, type HandlerState } from './early-end';
import { ownUnsent } from './owner';
import { dropData, type Failure, givesRows, PendingResponse, type Stage } from './pending-response';
import type { Chunks } from './pump';
import { respond, writtenReplyOf } from './respond';
import { addVary, isOpenForRows, sendDocument, sendRaw, sendRows } from './send';

type Send = Response['json'];
type ErrorHandler = (error: unknown) => void;

/** The last resort, for when the error response fails as well. */
const BARE_500 = JSON.stringify({ success: false, code: 500, message: STATUS_CODES[500], data: null });

/** A request's way out: it stands in front of `res.json`, and decides each response at the time of the call. */
export class Responder {
  readonly handler: HandlerState = { isRunning: false, returned: undefined };
  /** Set for a framework whose serializer never sees errors, so that `transformOptions` were not meant for them. */
  keepsErrorsWhole = false;
  /** Express's own `res.json`, or an earlier wrapper of it, once we stand in front. */
  private sendJson: Send | undefined;
  /** The response that is on its way through the chain. */
  private pending: PendingResponse | undefined;
  private isSending = false;
  private hasSent = false;
  /** The stages that have thrown. They are left out from then on, so that the error response gets through. */
  private failed: readonly Stage[] = [];
  private passedErrorHandler: ErrorHandler | undefined;

  constructor(
    private readonly res: Response,
    private readonly now: () => Step,
  ) {}

  /** Puts the chain in front of `res.json`, and of `res.jsonp`, which does not go through it. */
  intercept(): void {
    if (this.sendJson) return;
    const { res } = this;
    const { json, jsonp } = res;
    this.sendJson = json;
    // V8 puts a function that is written straight into a property in the old generation, where it would keep the whole
    // request from being collected while young.
    const inFrontOf =
      (send: Send) =>
      (...args: unknown[]) =>
        this.onJson(send, args);
    res.json = inFrontOf(json);
    res.jsonp = inFrontOf(jsonp);
  }

  /** Notes an `adviceErrors` that the request has passed, which `next` can no longer reach if a waiting response fails. */
  passed(handler: ErrorHandler): void {
    this.passedErrorHandler = handler;
  }

  /** Whether the request has its answer, though not all of it may have left. */
  get isAnswered(): boolean {
    return this.hasSent || this.res.writableEnded;
  }

  /** Whether a response has been decided, though it may still wait for a hook or for labels. */
  get isBusy(): boolean {
    return this.pending !== undefined || this.isAnswered;
  }

  /** Gives up a response that still waits for its first rows, which may never come, so that an error can take its place. */
  cancelRows(): void {
    this.pending?.cancelIfStreamed();
  }

  /** Sends a handler's bytes, past the chain. */
  sendBytes(chunks: Chunks, onError: ErrorHandler): void {
    this.hasSent = true;
    const earlyEnd = new EarlyEnd(this.res);
    earlyEnd.stopsWith((failure) => chunks.finish(failure));
    void chunks.pump(this.res, earlyEnd, onError);
  }

  /** Closes a stream that comes after the request's answer, as a slow handler's does after a timeout. */
  discard(stream: unknown, step: Step): void {
    ownUnsent(stream, step);
    step.caller.warn('A stream was closed unread, because its request had been answered already');
  }

  sendFailure(step: Step, failure: Failure, data: unknown, onError: ErrorHandler): void {
    this.start(step, this.sendJson ?? this.res.json, data, failure, onError);
  }

  /**
   * Takes a handler's data through `beforeBodyWrite` and writing, for a framework whose own code runs between that and
   * `res.json`. It gives a reply to pass to `res.json`, or nothing if a hook has answered. `writer` serves where no type is declared.
   */
  writeAhead(value: unknown, writer?: Writer): Awaitable<Reply | undefined> {
    const asked = statusOf(value);
    if (asked) this.res.status(asked);
    const response = this.decide(this.now(), value, undefined, false);
    const done = () => {
      if (this.pending === response) this.pending = undefined;
    };
    return rethrowing(
      () =>
        andThen(writtenReplyOf(response, writer), (reply) => {
          done();
          return reply;
        }),
      (error) => {
        done();
        this.failed = [...this.failed, response.stage];
        ownUnsent(value, response.step);
        throw error;
      },
    );
  }

  private onJson(send: Send, args: unknown[]): Response {
    const { res } = this;
    const asked = statusOf(args[0]);
    if (asked && !res.headersSent) res.status(asked);
    const step = this.isSending ? undefined : this.now();
    if (!step || step.config.isPlain) return send.apply(res, args as [unknown]);

    let [value] = args;
    if (args.length === 2 && isExpress4(step.req)) {
      const isStatusLast = typeof args[1] === 'number';
      res.statusCode = args[isStatusLast ? 1 : 0] as number;
      value = args[isStatusLast ? 0 : 1];
    }
    const isLateStream = res.headersSent && givesRows(value, step);
    if (isLateStream && this.isAnswered) {
      this.discard(value, step);
      return res;
    }
    if (isBodiless(res.statusCode) || (res.headersSent && !(isLateStream && isOpenForRows(res)))) {
      ownUnsent(value, step);
      // Express sends no body, or throws as usual at a second response.
      return send.call(res, null);
    }

    if (res.statusCode < 400 && step.declared() === null) {
      dropData(dataOf(value), step);
      return res.send();
    }

    // Taken now: by the time a waiting response fails, Express may have moved on and cleared `req.next`.
    const next = (this.failed.length === 0 && step.config.nextInRoute) || step.req.next;
    this.start(step, send, value, undefined, (error) => {
      const handle = this.passedErrorHandler ?? next;
      if (handle) handle(error);
      else res.destroy(error as Error);
    });
    return res;
  }

  private decide(step: Step, value: unknown, failure: Failure | undefined, keepsErrorsWhole: boolean): PendingResponse {
    const { res, failed } = this;
    const { config, caller } = step;
    const status = res.statusCode;
    // A hook may also be to blame for a document that could not be sent. One that answers must not set them off again.
    const skipsHooks = this.pending?.isCancelled === false || failed.includes('hooks') || failed.includes('send');
    const advices = skipsHooks ? [] : config.advices;
    const envelope = failed.includes('envelope') ? envelopes.status : config.envelope;
    caller.pin({ forgivesZone: status >= 400 });

    const sender = value === this.handler.returned ? undefined : this.handler;
    this.pending = new PendingResponse({ step, status, advices, envelope, failure, sender, keepsErrorsWhole }, value);
    return this.pending;
  }

  private start(step: Step, send: Send, value: unknown, failure: Failure | undefined, onError: ErrorHandler): void {
    const { res } = this;
    if (step.config.output?.isDownload) withdrawDownload(res);
    const response = this.decide(step, value, failure, this.keepsErrorsWhole);
    respond(response, {
      send: (body) => {
        this.pending = undefined;
        this.isSending = true;
        if (!res.headersSent) addVary(step);
        if (body.is === 'rows') sendRows(res, body, (error) => onError(asError(error)));
        else if (body.is === 'raw') sendRaw(res, body.content);
        else sendDocument(res, send, body.document);
        this.isSending = false;
        this.hasSent = true;
      },
      fail: (error, stage) => {
        this.pending = undefined;
        this.isSending = false;
        if (error === ABANDONED) return;
        this.failed = [...this.failed, stage];
        if (this.failed.length <= 3) onError(asError(error));
        else if (!res.headersSent) res.status(500).type('json').end(BARE_500);
      },
    });
  }
}
