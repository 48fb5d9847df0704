import { finished } from 'node:stream/promises';
import type { Options, parse as Parse } from 'csv-parse';
import { Refusal } from '../../messages/refusal';
import { MOST_COLUMNS, type SheetRow } from '../cells';
import { type HeadRow, headRowOf } from '../find-header';
import { unguarded } from '../guards';
import { HEAD_ROWS } from '../options';
import type { Sheet } from '../sheet';
import type { SheetSettings } from '../sheet-rows';
import { endOfContent, measure } from './measure';

const DELIMITERS = [',', ';', '\t'];
const HEAD_BYTES = 1024 * 1024;
/** The parser makes an Error for each row that is not as long as the first, so it is given little at a time. */
const PIECE_BYTES = 4096;

type Pause = () => Promise<void>;

interface CsvRecord extends SheetRow {
  readonly cells: string[];
  /** The offset of the byte after it. */
  readonly end: number;
}

/** The records of some bytes, numbered from `first`. */
async function* recordsIn(bytes: Buffer, first: number, options: Options, parse: typeof Parse, pause: Pause) {
  const records: CsvRecord[] = [];
  let number = first;
  const parser = parse({
    ...options,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    on_record(cells: string[], { bytes: end }: { bytes: number }) {
      records.push({ number: number++, cells, end });
      return null;
    },
  } as Options);
  const ending = finished(parser.resume()).catch((error: unknown) => error);
  for (let start = 0; start < bytes.length && !parser.destroyed; start += PIECE_BYTES) {
    await pause();
    await new Promise((resolve) => parser.write(bytes.subarray(start, start + PIECE_BYTES), resolve));
    if (records.length > 0) yield records.splice(0);
  }
  parser.end();
  const error = await ending;
  if (error)
    throw /QUOTE/.test(String((error as { code?: unknown }).code)) ? new Refusal('file.quote', { row: number }) : error;
  yield records;
}

/** Finds the delimiter and the header of UTF-8 text. */
export async function csvSheetIn(
  file: Buffer,
  isMarked: boolean,
  { finder, limits, job }: SheetSettings,
  parse: typeof Parse,
): Promise<Omit<Sheet, 'write'> & { delimiter: string; instruction: string }> {
  const pause = () => job.giveWay();
  // Excel takes such a first line as an instruction, and does not show it.
  const [instruction = '', stated] = /^"?sep=(.)"?\r?\n/i.exec(file.toString('latin1', 0, 10)) ?? [];
  const bytes = file.subarray(instruction.length);

  async function candidateOf(delimiter: string) {
    const head: CsvRecord[] = [];
    const options = { delimiter, skip_records_with_error: true };
    for await (const records of recordsIn(bytes.subarray(0, HEAD_BYTES), 1, options, parse, pause))
      if (head.push(...records.slice(0, HEAD_ROWS - head.length)) === HEAD_ROWS) break;
    const rows: HeadRow[] = head.map(({ number, cells }) =>
      headRowOf({ number, cells: cells.slice(0, MOST_COLUMNS).map(unguarded) }),
    );
    const header = await finder.find(rows);
    const titles = header ? (head[header.number - 1]?.cells.slice(1) ?? []) : [];
    // Whoever types a space after each separator of the header does so in the rows too.
    const ltrim = delimiter !== '\t' && titles.length > 0 && titles.every((title) => title.startsWith(' '));
    return { delimiter, header, ltrim, start: header ? (head[header.number - 2]?.end ?? 0) : 0 };
  }

  let best = await candidateOf(stated ?? ',');
  for (const delimiter of stated ? [] : DELIMITERS.slice(1)) {
    const next = await candidateOf(delimiter);
    if ((next.header?.matches ?? 0) > (best.header?.matches ?? 0)) best = next;
  }
  const { delimiter, ltrim, start } = best;
  const header = finder.verify(best.header);
  const separator = delimiter.charCodeAt(0);
  // It starts at the header, which is as long as most rows are.
  const table = bytes.subarray(start, await endOfContent(bytes, separator, pause));
  const lines = await measure(table, { separator, ltrim }, header, limits, pause);
  const isAsWritten =
    header.number === 1 && bytes.toString('latin1', bytes.length - 2) === '\r\n' && finder.isAsExported(header);
  return {
    header,
    delimiter,
    instruction,
    dialect: {
      // With one column, no delimiter stands in the file to tell where it is from.
      delimiter: header.titles.length > 1 ? delimiter : '',
      origin: isMarked && delimiter === ',' ? (isAsWritten ? 'export' : 'maybe export') : undefined,
    },
    isDoubtful: lines > limits.maxRows,
    async *rows() {
      for await (const records of recordsIn(table, header.number, { delimiter, ltrim }, parse, pause))
        yield records[0]?.number === header.number ? records.slice(1) : records;
    },
  };
}
