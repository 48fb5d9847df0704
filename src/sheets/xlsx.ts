import { checkOptions, given, is, within } from '../base/options';
import { detailsOf, type Format } from '../formats/format';
import { columnsOf } from './columns';
import { exportColumnsOf } from './export';
import { HeaderFinder } from './header';
import { readSheet } from './import';
import { isCompound, isZip, nameDownload, peerError, SHEET_LIMITS, SHEET_OPTIONS, type SheetOptions } from './options';
import { type Libraries, sheetIn } from './xlsx/read';
import { writeWorkbook } from './xlsx/write';

/** Options of `xlsx`. */
export interface XlsxOptions extends SheetOptions {
  /** Give the columns of dictionaries and enums a drop-down, for a template. */
  dropDowns?: boolean;
  /** The most that a workbook which is read may unpack to. Default: 160 MiB. */
  maxUnpackedBytes?: number;
}

/** An Excel workbook. */
export function xlsx(options: XlsxOptions = {}): Format {
  const libraries = within('xlsx()', (): Libraries => {
    checkOptions(options, { ...SHEET_OPTIONS, dropDowns: is.boolean, maxUnpackedBytes: is.positive });
    try {
      return { reader: require('read-excel-file/universal'), yauzl: require('yauzl'), yazl: require('yazl') };
    } catch (error) {
      throw peerError(error, 'read-excel-file yauzl yazl');
    }
  });
  const limits = { ...SHEET_LIMITS, maxUnpackedBytes: 160 * 1024 * 1024, ...given(options) };

  return {
    name: 'xlsx',
    mediaType: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    default: options.default,
    maxBytes: limits.maxBytes,
    detect: (bytes) => isZip(bytes) || isCompound(bytes),
    async *write(batches, context) {
      const details = detailsOf(context);
      const columns = await exportColumnsOf(details);
      nameDownload(context, options, '.xlsx');
      yield* writeWorkbook(new libraries.yazl.ZipFile(), columns, batches, options.dropDowns ?? false);
    },
    async read(bytes, context) {
      const details = detailsOf(context);
      const finder = new HeaderFinder(columnsOf(details, 'input'), details.caller);
      return readSheet(await sheetIn(bytes, finder, limits, libraries), details.caller, limits);
    },
  };
}
