import type { FoundCell, SheetRow } from './cells';
import type { Header } from './find-header';

/** How the text of a file is to be taken. */
export interface Dialect {
  /** What stands between the cells of a CSV file, or nothing if it has one column. Every cell of such a file is text. */
  readonly delimiter?: string;
  /** It may be an export of ours, by its byte-order mark and commas; or it has our titles, order and line ends too. */
  readonly origin?: 'maybe export' | 'export' | undefined;
}

/** The rejected rows of a sheet, ready to be written. */
export interface RejectedSheet {
  /** The last is that of the reasons, unless the sheet has no column left for them. */
  readonly titles: readonly string[];
  /** Whether each column is one of numbers or dates. */
  readonly areTyped: readonly boolean[];
  readonly pages: AsyncIterable<readonly RejectedCells[]>;
}

export interface RejectedCells {
  /** The last holds the reasons. */
  readonly cells: readonly FoundCell[];
  /** The indexes of those that are to blame. */
  readonly marked: readonly number[];
}

/** A table in a file, whatever the file's format. */
export interface Sheet {
  readonly name?: string;
  readonly header: Header;
  readonly dialect: Dialect;
  /** A quick look has left it open whether all the rows can be read within the limits. */
  readonly isDoubtful: boolean;
  /** The rows below the header, a few at a time. Each call reads them anew. */
  rows(): AsyncIterable<readonly SheetRow[]>;
  write(rejected: RejectedSheet): Promise<File>;
}
