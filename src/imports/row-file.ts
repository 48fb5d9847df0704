import type { Issue } from '../base/errors';
import type { Digits } from '../json/digits';

/** A row as it was sent, with what the file of rejected rows needs to show it again. */
export interface SentRow {
  /** As a spreadsheet or an editor numbers it. An item of a JSON list has none. */
  readonly number: number | undefined;
  /** The row as JSON data. */
  pack(): unknown;
}

export interface RowBatch {
  /** Plain rows. One that cannot be read as a whole is a Refusal. */
  readonly rows: unknown[];
  /** Where each of them came from. */
  readonly sent: readonly SentRow[];
  readonly digits?: Digits | undefined;
}

export interface RejectedRow {
  /** What `pack` gave. */
  readonly packed: unknown;
  /** Why it was rejected, each with the wire name of the field to blame, if there is one. */
  readonly reasons: readonly { readonly message: string; readonly name?: string | undefined }[];
}

export type Place = Pick<Issue, 'row' | 'column' | 'cell'>;

/** An upload whose header has been checked, and whose rows are yet to be read. Our own formats' `read` gives one. */
export abstract class RowFile {
  /** Its values are a sheet's cells, which bind as text does. */
  readonly isSheet: boolean = false;
  readonly sheetName: string | undefined = undefined;
  readonly ignoredColumns: readonly string[] = [];

  /** With `isAdvised`, the rows are as hooks expect them, and are not ready to be bound until `afterHooks`. */
  abstract batches(isAdvised: boolean): AsyncIterable<RowBatch>;

  /** Finishes the rows that `afterBodyRead` hooks have passed on. */
  async afterHooks(_rows: readonly unknown[]): Promise<void> {}

  /** Where the field with this wire name is, in the row with this number. */
  locate(number: number | undefined, _name: unknown): Place {
    return number === undefined ? {} : { row: number };
  }

  /** A file like this one, of only these rows. It is made of Blobs, since copying all its bytes at once would hold the thread. */
  abstract fileOf(rejected: AsyncIterable<readonly RejectedRow[]>): Promise<File>;
}
