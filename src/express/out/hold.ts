import type { Response } from 'express';

const SENDING_METHODS = ['json', 'jsonp', 'send', 'end', 'write', 'writeHead', 'flushHeaders'];
const SENT_FLAGS = ['headersSent', 'writableEnded'];

/** Notes a response's status and headers, and returns the function that puts them back. */
function checkpoint(res: Response): () => void {
  const { statusCode, statusMessage } = res;
  const rawNames = (res as unknown as { getRawHeaderNames(): string[] }).getRawHeaderNames();
  const headers = new Map(
    rawNames.map((name) => [name.toLowerCase(), [name, structuredClone(res.getHeader(name))] as const]),
  );
  return () => {
    Object.assign(res, { statusCode, statusMessage });
    for (const name of res.getHeaderNames()) if (!headers.has(name)) res.removeHeader(name);
    for (const [name, value] of headers.values()) res.setHeader(name, value as string);
  };
}

/**
 * Makes a response that has to wait look sent, as it would be had it not had to. Whatever else tries to answer meanwhile
 * (a `res.end()`, a 404 handler after `next()`) is ignored, and the status and headers that it set are taken back.
 */
export class Hold {
  private readonly originals: [string, PropertyDescriptor | undefined][];
  private restore: () => void;
  private isReleased = false;

  constructor(private readonly res: Response) {
    this.restore = checkpoint(res);
    this.originals = [...SENDING_METHODS, ...SENT_FLAGS].map((name) => [
      name,
      Object.getOwnPropertyDescriptor(res, name),
    ]);
    for (const name of SENT_FLAGS) Object.defineProperty(res, name, { value: true, configurable: true });
    for (const name of SENDING_METHODS) {
      const ignore = (...args: unknown[]) => {
        this.rollBack();
        const callback = args.at(-1);
        if (typeof callback === 'function') res.once('close', () => callback());
        return res;
      };
      Object.defineProperty(res, name, { value: ignore, configurable: true, writable: true });
    }
  }

  /** Accepts the status and headers as they are now, because the chain set them. */
  accept(): void {
    this.restore = checkpoint(this.res);
  }

  rollBack(): void {
    if (!this.isReleased) this.restore();
  }

  release(): void {
    if (this.isReleased) return;
    this.isReleased = true;
    for (const [name, descriptor] of this.originals) {
      if (descriptor) Object.defineProperty(this.res, name, descriptor);
      else Reflect.deleteProperty(this.res, name);
    }
  }
}
