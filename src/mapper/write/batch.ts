import type { CallerContext } from '../caller';
import { BatchRun } from './batch-run';
import { writeError } from './failure';
import type { Writer } from './run';

/** What all the batches of one list have in common. */
export interface ListWriting {
  /** The writer of the list, not of a row. */
  readonly writer: Writer;
  readonly caller: CallerContext;
  /** Whether the app's code runs between two rows, and may change what they share. */
  readonly isLive: boolean;
}

/**
 * Some rows of a list. Each is written when it comes, so a later change does not reach it and its promises are not left
 * unhandled. Labels and promises are waited for once, for all of them.
 */
export class WrittenBatch {
  private readonly run: BatchRun;
  private readonly rows: unknown[] = [];
  private failure: { error: unknown } | undefined;

  /** `offset` rows of the list came before it. */
  constructor(
    private readonly list: ListWriting,
    private readonly offset: number,
  ) {
    this.run = new BatchRun(list.caller);
  }

  /** Whether the row could be written. If not, the whole batch fails. */
  add(row: unknown): boolean {
    const { run, rows, list } = this;
    run.rewind();
    if (list.isLive) run.sharedParts = undefined;
    try {
      rows.push((run.draft(list.writer, [row]) as unknown[])[0]);
    } catch (error) {
      this.failure = { error: this.errorOf(error, rows.length) };
    }
    return !this.failure;
  }

  async complete(): Promise<unknown[]> {
    if (this.failure) throw this.failure.error;
    try {
      return (await this.run.complete(this.rows)) as unknown[];
    } catch (error) {
      throw this.errorOf(error, 0);
    }
  }

  /** The writer knows only a row's place in what it was given, which begins at `start` in the batch. */
  private errorOf(thrown: unknown, start: number): unknown {
    const error = writeError(thrown, this.rows);
    const inList = (index: string) => String(this.offset + start + Number(index));
    if (error instanceof TypeError) error.message = error.message.replace(/(?<=^Cannot write \[)\d+/, inList);
    return error;
  }
}
