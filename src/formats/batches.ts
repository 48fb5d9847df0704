import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Fields, isPlainObject } from '../base/values';

/** As many as one call of a lookup takes by default. */
const BATCH_ROWS = 500;
/** How long a row waits for others to share its batch. */
const PATIENCE_MS = 10;

/** Rows that come one by one: an async iterable, an object stream or a generator. */
export type Source = AsyncIterable<unknown> | Iterable<unknown>;

export function isSource(value: unknown): value is Source {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  return Symbol.asyncIterator in value || (Symbol.iterator in value && 'next' in value && !isPlainObject(value));
}

/**
 * Gathers a source's rows into batches. It reads at most one batch ahead, and gives what it has when the source is slow.
 * Rows that came before a failure are given before it is thrown.
 */
export class Batches {
  private iterator: AsyncIterator<unknown> | Iterator<unknown> | undefined;
  private rows: unknown[] = [];
  private isDue = false;
  private isOver = false;
  private isClosed = false;
  private failure: { error: unknown } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private wakeTaker = () => {};
  private wakeReader = () => {};

  constructor(private readonly source: Source) {
    // A stream may fail before it is read, and reading it then throws that error.
    (source as { on?(event: string, listener: () => void): void }).on?.('error', () => {});
  }

  /** The next rows, or none at the end. */
  async take(): Promise<unknown[] | undefined> {
    if (this.iterator) await nextTurn();
    else if (!this.isClosed) void this.read();
    if (!this.isDue && !this.isOver)
      await new Promise<void>((resolve) => {
        this.wakeTaker = resolve;
      });
    const { rows } = this;
    clearTimeout(this.timer);
    this.rows = [];
    this.isDue = false;
    this.wakeReader();
    if (this.isClosed) return undefined;
    if (rows.length === 0 && this.failure) throw this.failure.error;
    return rows.length > 0 ? rows : undefined;
  }

  /** Tells a source that has not ended that no more is wanted. What it throws at that goes to `report`. */
  close(report: (error: unknown) => void): void {
    const { isOver } = this;
    this.isClosed = true;
    this.end();
    this.wakeReader();
    if (isOver) return;
    const stop = async () => {
      // A stream's iterator would first wait for the row that it was asked for, and a cursor's must have been started.
      const { destroy, close = destroy } = this.source as unknown as Fields;
      const stopNow = destroy ?? (this.iterator ? undefined : close);
      if (typeof stopNow === 'function') await stopNow.call(this.source);
      else await (this.iterator ?? this.open()).return?.();
    };
    stop().catch(report);
  }

  private open(): AsyncIterator<unknown> | Iterator<unknown> {
    const { source } = this;
    return Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  }

  private async read(): Promise<void> {
    try {
      const iterator = this.open();
      const isAsync = Symbol.asyncIterator in this.source;
      this.iterator = iterator;
      let since = 0;
      while (!this.isClosed) {
        const { done, value } = (isAsync ? await iterator.next() : iterator.next()) as IteratorResult<unknown>;
        if (done) break;
        const count = this.rows.push(value);
        if (count === 1) {
          since = performance.now();
          this.timer = setTimeout(() => this.release(), PATIENCE_MS);
        }
        // No timer fires while a source keeps the processor busy.
        if (count < BATCH_ROWS && (count % 16 !== 0 || performance.now() - since < 2 * PATIENCE_MS)) continue;
        this.release();
        if (!this.isClosed)
          await new Promise<void>((resolve) => {
            this.wakeReader = resolve;
          });
      }
    } catch (error) {
      this.failure = { error };
    }
    this.end();
  }

  private release(): void {
    this.isDue = true;
    this.wakeTaker();
  }

  private end(): void {
    clearTimeout(this.timer);
    this.isOver = true;
    this.wakeTaker();
  }
}
