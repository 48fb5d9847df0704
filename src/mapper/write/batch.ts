import { OUTPUT_LIMITS } from '../../base/limits';
import type { CallerContext } from '../caller';
import { blame, writeError } from './failure';
import { WriteRun, type Writer } from './run';

/** What all the batches of one list have in common. */
export interface ListWriting {
  /** The writer of one row. */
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
  private readonly run: WriteRun;
  private readonly rows: unknown[] = [];
  private failure: { error: unknown } | undefined;

  /** `offset` rows of the list came before it. */
  constructor(
    private readonly list: ListWriting,
    private readonly offset: number,
  ) {
    this.run = new WriteRun(list.caller, OUTPUT_LIMITS);
  }

  /** Whether the row could be written. If not, the whole batch fails. */
  add(row: unknown): boolean {
    const { run, rows, list } = this;
    run.rewind();
    if (list.isLive) run.sharedParts = undefined;
    try {
      run.key = this.offset + rows.length;
      rows.push(row === null || row === undefined ? null : (run.draft(list.writer, row) ?? null));
    } catch (error) {
      this.failure = { error: this.errorOf(blame(error, rows, rows.length, row)) };
    }
    return !this.failure;
  }

  async complete(): Promise<unknown[]> {
    if (this.failure) throw this.failure.error;
    try {
      return (await this.run.complete(this.rows)) as unknown[];
    } catch (error) {
      throw this.errorOf(error);
    }
  }

  /** The writer knows only a row's place in its batch. */
  private errorOf(thrown: unknown): unknown {
    const error = writeError(thrown, this.rows);
    const inList = (index: string) => String(this.offset + Number(index));
    if (error instanceof TypeError) error.message = error.message.replace(/(?<=^Cannot write \[)\d+/, inList);
    return error;
  }
}
