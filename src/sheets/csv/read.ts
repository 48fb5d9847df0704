import { finished } from 'node:stream/promises';
import type { Options, parse as Parse } from 'csv-parse';
import { Refusal } from '../../messages/refusal';
import { MOST_COLUMNS, type SheetRow } from '../cells';
import { unguarded } from '../guards';
import { type HeadRow, headRowOf } from '../header';
import { checkSize, HEAD_ROWS, type SheetLimits } from '../options';
import type { Sheet } from '../sheet';
import type { SheetSettings } from '../sheet-rows';

const DELIMITERS = [',', ';', '\t'];
const HEAD_BYTES = 1024 * 1024;
/** The parser makes an Error for each row that is not as long as the first, so it is given little at a time. */
const PIECE_BYTES = 4096;
const SLICE_BYTES = 1024 * 1024;
const [LF, CR, SPACE, QUOTE] = [0x0a, 0x0d, 0x20, 0x22];

type Pause = () => Promise<void>;

interface CsvRecord extends SheetRow {
  readonly cells: string[];
  /** The offset of the byte after it. */
  readonly end: number;
}

interface Table {
  readonly separator: number;
  /** The number of its first row. */
  readonly first: number;
  /** The column that we add to rejected rows does not count, lest it take them past the limit. */
  readonly hasReasons: boolean;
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

/** Where the last line that has content ends. */
async function endOfContent(bytes: Buffer, separator: number, pause: Pause): Promise<number> {
  let end = bytes.length;
  for (let at = end - 1; at >= 0; at--) {
    if (at % SLICE_BYTES === 0) await pause();
    const byte = bytes[at];
    if (byte === LF || byte === CR) end = at;
    else if (byte !== separator && byte !== SPACE) break;
  }
  return end;
}

/** Counts without keeping anything, and throws past a limit. Says whether only the parser can tell that the rest is sound. */
async function measure(bytes: Buffer, { separator, first, hasReasons }: Table, limits: SheetLimits, pause: Pause) {
  let [lines, cells, cellsBefore, isQuoted, previous] = [0, 0, 0, false, separator];
  let tooWide: number | undefined;
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
    await pause();
    for (let at = start, end = Math.min(bytes.length, start + SLICE_BYTES); at < end; at++) {
      const byte = bytes[at] as number;
      if (byte === QUOTE) isQuoted = !isQuoted && (previous === separator || previous === QUOTE || previous <= CR);
      else if (byte === separator && !isQuoted) {
        if (++cells - cellsBefore >= MOST_COLUMNS) tooWide ??= first + lines;
      } else if (!isQuoted && (byte === CR || (byte === LF && previous !== CR))) {
        lines++;
        cellsBefore = cells;
      }
      previous = byte;
    }
    checkSize(lines - HEAD_ROWS, cells + (hasReasons ? 0 : lines), limits);
  }
  if (tooWide) throw new Refusal('file.wide', { row: tooWide }, 413);
  return isQuoted || lines > limits.maxRows;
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
  const hasReasons = finder.reasonsIn(header) !== -1;
  const separator = delimiter.charCodeAt(0);
  // It starts at the header, which is as long as most rows are.
  const table = bytes.subarray(start, await endOfContent(bytes, separator, pause));
  return {
    header,
    delimiter,
    instruction,
    // With one column, no delimiter stands in the file to tell where it is from.
    dialect: { delimiter: header.titles.length > 1 ? delimiter : '', mayBeExport: isMarked && delimiter === ',' },
    isDoubtful: await measure(table, { separator, first: header.number, hasReasons }, limits, pause),
    async *rows() {
      for await (const records of recordsIn(table, header.number, { delimiter, ltrim }, parse, pause))
        yield records[0]?.number === header.number ? records.slice(1) : records;
    },
  };
}
