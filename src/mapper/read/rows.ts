import { BATCH_ROWS } from '../../base/import-job';
import type { Parsed } from '../../json/parse';
import { Refusal } from '../../messages/refusal';
import type { Input } from './bind';
import { type Reader, readItem } from './containers';
import type { ReadRun } from './run';

/** Whether a part is a file that has given a list, as a format of the app's own or a hook need not. */
export function hasRows({ job, binder, parsed }: Input): boolean {
  return Boolean(job && binder.readRow) && !(parsed instanceof Refusal) && Array.isArray(parsed.value);
}

/** Converts and validates the rows from `start` up to `end`. `position` is that of the part among those of the request. */
export async function bindRows(
  { binder, parsed, fromText, locate }: Input,
  position: number,
  run: ReadRun,
  start: number,
  end: number,
): Promise<unknown[]> {
  const rows = (parsed as Parsed).value as readonly unknown[];
  const values: unknown[] = [];
  run.fromText = fromText;
  run.digits = (parsed as Parsed).digits;
  run.isSheet = fromText && locate !== undefined;

  const read: Reader = (row) => {
    if (row instanceof Refusal) throw row;
    return binder.readRow?.(row, run);
  };

  let first = run.notes.length;
  for (let index = start; index < end && !run.isFull; index++)
    values.push(readItem(read, false, run, rows, index, index, rows[index]));
  run.place(first, binder.part, position);
  await run.settle();

  first = run.notes.length;
  for (let index = start; index < end && !run.isFull; index++) {
    const mark = run.notes.length;
    binder.check(values[index - start], {}, run);
    if (run.notes.length !== mark) run.placeItem(mark, index, index);
  }
  run.place(first, binder.part, position);
  await run.settle();
  return values;
}

/** Binds all the rows of a file, and lets other requests run between batches. */
export async function bindInBatches(input: Input, position: number, run: ReadRun): Promise<unknown[]> {
  const { length } = (input.parsed as Parsed).value as readonly unknown[];
  const values: unknown[] = [];
  for (let start = 0; start < length && !run.isFull; start += BATCH_ROWS) {
    await input.job?.giveWay();
    values.push(...(await bindRows(input, position, run, start, Math.min(length, start + BATCH_ROWS))));
    run.forgetSettled();
  }
  return values;
}
