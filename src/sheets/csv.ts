import { isUtf8 } from 'node:buffer';
import type { parse as Parse } from 'csv-parse/sync';
import type { stringify as Stringify } from 'csv-stringify/sync';
import { checkOptions, DefinitionError, given, is, within } from '../base/options';
import type { Fields } from '../base/values';
import { detectCharset, UTF_8 } from '../body/charset';
import { charsetLabelOf } from '../body/content';
import { detailsOf, type Format } from '../formats/format';
import { Refusal } from '../messages/refusal';
import { isoText } from '../time/formats';
import { type Cell, NumberCell } from './cells';
import { columnsOf } from './columns';
import { exportColumnsOf } from './export';
import { HeaderFinder } from './header';
import { readSheet, type Sheet } from './import';
import {
  checkSize,
  HEAD_ROWS,
  isCompound,
  isZip,
  nameDownload,
  peerError,
  refuseCompound,
  SHEET_LIMITS,
  SHEET_OPTIONS,
  type SheetLimits,
  type SheetOptions,
} from './options';
import { needsGuard, unguarded } from './values';

/** Options of `csv`. */
export interface CsvOptions extends SheetOptions {
  /** The charset of a file that is not UTF-8 and names no other, such as `'GBK'`. Default: such a file is refused. */
  charset?: string;
}

const DELIMITERS = [',', ';', '\t'];
const HEAD_BYTES = 1024 * 1024;

/** Comma-separated values. It writes UTF-8 with a byte-order mark, and reads files as people keep them. */
export function csv(options: CsvOptions = {}): Format {
  const { parse, stringify } = within('csv()', () => {
    checkOptions(options, { ...SHEET_OPTIONS, charset: is.name });
    try {
      detectCharset(Buffer.from('ab'), options.charset);
    } catch {
      throw new DefinitionError(`the charset "${options.charset}" is unknown`);
    }
    try {
      return {
        parse: require('csv-parse/sync').parse as typeof Parse,
        stringify: require('csv-stringify/sync').stringify as typeof Stringify,
      };
    } catch (error) {
      throw peerError(error, 'csv-parse csv-stringify');
    }
  });
  const limits = { ...SHEET_LIMITS, ...given(options) };
  // Quoted, they stay in one cell where a spreadsheet splits at them.
  const linesOf = (rows: string[][]) => stringify(rows, { record_delimiter: '\r\n', quoted_match: /[\r\n;\t]/ });

  return {
    name: 'csv',
    mediaType: 'text/csv; charset=utf-8',
    default: options.default,
    maxBytes: limits.maxBytes,
    detect: (bytes) =>
      !isZip(bytes) &&
      !/^\s*[{[]\s*["{]/.test(bytes.toString('latin1', 0, 20)) &&
      (isCompound(bytes) || !bytes.subarray(0, 1024).includes('\0\0\0')),
    async *write(batches, context) {
      const columns = await exportColumnsOf(detailsOf(context));
      nameDownload(context, options, '.csv');
      yield `\ufeff${linesOf([columns.map(({ title }) => textOf(title, false))])}`;
      const areNumeric = columns.map(
        ({ sort, kind, label }) => sort === 'number' || (!label && kind?.holds === 'long'),
      );
      for await (const rows of batches)
        yield linesOf(
          rows.map((row) =>
            columns.map((column, index) => textOf(column.cellOf((row ?? {}) as Fields), areNumeric[index] as boolean)),
          ),
        );
    },
    read(bytes, context) {
      const details = detailsOf(context);
      const finder = new HeaderFinder(columnsOf(details, 'input'), details.caller);
      const text = toUtf8(bytes, charsetLabelOf(details.contentType), options.charset);
      return readSheet(sheetOf(text, finder, limits, parse), details.caller, limits);
    },
  };
}

function textOf(cell: Cell, isNumeric: boolean): string {
  if (typeof cell === 'string')
    return needsGuard(cell) && !(isNumeric && /^-[\d.]+(?:e[+-]\d+)?$/.test(cell)) ? `'${cell}` : cell;
  if (cell === null || typeof cell === 'boolean') return String(cell ?? '');
  return cell instanceof NumberCell ? cell.digits : isoText(cell.local, cell.parts);
}

function toUtf8(file: Buffer, label: string | undefined, fallback: string | undefined): Buffer {
  refuseCompound(file);
  if (isZip(file)) throw new Refusal('file.workbook', {}, 415);
  const [marked, bytes] = detectCharset(
    file,
    label ?? (/^[^\0]{2}.*\0/s.test(file.toString('latin1', 0, 200)) && !isUtf8(file) ? 'utf-16' : undefined),
  );
  if (marked === UTF_8 && isUtf8(bytes)) return bytes;
  const isUnnamed = marked === UTF_8 && bytes === file && !label;
  if (isUnnamed && !fallback) throw new Refusal('charset.file');
  return Buffer.from((isUnnamed ? detectCharset(file, fallback)[0] : marked).decode(bytes));
}

/** Counts without keeping anything, and gives the bytes up to the last line that has content. */
function measured(bytes: Buffer, delimiter: string, limits: SheetLimits): Buffer {
  const separator = delimiter.charCodeAt(0);
  let end = bytes.length;
  while (end > 0 && (bytes[end - 1] === separator || bytes[end - 1] === 0x0a || bytes[end - 1] === 0x0d)) end--;
  let [lines, cells, isQuoted, previous] = [0, 0, false, separator];
  for (let index = 0; index < end; index++) {
    const byte = bytes[index] as number;
    if (byte === 0x22) isQuoted = !isQuoted && (previous === separator || previous === 0x22 || previous < 0x0e);
    else if (byte === separator && !isQuoted) cells++;
    else if (!isQuoted && (byte === 0x0d || (byte === 0x0a && previous !== 0x0d))) lines++;
    previous = byte;
  }
  checkSize(lines - HEAD_ROWS, cells + lines, limits);
  return bytes.subarray(0, end);
}

function sheetOf(file: Buffer, finder: HeaderFinder, limits: SheetLimits, parse: typeof Parse): Sheet {
  // Excel takes such a first line as an instruction, and does not show it.
  const [instruction = '', stated] = /^"?sep=(.)"?\r?\n/i.exec(file.toString('latin1', 0, 10)) ?? [];
  const bytes = file.subarray(instruction.length);
  const common = { record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true, relax_quotes: true };
  const candidates = (stated ? [stated] : DELIMITERS).map((delimiter) => {
    const head = parse(bytes.subarray(0, HEAD_BYTES), {
      ...common,
      delimiter,
      to: HEAD_ROWS,
      info: true,
      skip_records_with_error: true,
    }) as unknown as { record: string[]; info: { bytes: number } }[];
    const header = finder.find(head.map(({ record }) => record.map(unguarded)));
    const titles = header ? (head[header.index]?.record.slice(1) ?? []) : [];
    // Whoever types a space after each separator of the header does so in the rows too.
    const ltrim = delimiter !== '\t' && titles.length > 0 && titles.every((title) => title.startsWith(' '));
    return { delimiter, header, ltrim, start: header ? (head[header.index - 1]?.info.bytes ?? 0) : 0 };
  });
  const {
    delimiter,
    start,
    ltrim,
    header: found,
  } = candidates.reduce((best, next) => ((next.header?.matches ?? 0) > (best.header?.matches ?? 0) ? next : best));
  const header = finder.verify(found);
  try {
    // It starts at the header, because the parser makes an Error for each row that is not as long as the first.
    const rows = parse(measured(bytes.subarray(start), delimiter, limits), {
      ...common,
      delimiter,
      ltrim,
      from: 2,
      to: limits.maxRows + HEAD_ROWS + 3,
    });
    checkSize(rows.length - HEAD_ROWS, 0, limits);
    return { header, rows, dialect: { isText: true, mayGroupByPoint: delimiter === ';' } };
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal('file.quote', { row: header.index + 1 + Number((error as { records?: number }).records ?? 0) });
  }
}
