import { Interface } from 'node:readline';
import { Readable } from 'node:stream';
import { givesBytes, isNodeStream, isWebStream, type NodeStream, type Stream } from '../../base/streams';
import type { Fields } from '../../base/values';

type Piece = IteratorResult<unknown>;
type AnyIterator = AsyncIterator<unknown> | Iterator<unknown>;

/** A stream of any kind, behind one way to read it and one to close it. */
export class OwnedStream {
  /** Whether `pull` gives promises. A generator's rows are taken without one each. */
  readonly isAsync: boolean;
  /** Whether it has given a piece. */
  hasBegun = false;
  private iterator: AnyIterator | undefined;
  private earlyFailure: { error: unknown } | undefined;
  /** Its iterator has ended or thrown. */
  private isSpent = false;
  private isClosed = false;

  constructor(private readonly stream: Stream) {
    this.isAsync = Symbol.asyncIterator in stream || isNodeStream(stream);
    // Without a listener, a stream that fails while nobody reads it would end the process.
    (stream as Partial<Readable>).on?.('error', (error) => {
      this.earlyFailure ??= { error };
    });
    // It reads its input at once, and drops the lines that come before it has an iterator.
    if (isLineReader(stream)) this.iterator = iteratorOf(stream);
  }

  async next(): Promise<Piece> {
    try {
      return this.noteResult(await this.pull());
    } catch (error) {
      this.noteFailure();
      throw error;
    }
  }

  /** As `next`, without a second promise for each row. The caller must pass on what came of it. */
  pull(): Piece | Promise<Piece> {
    if (this.isClosed) return { done: true, value: undefined };
    if (!this.iterator && this.earlyFailure) throw this.earlyFailure.error;
    this.iterator ??= iteratorOf(this.stream);
    return this.iterator.next();
  }

  noteResult(piece: Piece): Piece {
    if (piece.done) this.isSpent = true;
    else this.hasBegun = true;
    return piece;
  }

  noteFailure(): void {
    // One that failed before it was started has still to be closed.
    if (this.iterator || !this.earlyFailure) this.isSpent = true;
  }

  /** Tells the stream that no more is wanted, unless it knows. `reason` gives the error that a Node stream of rows ends with. */
  async close(reason: () => unknown): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    await this.closer(reason)?.();
  }

  private closer(reason: () => unknown): (() => unknown) | undefined {
    const { stream, iterator } = this;
    // It comes first, because an iterator would wait for the piece that it was asked for.
    const destroy = closerOf(stream, ['destroy']);
    if (destroy && (stream as NodeStream).destroyed === true) return undefined;
    // As after a `for await` that was left. TypeORM gives back its connection only at an end or an error.
    if (destroy && isNodeStream(stream) && !givesBytes(stream) && !this.isSpent) return () => destroy(reason());
    if (destroy) return destroy;
    const close = closerOf(stream, ['close']);
    if (isLineReader(stream)) return this.isSpent ? undefined : close;
    // Only an iterator that has `return` is bound to clean up after itself, and only once it has been started.
    if (iterator?.return) return this.isSpent ? undefined : closerOf(iterator, ['return']);
    // Whoever has locked a web stream, as a hook's `pipeThrough` does, is the only one who can cancel it.
    if (close || (isWebStream(stream) && stream.locked) || (this.isSpent && !iterator)) return close;
    // The iterator of a query may be the cursor.
    return closerOf(iterator ?? iteratorOf(stream), ['return', 'destroy', 'close']);
  }
}

/** Of `node:readline`, or of its twin with promises. */
function isLineReader(stream: object): boolean {
  return stream instanceof Object.getPrototypeOf(Interface);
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

function closerOf(target: object, names: readonly string[]): ((reason?: unknown) => unknown) | undefined {
  const methods = names.map((name) => (target as Fields)[name]);
  return methods.find((method) => typeof method === 'function')?.bind(target);
}
