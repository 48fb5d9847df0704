import { setImmediate as nextTurn } from 'node:timers/promises';

/** As many as one call of a lookup takes by default. */
const BATCH_ROWS = 500;
/** How long a row waits for others to share its batch. */
const PATIENCE_MS = 10;

/** Gives rows one by one. */
export interface RowSource {
  readonly isAsync: boolean;
  next(): IteratorResult<unknown> | Promise<IteratorResult<unknown>>;
}

/**
 * Gathers a source's rows into batches. It reads at most one batch ahead, and gives what it has when the source is slow.
 * Rows that came before a failure are given before it is thrown.
 */
export class Batches {
  private isStarted = false;
  private rows: unknown[] = [];
  private isDue = false;
  private isOver = false;
  private isStopped = false;
  private failure: { error: unknown } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private wakeTaker = () => {};
  private wakeReader = () => {};

  constructor(private readonly source: RowSource) {}

  /** The next rows, or none at the end. */
  async take(): Promise<unknown[] | undefined> {
    if (this.isStarted) await nextTurn();
    else if (!this.isStopped) void this.read();
    if (!this.isDue && !this.isOver)
      await new Promise<void>((resolve) => {
        this.wakeTaker = resolve;
      });
    const { rows } = this;
    clearTimeout(this.timer);
    this.rows = [];
    this.isDue = false;
    this.wakeReader();
    if (this.isStopped) return undefined;
    if (rows.length === 0 && this.failure) throw this.failure.error;
    return rows.length > 0 ? rows : undefined;
  }

  /** Takes no more from the source, and wakes whoever waits for it. */
  stop(): void {
    this.isStopped = true;
    this.end();
    this.wakeReader();
  }

  private async read(): Promise<void> {
    const { source } = this;
    this.isStarted = true;
    try {
      let since = 0;
      while (!this.isStopped) {
        const { done, value } = (source.isAsync ? await source.next() : source.next()) as IteratorResult<unknown>;
        if (done || this.isStopped) break;
        const count = this.rows.push(value);
        if (count === 1) {
          since = performance.now();
          this.timer = setTimeout(() => this.release(), PATIENCE_MS);
        }
        // No timer fires while a source keeps the processor busy.
        if (count < BATCH_ROWS && (count % 16 !== 0 || performance.now() - since < 2 * PATIENCE_MS)) continue;
        this.release();
        if (!this.isStopped)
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
