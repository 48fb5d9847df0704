import type { Fields } from '../base/values';
import type { Digits } from '../json/digits';
import type { Parsed } from '../json/parse';
import type { Locator } from '../mapper/read/run';
import { Refusal } from '../messages/refusal';
import type { RowFile } from './row-file';

/** The rows of a file, with what plain rows could not say. */
export class Reading {
  constructor(
    readonly parsed: Parsed,
    readonly fromText: boolean,
    readonly locate?: Locator,
  ) {}
}

/** Reads every row of a file, for a contract that takes all or nothing. */
export async function readAll(file: RowFile, isAdvised: boolean): Promise<Reading> {
  const rows: unknown[] = [];
  const numbers: (number | undefined)[] = [];
  let digits: Digits | undefined;
  // The digits of a row that is one number are known by the list that holds it, and that list changes here.
  const tokens: unknown[] = [];
  for await (const batch of file.batches(isAdvised)) {
    if (batch.digits) digits = batch.digits.joining(digits);
    batch.rows.forEach((row, index) => {
      // Binding reports a sheet's bad rows with its bad cells, but hooks must be given rows.
      if (row instanceof Refusal && (isAdvised || !file.isSheet)) throw row;
      if (typeof row === 'number' && batch.digits) tokens[rows.length] = batch.digits.of(row, batch.rows, index);
      rows.push(row);
      numbers.push(batch.sent[index]?.number);
    });
  }
  if (tokens.length > 0)
    digits?.pair(rows as unknown as Fields, Object.assign(tokens, { length: rows.length }) as never);
  return new Reading({ value: rows, digits }, file.isSheet, ([index, name]) =>
    file.locate(numbers[index as number], name),
  );
}
