import { STATUS_CODES } from 'node:http';
import type { Response } from 'express';
import { envelopes } from '../../advice/envelopes';
import { ABANDONED } from '../../mapper/write/failure';
import { isExpress4 } from '../layers';
import type { Step } from '../step';
import { type Failure, respond, type Stage } from './respond';
import { addVary, sendDocument, sendRaw } from './send';
import { Outflow } from './stream';

type Send = Response['json'];
type ErrorHandler = (error: unknown) => void;

/** The last resort, for when the error response fails as well. */
const BARE_500 = JSON.stringify({ success: false, code: 500, message: STATUS_CODES[500], data: null });

/** A request's way out: it stands in front of `res.json`, and decides each response at the time of the call. */
export class Responder {
  /** Express's own `res.json`, or an earlier wrapper of it, once we stand in front. */
  private sendJson: Send | undefined;
  private isAdvising = false;
  private isSending = false;
  /** The steps that have thrown. They are left out from then on, so that the error response gets through. */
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

  sendFailure(step: Step, failure: Failure, data: unknown, onError: ErrorHandler): void {
    this.start(step, this.sendJson ?? this.res.json, data, failure, onError);
  }

  private onJson(send: Send, args: unknown[]): Response {
    const { res } = this;
    const step = this.isSending ? undefined : this.now();
    if (!step || step.config.isPlain) return send.apply(res, args as [unknown]);

    let [value] = args;
    if (args.length === 2 && isExpress4(step.req)) {
      const isStatusLast = typeof args[1] === 'number';
      res.statusCode = args[isStatusLast ? 1 : 0] as number;
      value = args[isStatusLast ? 0 : 1];
    }
    // Express sends no body with these, and throws as usual at a second response.
    if (res.headersSent || res.statusCode === 204 || res.statusCode === 304) return send.call(res, null);

    // Taken now: by the time a waiting response fails, Express may have moved on and cleared `req.next`.
    const next = (this.failed.length === 0 && step.config.nextInRoute) || step.req.next;
    this.start(step, send, value, undefined, (error) => {
      const handle = this.passedErrorHandler ?? next;
      if (handle) handle(error);
      else res.destroy(error as Error);
    });
    return res;
  }

  private start(step: Step, send: Send, value: unknown, failure: Failure | undefined, onError: ErrorHandler): void {
    const { res, failed } = this;
    const { config, audience } = step;
    const status = res.statusCode;
    // A hook may also be to blame for a document that could not be sent. One that answers must not set them off again.
    const skipsHooks = this.isAdvising || failed.includes('hooks') || failed.includes('send');
    const advices = skipsHooks ? [] : config.advices;
    const envelope = failed.includes('envelope') ? envelopes.status : config.envelope;
    audience.pin({ forgivesZone: status >= 400 });

    this.isAdvising = true;
    respond({ step, status, advices, envelope, failure }, value, {
      send: (document, isRaw) => {
        this.isAdvising = false;
        this.isSending = true;
        addVary(step);
        if (document instanceof Outflow)
          document.send(res, (error) => onError(error || new Error(`A source threw ${String(error)}`)));
        else if (isRaw) sendRaw(res, document as string | Uint8Array);
        else sendDocument(res, send, document);
        this.isSending = false;
      },
      fail: (error, stage) => {
        this.isAdvising = false;
        this.isSending = false;
        if (error === ABANDONED) return;
        this.failed = [...this.failed, stage];
        if (this.failed.length <= 3) onError(error || new Error(`A hook threw ${String(error)}`));
        else if (!res.headersSent) res.status(500).type('json').end(BARE_500);
      },
    });
  }
}
