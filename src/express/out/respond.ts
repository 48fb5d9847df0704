import { STATUS_CODES } from 'node:http';
import type { Response } from 'express';
import type { Envelope, Outcome } from '../advice/advice';
import { type Link, linksOf, runChain } from '../advice/chain';
import { envelopes, errorsOnly } from '../advice/envelopes';
import { Reply, type ReplyOptions } from '../advice/reply';
import type { Issue } from '../base/errors';
import { isThenable } from '../base/values';
import type { Audience } from '../mapper/audience';
import { ABANDONED } from '../mapper/write/failure';
import type { Writer } from '../mapper/write/run';
import { writeTree } from '../mapper/write/write';
import type { Endpoint } from './endpoint';
import type { Exchange } from './exchange';
import { Hold } from './hold';
import type { Mount } from './mount';
import { sendDocument, sendRaw } from './send';

/** What an error response says. */
export interface Failure {
  readonly code: number | string;
  readonly message: string;
  readonly errors: Issue[] | undefined;
}

/** The last resort, for when the error response fails as well. */
const BARE_500 = JSON.stringify({ success: false, code: 500, message: STATUS_CODES[500], data: null });

/** One attempt to send a value: the app's hooks and our own steps, as one chain. */
export class Responder {
  private instructions: ReplyOptions & { bare?: true } = {};
  private stage: 'hooks' | 'write' | 'envelope' | 'send' = 'hooks';
  private isRaw = false;
  private hold: Hold | undefined;
  // Taken at the start: while the response waits, a `next()` may carry the request on to other routes.
  private readonly mount: Mount;
  private readonly audience: Audience;
  private readonly envelope: Envelope | false;
  private readonly endpoint: Endpoint | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly sendJson: Response['json'],
    private readonly onFailure: (error: unknown) => void,
    private readonly failure?: Failure,
  ) {
    this.mount = exchange.mount;
    this.audience = exchange.audience;
    this.envelope = exchange.broken.envelope ? envelopes.status : exchange.envelope;
    this.endpoint = exchange.current.findLast(({ endpoint }) => endpoint.shapesOutput)?.endpoint;
  }

  respond(value: unknown): void {
    const { exchange } = this;
    // A hook that answers for itself must not set off the hooks again.
    const advices = exchange.broken.hooks || exchange.phase === 'writing' ? [] : exchange.advices;
    const links: Link[] = [(data) => this.write(data), (data) => this.wrap(data)];
    if (advices.length > 0) {
      const before = this.failure ? [] : linksOf(advices, 'beforeBodyWrite');
      links.unshift(...before.flatMap((link) => this.hook(link, (data) => this.open(data))));
      links.push(...linksOf(advices, 'beforeSend').flatMap((link) => this.hook(this.notingRaw(link))));
      // Queued before any hook can queue its own continuation, so it undoes only what the handler does after res.json.
      if (links.length > 2) queueMicrotask(() => this.hold?.rollBack());
    }

    exchange.phase = 'writing';
    try {
      const result = runChain(links, this.open(value), exchange.context);
      if (result instanceof Promise) {
        this.hold = new Hold(exchange.res);
        result.then((settled) => this.send(settled.value)).catch((error) => this.fail(error));
      } else this.send(result.value);
    } catch (error) {
      this.fail(error);
    }
  }

  /** Hooks see the data; what `reply` and `withoutEnvelope` say is kept aside. */
  private open(value: unknown): unknown {
    if (!(value instanceof Reply)) return value;
    const data = this.open(value.data);
    this.instructions = { ...this.instructions, ...value.options };
    return data ?? null;
  }

  private hook(link: Link, after?: Link): Link[] {
    const begin: Link = (value, context) => {
      this.stage = 'hooks';
      const result = link(value, context);
      this.hold?.accept();
      return result;
    };
    const end: Link = (value, context) => {
      this.hold?.accept();
      return after?.(value, context);
    };
    return [begin, end];
  }

  private notingRaw(link: Link): Link {
    const note = (result: unknown) => {
      if (result !== undefined) this.isRaw = typeof result === 'string' || result instanceof Uint8Array;
      return result;
    };
    return (document, context) => {
      const result = link(document, context);
      return isThenable(result) ? result.then(note) : note(result);
    };
  }

  private write(data: unknown): unknown {
    // No writer is needed for this, and the error at hand may be that the contract's cannot be built.
    if (data === null || data === undefined) return null;
    this.stage = 'write';
    const tree = writeTree(this.writer(), data, this.audience);
    return tree instanceof Promise ? tree.finally(() => this.hold?.rollBack()) : tree;
  }

  private writer(): Writer {
    if (!this.endpoint) return this.mount.writer;
    const { success, failure } = this.endpoint.under(this.mount.settings);
    return this.exchange.res.statusCode < 400 ? success : failure;
  }

  private wrap(data: unknown): unknown {
    const { exchange, failure } = this;
    const { code, message, bare } = this.instructions;
    const envelope = this.envelope || (failure && errorsOnly);
    if (bare || !envelope) return data;

    this.stage = 'envelope';
    const status = exchange.res.statusCode;
    const success = status < 400;
    const text = message ?? STATUS_CODES[status] ?? String(status);
    const outcome: Outcome = {
      success,
      status,
      code: failure?.code ?? code ?? status,
      message: failure?.message ?? this.audience.sentence(text),
      data,
      errors: failure?.errors,
    };
    const document = envelope(outcome, exchange.context);
    this.hold?.accept();
    return document ?? null;
  }

  private send(document: unknown): void {
    const { exchange } = this;
    const { res } = exchange;
    this.hold?.release();
    this.stage = 'send';
    exchange.phase = 'sending';
    if (!res.headersSent) {
      if ((this.audience.usedLocale || exchange.audience.usedLocale) && this.mount.settings.locales.length > 1)
        res.vary('Accept-Language');
      if (this.isRaw) sendRaw(res, document as string | Uint8Array);
      else sendDocument(res, this.sendJson, document);
    }
    exchange.phase = 'open';
  }

  private fail(error: unknown): void {
    const { exchange } = this;
    const { broken, res } = exchange;
    this.hold?.release();
    exchange.phase = 'open';
    if (error === ABANDONED) return;
    // A hook may also be to blame for a document that could not be sent.
    if (this.stage === 'hooks' || this.stage === 'send') broken.hooks = true;
    if (this.stage === 'envelope') broken.envelope = true;
    if (++broken.count <= 3) this.onFailure(error || new Error(`A hook threw ${String(error)}`));
    else if (!res.headersSent) res.status(500).type('json').end(BARE_500);
  }
}
