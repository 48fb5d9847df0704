import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isAnyArrayBuffer } from 'node:util/types';
import type { Response } from 'express';
import { isBytes } from '../../base/values';
import type { EarlyEnd } from './early-end';
import { Lifetime } from './lifetime';
import type { OwnedStream } from './owned-stream';

/** A body that leaves piece by piece, as rows in a format or as a handler's bytes. */
export class Chunks {
  /** Whoever waits for it can still answer a failure up to then with an ordinary error response. */
  readonly first: Promise<IteratorResult<unknown>>;
  private stopped: { failure: Error | undefined } | undefined;
  private interrupt = () => {};

  constructor(private readonly stream: OwnedStream) {
    this.first = this.next();
  }

  /** Gives no more chunks, and ends with `failure` unless the stream ends too within this turn. */
  finish(failure: Error | undefined): void {
    this.stopped = { failure };
    void nextTurn().then(() => this.interrupt());
  }

  /**
   * Sends the headers, then each chunk as fast as the client takes it, then the end. A failure cuts the connection and
   * goes to `onError`, unless the response was over already. Meanwhile `res.end()` goes to `earlyEnd`.
   */
  async pump(res: Response, earlyEnd: EarlyEnd, onError: (error: unknown) => void): Promise<void> {
    const lifetime = Lifetime.of(res);
    const { end } = res;
    res.end = (...args: unknown[]) => {
      earlyEnd.call(args);
      return res;
    };
    try {
      const write = writerTo(res, lifetime, earlyEnd);
      if (!res.headersSent) res.writeHead(res.statusCode);
      if (res.req.method !== 'HEAD')
        for (let chunk = await this.first; !chunk.done && !lifetime.isOver; chunk = await this.next())
          await write(chunk.value as string | Uint8Array);
      if (lifetime.isOver) return;
      Object.assign(res, { end }).end(...(earlyEnd.lastWords as []));
      // A client that does not read must not keep the source open.
      if (earlyEnd.isUnderWay) lifetime.end();
    } catch (error) {
      if (lifetime.isOver) return;
      cut(res);
      onError(error);
    }
  }

  private async next(): Promise<IteratorResult<unknown>> {
    const chunk = await new Promise<IteratorResult<unknown> | undefined>((resolve, reject) => {
      this.interrupt = () => resolve(undefined);
      Promise.resolve(this.stream.next()).then(resolve, reject);
      if (this.stopped) void nextTurn().then(this.interrupt);
    });
    if (!chunk || (this.stopped && !chunk.done)) {
      if (this.stopped?.failure) throw this.stopped.failure;
      return { done: true, value: undefined };
    }
    const { done, value } = chunk;
    if (done || typeof value === 'string' || isBytes(value)) return chunk;
    if (isAnyArrayBuffer(value)) return { value: new Uint8Array(value) };
    if (ArrayBuffer.isView(value)) return { value: new Uint8Array(value.buffer, value.byteOffset, value.byteLength) };
    throw new TypeError('A response was given a stream of objects; give the route a list, such as [Order], as returns');
  }
}

/** Makes the function that writes a chunk. If that leaves no room, it gives a promise of room or of the end. */
function writerTo(res: Response & { flush?(): void }, lifetime: Lifetime, earlyEnd: EarlyEnd) {
  let wake = () => {};
  let isFlushDue = false;
  // One listener for good: compression moves it to its own stream, where it could not be removed again.
  res.on('drain', () => wake());
  lifetime.onEnd(() => wake());
  earlyEnd.onUnderWay = () => wake();

  // compression would otherwise keep what a slow source has given.
  function flush(): void {
    isFlushDue = false;
    if (!lifetime.isOver) res.flush?.();
  }

  return (chunk: string | Uint8Array): Promise<void> | undefined => {
    if (res.flush && !isFlushDue) setImmediate(flush);
    isFlushDue = true;
    if (chunk.length === 0 || res.write(chunk) || earlyEnd.isUnderWay) return undefined;
    return new Promise((resolve) => {
      wake = resolve;
    });
  };
}

/** Tells the client that a response which has begun is not whole, in the only way that is left. */
export function cut(res: Response): void {
  const { socket } = res;
  try {
    // A serverless adapter has no connection to cut, and would wait for the end for good.
    if (socket && !((socket as object) instanceof Duplex))
      res.emit('error', new Error('The response failed on its way'));
    // Without chunks, as for an HTTP/1.0 proxy, a closed connection is the ordinary end. Only a reset tells it otherwise.
    else if (!res.chunkedEncoding) socket?.resetAndDestroy();
  } catch {
    // Nobody listens for the error, or it is no plain TCP socket.
  }
  res.destroy();
  Lifetime.of(res).end();
}
