import { checkOptions, is, within } from '../base/options';
import { peerError } from '../base/peers';
import { bytesIn, SIZE, type Size } from '../base/size';
import { detailsOf, type Format } from '../formats/format';
import { exportColumnsOf } from './export';
import { settingsFor } from './open';
import { isCompound, isZip, nameDownload, SHEET_OPTIONS, type SheetOptions, sheetLimitsOf } from './options';
import type { Sheet } from './sheet';
import { SheetRows } from './sheet-rows';
import { XLSX_TYPE } from './xlsx/parts';
import { sheetIn } from './xlsx/read';
import { writeWorkbook } from './xlsx/write';
import { writeRejectedWorkbook } from './xlsx/write-rejected';

/** Options of `xlsx`. */
export interface XlsxOptions extends SheetOptions {
  /**
   * With `true`, the exported columns of `@Dict` and enum fields get drop-down lists, as suits a template to fill in.
   * Default: `false`.
   */
  dropDowns?: boolean;
  /** The name of the sheet to import. Default: the visible sheet that has the most of the columns' titles. */
  sheet?: string;
  /**
   * The largest size that an imported workbook may have once unzipped, in bytes or as text such as `'50mb'`. Default:
   * 160 MiB.
   */
  maxUnpackedBytes?: Size;
}

/**
 * Lets a route export or import its list as an Excel workbook. A client asks for the export with `?format=xlsx`.
 * Install `yauzl` and `yazl` to use it.
 *
 * @example
 * ```ts
 * app.get('/orders', route({ returns: [Order], formats: [xlsx({ filename: 'orders' })] }, () => orders));
 * ```
 */
export function xlsx(options: XlsxOptions = {}): Format {
  const { yauzl, yazl } = within('xlsx()', () => {
    checkOptions(options, { ...SHEET_OPTIONS, dropDowns: is.boolean, sheet: is.name, maxUnpackedBytes: SIZE });
    try {
      return { yauzl: require('yauzl') as typeof import('yauzl'), yazl: require('yazl') as typeof import('yazl') };
    } catch (error) {
      throw peerError(error, 'yauzl yazl');
    }
  });
  const limits = sheetLimitsOf(options);
  const maxUnpackedBytes = bytesIn(options.maxUnpackedBytes ?? '160mb');

  return {
    name: 'xlsx',
    mediaType: XLSX_TYPE,
    default: options.default,
    maxBytes: limits.maxBytes,
    detect: (bytes) => isZip(bytes) || isCompound(bytes),
    async *write(batches, context) {
      const details = detailsOf(context);
      const columns = await exportColumnsOf(details);
      nameDownload(context, options, '.xlsx');
      yield* writeWorkbook(new yazl.ZipFile(), columns, batches, options.dropDowns ?? false);
    },
    async read(bytes, context) {
      const settings = { ...settingsFor(context, options, limits), maxUnpackedBytes, sheet: options.sheet };
      const sheet = await sheetIn(bytes, settings, yauzl);
      const write: Sheet['write'] = (rejected) => writeRejectedWorkbook(new yazl.ZipFile(), sheet.name, rejected);
      return SheetRows.open({ ...sheet, write }, settings);
    },
  };
}
