import type { Response } from 'express';
import type { AdviceContext } from '../../advice/advice';
import type { Format } from '../../formats/format';
import { ABANDONED } from '../../mapper/write/failure';
import { drainWaiter } from './send';

type Chunk = string | Uint8Array;

/** A body whose first chunk is ready. */
export class Outflow {
  private constructor(
    private readonly chunks: AsyncIterator<Chunk>,
    private readonly first: IteratorResult<Chunk>,
  ) {}

  static async of(format: Format, rows: AsyncIterable<unknown[]>, context: AdviceContext): Promise<Outflow> {
    const { res } = context;
    if (format.name !== 'json' || !res.get('Content-Type')) res.set('Content-Type', format.mediaType);
    const chunks = (format as Required<Format>).write(rows, context)[Symbol.asyncIterator]();
    return new Outflow(chunks, await chunks.next());
  }

  /** Sends it as fast as the client takes it. If it fails on the way, the connection is cut. */
  send(res: Response, onError: (error: unknown) => void): void {
    const { end } = res;
    // The response counts as sent, so a handler's own `res.end()` must not end it early.
    res.end = () => res;
    this.pump(res).then(
      () => {
        res.end = end;
        res.end();
      },
      (error) => {
        const hasLeft = res.destroyed;
        cut(res);
        this.chunks.return?.().catch(() => {});
        if (!hasLeft && error !== ABANDONED) onError(error);
      },
    );
  }

  private async pump(res: Response): Promise<void> {
    const drained = drainWaiter(res);
    res.removeHeader('Content-Length');
    res.writeHead(res.statusCode);
    if (res.req.method === 'HEAD') return void this.chunks.return?.().catch(() => {});
    for (let step = this.first; !step.done; step = await this.chunks.next()) {
      const hasRoom = step.value.length === 0 || res.write(step.value);
      const room = hasRoom ? undefined : drained();
      // compression would otherwise keep a slow source's rows.
      (res as { flush?(): void }).flush?.();
      await room;
      if (res.destroyed) throw ABANDONED;
    }
  }
}

/** Without chunks, as for an HTTP/1.0 proxy, a closed connection is the ordinary end. Only a reset tells it otherwise. */
function cut(res: Response): void {
  try {
    if (!res.chunkedEncoding) res.socket?.resetAndDestroy();
  } catch {
    // Only a plain TCP socket can be reset.
  }
  res.destroy();
}
