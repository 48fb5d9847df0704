import { setImmediate as nextTurn } from 'node:timers/promises';

/** As many as one call of a lookup takes by default. */
const BATCH_ROWS = 500;
/** How long a row waits for others to share its batch. */
const PATIENCE_MS = 10;

/** Gives rows one by one. */
export interface RowSource {
  readonly isAsync: boolean;
  pull(): IteratorResult<unknown> | Promise<IteratorResult<unknown>>;
  /** These hear what came of each `pull`. */
  noteResult(result: IteratorResult<unknown>): unknown;
  noteFailure(): void;
}

/** Takes each row as it comes. */
export interface Batch {
  /** Whether it can take more. If not, the source is read no further. */
  add(row: unknown): boolean;
}

/**
 * Gathers a source's rows into batches. It reads at most one batch ahead, and gives what it has when the source is slow.
 * Rows that came before a failure are given before it is thrown.
 */
export class Batches<B extends Batch> {
  private isStarted = false;
  private batch: B | undefined;
  private isDue = false;
  private isOver = false;
  private isStopped = false;
  private failure: { error: unknown } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private wakeTaker = () => {};
  private wakeReader = () => {};

  /** `open` makes a batch, and is told how many rows came before it. */
  constructor(
    private readonly source: RowSource,
    private readonly open: (offset: number) => B,
  ) {}

  /** The next batch, or none at the end. */
  async take(): Promise<B | undefined> {
    if (this.isStarted) await nextTurn();
    else if (!this.isStopped) void this.read();
    if (!this.isDue && !this.isOver)
      await new Promise<void>((resolve) => {
        this.wakeTaker = resolve;
      });
    const { batch } = this;
    clearTimeout(this.timer);
    this.batch = undefined;
    this.isDue = false;
    this.wakeReader();
    if (!batch && this.failure) throw this.failure.error;
    return batch;
  }

  /** Gives the rows that have come, and then ends, with `failure` unless the source ends too within this turn. */
  finish(failure: Error | undefined): void {
    if (this.isOver) return;
    this.isStopped = true;
    this.failure = failure && { error: failure };
    void nextTurn().then(() => this.end());
  }

  /** Takes no more from the source, and wakes whoever waits for it. */
  stop(): void {
    this.isStopped = true;
    this.batch = undefined;
    this.failure = undefined;
    this.end();
    this.wakeReader();
  }

  private async read(): Promise<void> {
    const { source } = this;
    this.isStarted = true;
    try {
      for (let total = 0, count = 0, since = 0; !this.isStopped; total++) {
        const result = (source.isAsync ? await source.pull() : source.pull()) as IteratorResult<unknown>;
        source.noteResult(result);
        const { done, value } = result;
        if (done && !this.isOver) this.failure = undefined;
        if (done) break;
        if (this.isStopped) {
          // Nobody will take this batch, but a promise in the row must not be left unhandled.
          this.open(total).add(value);
          break;
        }
        if (!this.batch) {
          this.batch = this.open(total);
          count = 0;
          since = performance.now();
          this.timer = setTimeout(() => this.release(), PATIENCE_MS);
        }
        if (!this.batch.add(value)) break;
        // No timer fires while a source keeps the processor busy.
        if (++count < BATCH_ROWS && (count % 16 !== 0 || performance.now() - since < 2 * PATIENCE_MS)) continue;
        this.release();
        if (!this.isStopped)
          await new Promise<void>((resolve) => {
            this.wakeReader = resolve;
          });
      }
    } catch (error) {
      source.noteFailure();
      if (!this.isOver) this.failure = { error };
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
