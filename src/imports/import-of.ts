import type { Issue } from '../base/errors';
import { DefinitionError, within } from '../base/options';
import type { Infer, WireType } from '../base/type';
import { importedTypes } from '../plan/imported-types';
import { shapeOf } from '../plan/plan';

/** What an import's `summary()` returns: the counts and issues of the rows that were read so far. */
export interface ImportSummary {
  /** How many rows were read. Blank rows, and a last row of totals, are not counted. */
  total: number;
  /** How many rows the handler was given and did not reject. */
  accepted: number;
  /** How many rows were invalid, or were rejected by the handler. */
  rejected: number;
  /** Why rows were rejected, in the order of the rows. It holds the first `limits.issues` reasons, by default 100. */
  issues: Issue[];
  /** The name of the sheet that was read, if the file is a workbook. */
  sheet: string | undefined;
  /** The titles of the file's columns that match no field, and so were not read. */
  ignoredColumns: string[];
}

/** Options of an import's `reject`. */
export interface RejectOptions<Row = Record<string, unknown>> {
  /**
   * The property whose value is wrong. The issue names its cell, and a workbook of rejected rows marks that cell.
   * Default: the row as a whole.
   */
  field?: keyof Row & string;
  /** Values for the message's `{placeholders}`. `{field}` is the column's title. */
  params?: Record<string, unknown>;
}

/**
 * What `req.body` is on a route with `body: importOf(Row)`. Loop over it once with `for await` to get the valid rows,
 * in batches of up to 500.
 */
export interface Import<Row> extends AsyncIterable<Row[]> {
  /**
   * Rejects a row for a reason of your own, such as a duplicate. Pass the same object that the loop gave you. The
   * message is text, or a key of `messages`.
   */
  reject(row: Row, message: string, options?: RejectOptions<Row>): void;
  /** Gives the counts and the first issues so far. After the loop, they cover the whole file. */
  summary(): ImportSummary;
  /**
   * Gives a file of the rejected rows with their reasons, which a person can correct and upload again. It has the
   * upload's format. The result is `undefined` if no row was rejected.
   */
  rejectedFile(): Promise<File | undefined>;
}

/**
 * Makes a `body` type for importing a file in batches. The handler gets the valid rows, and the invalid rows are
 * collected with their reasons. To refuse the whole file if any row is invalid, use `body: [Row]` instead.
 *
 * @example
 * ```ts
 * app.post('/orders/import', route({ body: importOf(Order), formats: [xlsx(), csv()] }, async ({ body }) => {
 *   for await (const rows of body) orders.push(...rows);
 *   return body.summary();
 * }));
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
