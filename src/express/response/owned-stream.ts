import { Readable } from 'node:stream';
import { isNodeStream, isWebStream, type Stream } from '../../base/streams';
import type { Fields } from '../../base/values';

type Piece = IteratorResult<unknown>;
type AnyIterator = AsyncIterator<unknown> | Iterator<unknown>;

/** A stream of any kind, behind one way to read it and one to close it. */
export class OwnedStream {
  /** Whether `next` gives promises. A generator's rows are taken without one each. */
  readonly isAsync: boolean;
  private iterator: AnyIterator | undefined;
  private earlyFailure: { error: unknown } | undefined;
  /** An iterator that has ended or thrown has closed itself. */
  private isSpent = false;
  private isClosed = false;

  constructor(private readonly stream: Stream) {
    this.isAsync = Symbol.asyncIterator in stream || isNodeStream(stream);
    // Without a listener, a stream that fails while nobody reads it would end the process.
    (stream as Partial<Readable>).on?.('error', (error) => {
      this.earlyFailure ??= { error };
    });
  }

  next(): Piece | Promise<Piece> {
    if (this.isClosed) return { done: true, value: undefined };
    if (!this.iterator && this.earlyFailure) throw this.earlyFailure.error;
    try {
      this.iterator ??= iteratorOf(this.stream);
      const piece = this.iterator.next();
      return this.isAsync ? Promise.resolve(piece).then(this.noteEnd, this.noteFailure) : this.noteEnd(piece as Piece);
    } catch (error) {
      return this.noteFailure(error);
    }
  }

  /** Tells the stream that no more is wanted, unless it knows. */
  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    const { stream } = this;
    // Its iterator would first wait for the piece that it was asked for.
    if (isNodeStream(stream) && stream.destroy) return void (stream.destroyed || (await stream.destroy()));
    // Whoever has locked a web stream, as a hook's `pipeThrough` does, is the only one who can cancel it.
    if (this.isSpent || (!this.iterator && isWebStream(stream) && stream.locked)) return;
    // A cursor's iterator closes it only once it has been started.
    const stop = closerOf(stream, this.iterator ? ['destroy'] : ['destroy', 'close']);
    await (stop ?? closerOf(this.iterator ?? iteratorOf(stream), ['return']) ?? closerOf(stream, ['close']))?.();
  }

  private readonly noteEnd = (piece: Piece): Piece => {
    if (piece.done) this.isSpent = true;
    return piece;
  };

  /** Only an iterator that has `return` is bound to clean up after its own failure. */
  private readonly noteFailure = (error: unknown): never => {
    this.isSpent = !this.iterator || this.iterator.return !== undefined;
    throw error;
  };
}

function iteratorOf(stream: Stream): AnyIterator {
  if (isWebStream(stream)) {
    // Unlike its iterator, a reader can cancel while it waits.
    const reader = stream.getReader();
    return { next: () => reader.read() as Promise<Piece>, return: () => reader.cancel() as Promise<never> };
  }
  if (Symbol.asyncIterator in stream) return stream[Symbol.asyncIterator]();
  if (Symbol.iterator in stream) return stream[Symbol.iterator]();
  const old = stream as unknown as NodeJS.ReadableStream;
  const wrapped = new Readable({ objectMode: true, highWaterMark: 1 }).wrap(old);
  old.resume();
  return wrapped[Symbol.asyncIterator]();
}

function closerOf(target: object, names: readonly string[]): (() => unknown) | undefined {
  const methods = names.map((name) => (target as Fields)[name]);
  return methods.find((method) => typeof method === 'function')?.bind(target);
}
