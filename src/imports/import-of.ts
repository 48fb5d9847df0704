import type { Issue } from '../base/errors';
import { DefinitionError, within } from '../base/options';
import type { Infer, WireType } from '../base/type';
import { importedTypes } from '../plan/imported-types';
import { shapeOf } from '../plan/plan';

/** How an import has gone so far. */
export interface ImportSummary {
  /** The rows that were read. Blank rows, and a last row of totals, are not counted. */
  total: number;
  /** The rows that the handler was given and did not reject. */
  accepted: number;
  /** The rows that were not valid, or that the handler rejected. */
  rejected: number;
  /** The first reasons, up to `limits.issues`, in the order of the rows. */
  issues: Issue[];
  /** The name of the sheet that was read, if the file is a workbook. */
  sheet: string | undefined;
  /** The titles in the file's header that name no field. */
  ignoredColumns: string[];
}

/** What `reject` takes besides the message. */
export interface RejectOptions<Row = Record<string, unknown>> {
  /** The property to blame. Its cell is named in the issue, and marked in a workbook. */
  field?: keyof Row & string;
  /** Values for the message's `{placeholders}`. `{field}` is the column's title. */
  params?: Record<string, unknown>;
}

/** The body of a route that takes `importOf(Row)`. A loop over it gives the valid rows, up to 500 at a time. */
export interface Import<Row> extends AsyncIterable<Row[]> {
  /** Counts a row that the loop gave as rejected, for a reason of the app's own. The message may be a key of `messages`. */
  reject(row: Row, message: string, options?: RejectOptions<Row>): void;
  /** The counts and the first issues. After the loop, they are those of the whole file. */
  summary(): ImportSummary;
  /** The rejected rows with their reasons, in the upload's format, or `undefined` if there are none. */
  rejectedFile(): Promise<File | undefined>;
}

/**
 * The type of a body whose bad rows are passed over, and of which only a batch is in memory.
 *
 * ```ts
 * route({ body: importOf(NewOrder), formats: [xlsx(), csv()] }, async ({ body }) => {
 *   for await (const rows of body) await db.insert(rows);
 *   return body.summary();
 * });
 * ```
 */
export function importOf<const Row extends WireType>(type: Row): abstract new () => Import<Infer<Row>> {
  within('importOf()', () => {
    if (shapeOf(type).is !== 'class')
      throw new DefinitionError('give the class of one row, or { key: type }, as in importOf(Order)');
  });
  class ImportOf {}
  importedTypes.set(ImportOf, type);
  return ImportOf as never;
}
