import type { Response } from 'express';

const SENDING = ['json', 'jsonp', 'send', 'end', 'write', 'writeHead', 'flushHeaders'];
const ANSWERING = new Set([...SENDING, 'redirect', 'sendStatus', 'sendFile', 'download', 'render', 'format']);
const SETTING_HEADERS = ['setHeader', 'setHeaders', 'appendHeader', 'removeHeader'];
const STATUS = ['statusCode', 'statusMessage'];
const SENT_FLAGS = ['headersSent', 'writableEnded'];

type Members = Record<string | symbol, unknown>;

/**
 * Keeps a response that has to wait as it would be had it not had to: sent. Whatever else tries to change it meanwhile (a
 * `res.end()`, a status, a 404 handler after `next()`) is ignored. Only the chain, through `forChain`, still has a say.
 */
export class ResponseLock {
  private originals: Map<string, PropertyDescriptor | undefined> | undefined;
  private readonly status: Members = {};
  private isLifted = false;
  private hasAnswered = false;
  private view: Response | undefined;

  constructor(private readonly res: Response) {}

  /** Whether a hook has sent a response of its own, which then stands. */
  get isAnswered(): boolean {
    return this.hasAnswered || this.lifted(() => this.res.headersSent);
  }

  /** The response as hooks and the envelope get it. Their calls cannot be told from others' by when they come. */
  get forChain(): Response {
    this.view ??= new Proxy(this.res, {
      set: (res, name, value) => this.lifted(() => Reflect.set(res, name, value)),
      get: (res, name) => {
        const member = this.lifted(() => (res as unknown as Members)[name]);
        if (typeof member !== 'function' || name === 'app' || name === 'constructor') return member;
        return (...args: unknown[]) => {
          if (ANSWERING.has(name as string)) {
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
    if (this.hasAnswered) return;
    const { res, status } = this;
    const members = res as unknown as Members;
    const names = [...SENDING, ...SETTING_HEADERS, ...STATUS, ...SENT_FLAGS];
    this.originals = new Map(names.map((name) => [name, Object.getOwnPropertyDescriptor(res, name)]));
    const define = (name: string, descriptor: PropertyDescriptor) =>
      Object.defineProperty(res, name, { ...descriptor, configurable: true });

    for (const name of SENT_FLAGS) define(name, { get: () => !this.isLifted });
    for (const name of STATUS) {
      status[name] = members[name];
      define(name, {
        get: () => status[name],
        set: (value) => this.isLifted && Object.assign(status, { [name]: value }),
      });
    }
    for (const name of [...SENDING, ...SETTING_HEADERS]) {
      const original = members[name] as (...args: unknown[]) => unknown;
      const guarded = (...args: unknown[]) => {
        if (this.isLifted || !this.originals) return original.apply(res, args);
        const callback = args.at(-1);
        if (typeof callback === 'function') res.once('close', () => callback());
        return res;
      };
      define(name, { value: guarded, writable: true });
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

  private lifted<T>(work: () => T): T {
    const { isLifted } = this;
    this.isLifted = true;
    try {
      return work();
    } finally {
      this.isLifted = isLifted;
    }
  }
}
