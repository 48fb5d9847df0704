import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { isObject, memo } from '../../base/values';

const lifetimes = new WeakMap<ServerResponse, Lifetime>();
const onConnection = new WeakMap<Socket, Set<Lifetime>>();

/** The time until a response is complete, is cut, or loses its client. Only a request that needs to know has one. */
export class Lifetime {
  private hasEnded = false;
  private readonly listeners: (() => void)[] = [];
  private controller: AbortController | undefined;

  private constructor(private readonly res: ServerResponse) {
    const { socket } = res.req;
    this.hasEnded = this.isOver || socket.destroyed;
    if (this.hasEnded) return;
    // A serverless adapter's response is never closed, and one that waits behind another on its connection hears nothing.
    res.once('finish', () => this.end()).once('close', () => this.end());
    const others = lifetimesOn(socket).add(this);
    this.onEnd(() => others.delete(this));
  }

  static of(res: ServerResponse): Lifetime {
    return memo(lifetimes, res, () => new Lifetime(res));
  }

  /** Whether nothing more can be sent. `writableEnded` would not do: a response that waits claims to have ended. */
  get isOver(): boolean {
    return this.hasEnded || this.res.destroyed || this.res.finished;
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.hasEnded) this.controller.abort();
    return this.controller.signal;
  }

  /** Calls `listener` once: at the end, or now if that is past. */
  onEnd(listener: () => void): void {
    if (this.hasEnded) listener();
    else this.listeners.push(listener);
  }

  end(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.controller?.abort();
    for (const listener of this.listeners.splice(0)) listener();
  }

  /** Whether an error is only the answer of something that was given the signal. */
  static isAbort(res: ServerResponse, error: unknown): boolean {
    const signal = lifetimes.get(res)?.controller?.signal;
    return signal?.aborted === true && isObject(error) && (error === signal.reason || error.cause === signal.reason);
  }
}

/** One listener serves a connection, however many requests it carries. */
function lifetimesOn(socket: Socket): Set<Lifetime> {
  return memo(onConnection, socket, () => {
    const open = new Set<Lifetime>();
    socket.once('close', () => {
      for (const lifetime of open) lifetime.end();
    });
    return open;
  });
}

/**
 * Gives an `AbortSignal` that fires when the response ends or the client disconnects. Pass it to whatever the handler
 * waits for, so that the work stops too. `adviceErrors()` does not report the `AbortError` that it causes.
 *
 * @example
 * ```ts
 * route({}, async (req) => {
 *   const response = await fetch('https://example.com/rates', { signal: signalOf(req) });
 *   return response.json();
 * });
 * ```
 */
export function signalOf(req: IncomingMessage & { res?: ServerResponse | undefined }): AbortSignal {
  if (!req?.res) throw new TypeError("signalOf(): give it Express's request");
  return Lifetime.of(req.res).signal;
}
