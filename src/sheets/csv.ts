import type { parse as Parse } from 'csv-parse';
import type { stringify as Stringify } from 'csv-stringify/sync';
import { BATCH_COST, BYTES_PER_VALUE } from '../base/import-job';
import { checkOptions, DefinitionError, is, within } from '../base/options';
import { peerError } from '../base/peers';
import { detectCharset } from '../body/charset';
import { detailsOf, type Format, uploadOf } from '../formats/format';
import { toUtf8 } from './csv/decode';
import { csvSheetIn } from './csv/read';
import { writeCsv, writeRejectedCsv } from './csv/write';
import { exportColumnsOf } from './export';
import { settingsFor } from './open';
import { isCompound, isZip, nameDownload, SHEET_OPTIONS, type SheetOptions, sheetLimitsOf } from './options';
import { SheetRows } from './sheet-rows';

/** Options of `csv`. */
export interface CsvOptions extends SheetOptions {
  /**
   * The charset of an imported file that is not UTF-8 and names no charset, such as `'GBK'`. Default: the Windows code
   * page of `region`. With neither option, such a file is refused.
   */
  charset?: string;
}

/** A cell and its delimiter are never shorter. */
const BYTES_PER_CELL = 2;

/** How PDF, RTF, PNG, JPEG and GIF files begin. A small one may have no run of zero bytes to give it away. */
const OTHER_FILES = /^(?:%PDF-|\{\\rtf|\x89PNG|\xff\xd8\xff|GIF8[79]a)/;

/**
 * Lets a route export or import its list as a CSV file. A client asks for the export with `?format=csv`, and gets UTF-8
 * with a byte-order mark. An import may have commas, semicolons or tabs between its cells. Install `csv-parse` and
 * `csv-stringify` to use it.
 *
 * @example
 * ```ts
 * app.get('/orders', route({ returns: [Order], formats: [csv({ filename: 'orders' })] }, () => orders));
 * ```
 */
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
        parse: require('csv-parse').parse as typeof Parse,
        stringify: require('csv-stringify/sync').stringify as typeof Stringify,
      };
    } catch (error) {
      throw peerError(error, 'csv-parse csv-stringify');
    }
  });
  const limits = sheetLimitsOf(options);

  return {
    name: 'csv',
    mediaType: 'text/csv; charset=utf-8',
    default: options.default,
    maxBytes: limits.maxBytes,
    detect: (bytes) =>
      !isZip(bytes) &&
      !OTHER_FILES.test(bytes.toString('latin1', 0, 8)) &&
      !/^\s*[{[]\s*["{]/.test(bytes.toString('latin1', 0, 20)) &&
      (isCompound(bytes) || !bytes.subarray(0, 1024).includes('\0\0\0')),
    async *write(batches, context) {
      const columns = await exportColumnsOf(detailsOf(context));
      nameDownload(context, options, '.csv');
      yield* writeCsv(columns, batches, stringify);
    },
    async read(bytes, context) {
      const settings = settingsFor(context, options, limits);
      const { job, region } = settings;
      const rowBytes = Math.min(bytes.length / BYTES_PER_CELL, limits.maxCells) * BYTES_PER_VALUE;
      await job.takeTurn(bytes.length * 2 + (job.holdsAll ? rowBytes : BATCH_COST));
      const text = await toUtf8(bytes, uploadOf(context), options.charset ?? region?.codePage);
      const sheet = await csvSheetIn(text, bytes.toString('hex', 0, 3) === 'efbbbf', settings, parse);
      return SheetRows.open({ ...sheet, write: (rejected) => writeRejectedCsv(rejected, sheet, stringify) }, settings);
    },
  };
}
