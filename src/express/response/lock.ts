import type { Response } from 'express';
import type { Step } from '../step';
import { type EarlyEnd, isBareEnd } from './early-end';
import { ownUnsent } from './owner';
import { isOpenForRows } from './send';

const SENDING = ['json', 'jsonp', 'send', 'end', 'write', 'writeHead', 'flushHeaders'];
const ANSWERING = new Set([...SENDING, 'redirect', 'sendStatus', 'sendFile', 'download', 'render', 'format']);
/** These begin a response, and rows may follow. */
const BEGINNING = ['write', 'writeHead', 'flushHeaders'];
/** These answer, but send nothing until later. */
const DEFERRING = ['sendFile', 'render'];
const SETTING_HEADERS = ['setHeader', 'setHeaders', 'appendHeader', 'removeHeader'];
const STATUS = ['statusCode', 'statusMessage'];
const SENT_FLAGS = ['headersSent', 'writableEnded'];

const LATE_HEADER = 'A header that is set after res.json(stream) is not sent; set it before, or return the stream';

interface StartingSource {
  /** Starts it, and tells whether it has rows. */
  peek(): Promise<boolean>;
  readonly hasBegun: boolean;
}

type Members = Record<string | symbol, unknown>;
type Method = (...args: unknown[]) => unknown;

/** What timeouts and error handlers answer with, and a handler that merely goes on after `res.json` does not. */
const givesUp = (status: unknown) => status === 408 || (typeof status === 'number' && status >= 500);

/** A 404 is left out, since that is what follows a stray `next()`. */
const refuses = (status: unknown) => typeof status === 'number' && status >= 300 && status !== 404;

/**
 * Keeps a response that has to wait as it would be had it not had to: sent. Whatever else tries to change it meanwhile (a
 * `res.end()`, a status, a 404 handler after `next()`) is ignored. Only the chain, through `forChain`, still has a say.
 */
export class ResponseLock {
  /** A call that the chain makes is under way. */
  isLifted = false;
  /** The chain has lost its say too. */
  isMuted = false;
  /** Set if the response waits for rows, which may never come. It releases the lock for someone who answers with a failure. */
  giveWay: (() => void) | undefined;
  /** Set with `giveWay`. It takes a `res.end()` that is no answer of its own. */
  earlyEnd: EarlyEnd | undefined;
  private readonly res: Response;
  private originals: Map<string, PropertyDescriptor | undefined> | undefined;
  private readonly status: Members = {};
  /** The status and headers of such a failure, kept until it is sent. */
  private failure: (() => unknown)[] | undefined;
  /** What the app may do while a source works on its first row. */
  private listensFor: 'all' | 'refusals' | undefined;
  private source: StartingSource | undefined;
  /** The headers that it has set meanwhile, which an answer of its own keeps. */
  private readonly heard: (() => unknown)[] = [];
  /** An error status that was set meanwhile, but was not heard. */
  private unheardStatus: number | undefined;
  private hasAnswered = false;
  /** Whether the headers that have left are waiting for these rows. */
  private isOpen: boolean | undefined;
  private view: Response | undefined;

  constructor(private readonly step: Step) {
    this.res = step.res;
  }

  /** Whether a hook has sent a response of its own, which then stands. */
  get isAnswered(): boolean {
    if (this.hasAnswered || !this.hasHeadLeft) return this.hasAnswered;
    // A status that is set after flushed headers is no answer, so this is decided once.
    this.isOpen ??= this.giveWay !== undefined && this.lifted(() => isOpenForRows(this.res));
    return !this.isOpen;
  }

  /** The true `headersSent`. */
  get hasHeadLeft(): boolean {
    return this.lifted(() => this.res.headersSent);
  }

  /** The response as hooks and the envelope get it. Their calls cannot be told from others' by when they come. */
  get forChain(): Response {
    this.view ??= new Proxy(this.res, {
      set: (res, name, value) => this.isMuted || this.lifted(() => Reflect.set(res, name, value)),
      get: (res, name) => {
        const member = this.lifted(() => (res as unknown as Members)[name]);
        if (typeof member !== 'function' || name === 'app' || name === 'constructor') return member;
        return (...args: unknown[]) => {
          if (ANSWERING.has(name as string)) {
            if (this.isMuted) return this.view;
            this.hasAnswered = true;
            this.release();
          }
          const result = this.lifted(() => member.apply(res, args));
          return result === res ? this.view : result;
        };
      },
    });
    return this.view;
  }

  lock(): void {
    if (this.originals || this.isAnswered) return;
    const { res, status } = this;
    const members = res as unknown as Members;
    const names = [...SENDING, ...DEFERRING, ...SETTING_HEADERS, ...STATUS, ...SENT_FLAGS];
    this.originals = new Map(names.map((name) => [name, Object.getOwnPropertyDescriptor(res, name)]));
    const define = (name: string, descriptor: PropertyDescriptor) =>
      Object.defineProperty(res, name, { ...descriptor, configurable: true });

    for (const name of SENT_FLAGS) {
      const truth = members[name];
      define(name, { get: () => !(this.isLifted || this.hears === 'all') || truth });
    }
    for (const name of STATUS) {
      status[name] = members[name];
      define(name, {
        get: () => status[name],
        set: (value) =>
          this.hasSay || this.isHeard ? Object.assign(status, { [name]: value }) : this.noteFailure(value),
      });
    }
    for (const name of [...SENDING, ...SETTING_HEADERS])
      define(name, { value: this.guarded(name, members[name] as Method), writable: true });
    for (const name of DEFERRING) {
      const original = members[name] as Method;
      const value: Method = (...args) => {
        this.noteDeferredAnswer();
        return original.apply(res, args);
      };
      define(name, { value, writable: true });
    }
  }

  release(): void {
    const { res, originals } = this;
    if (!originals) return;
    this.originals = undefined;
    for (const [name, descriptor] of originals) {
      if (descriptor) Object.defineProperty(res, name, descriptor);
      else Reflect.deleteProperty(res, name);
    }
    Object.assign(res, this.status);
  }

  /**
   * Starts a source, whose code may set the status and headers or answer until its first row. After its first wait its
   * calls cannot be told from those of a handler that goes on, so unless the handler `isDone`, only a refusal is heard.
   */
  hearing(source: StartingSource, isDone: boolean): Promise<void> {
    this.source = source;
    this.lock();
    // What comes straight after is not the source's, and this comes before the source goes on.
    void Promise.resolve().then(() => {
      this.listensFor = isDone ? 'all' : 'refusals';
    });
    this.res.on('pipe', this.noteDeferredAnswer);
    this.listensFor = 'all';
    const started = source.peek();
    this.listensFor = undefined;
    return started
      .finally(() => {
        this.listensFor = undefined;
        this.res.off('pipe', this.noteDeferredAnswer);
      })
      .then((hasRows) => {
        // A source that then gives nothing has refused, which must not read as an empty list.
        if (!hasRows && this.unheardStatus && this.originals) this.status.statusCode = this.unheardStatus;
      });
  }

  /** Does work that has the chain's say. */
  lifted<T>(work: () => T): T {
    const { isLifted } = this;
    this.isLifted = true;
    try {
      return work();
    } finally {
      this.isLifted = isLifted;
    }
  }

  private get hears() {
    return this.source?.hasBegun ? undefined : this.listensFor;
  }

  private get hasSay(): boolean {
    return this.isLifted && !this.isMuted;
  }

  private get isHeard(): boolean {
    return this.hears === 'all' && !this.isLifted;
  }

  /** Makes a call that the source may have made. Gives none if it is no different from anyone's. */
  private heardCall(name: string, args: unknown[], call: () => unknown): (() => unknown) | undefined {
    const { res, hasHeadLeft } = this;
    if (name === 'end' && (hasHeadLeft || isBareEnd(res, args))) return undefined;
    if (SETTING_HEADERS.includes(name)) return hasHeadLeft ? undefined : () => this.keepHeader(args[0], call());
    return () => {
      if (hasHeadLeft || BEGINNING.includes(name)) return this.unlocked(call);
      this.answerWith(this.heard);
      return call();
    };
  }

  /** The source has begun an answer of its own, as with `res.download` or a pipe, and may end before that sends anything. */
  private readonly noteDeferredAnswer = (): void => {
    if (this.isHeard && !this.hasHeadLeft) this.answerWith(this.heard);
  };

  private keepHeader(name: unknown, result: unknown): unknown {
    const { res } = this;
    // `setHeaders` sets each by its name.
    if (typeof name !== 'string') return result;
    const value = res.getHeader(name);
    this.heard.push(() => (value === undefined ? res.removeHeader(name) : res.setHeader(name, value)));
    return result;
  }

  private unlocked(call: () => unknown): unknown {
    this.release();
    try {
      return call();
    } finally {
      this.lock();
    }
  }

  private answerWith(changes: readonly (() => unknown)[]): void {
    this.giveWay?.();
    for (const change of changes) change();
  }

  private guarded(name: string, original: Method): Method {
    const { res, step } = this;
    const sends = SENDING.includes(name);
    return (...args) => {
      const call = () => original.apply(res, args);
      if (!this.originals || (this.hasSay && (sends || !res.headersSent))) return call();
      const heard = this.isHeard && this.heardCall(name, args, call);
      if (heard) return heard();
      if (name === 'writeHead') this.noteFailure(args[0]);

      if (this.hasSay || (this.isHeard && !sends))
        step.caller.warn('A header of a stream is not sent, because res.flushHeaders() came first');
      else if (this.failure && !sends) this.failure.push(call);
      else if (this.failure && !this.hasHeadLeft) {
        this.answerWith(this.failure);
        return call();
      } else if (name === 'end' && this.earlyEnd) {
        this.earlyEnd.call(args);
        return res;
      } else if (name.startsWith('json')) ownUnsent(args[0], step);
      else if (this.hears && !sends) step.caller.warn(LATE_HEADER);
      const callback = args.at(-1);
      if (typeof callback === 'function') res.once('close', () => callback());
      return res;
    };
  }

  private noteFailure(status: unknown): void {
    if (this.hears && !this.isLifted && Number(status) >= 400) this.unheardStatus = Number(status);
    const counts = givesUp(status) || (this.hears && refuses(status));
    if (this.giveWay && !this.isLifted && counts) this.failure = [() => this.res.status(status as number)];
  }
}
