import type { AdviceContext } from '../advice/advice';
import { attachmentNamed } from '../base/disposition';
import { either, expecting, is } from '../base/options';
import { bytesIn, SIZE, type Size } from '../base/size';
import { detailsOf } from '../formats/format';
import { Refusal } from '../messages/refusal';
import { findRegion } from './regional/region';

/** Options of both `csv` and `xlsx`. */
export interface SheetOptions {
  /** The download's name: text, a key of `messages` or a function. The extension is added. Default: `'export'`. */
  filename?: string | ((context: AdviceContext) => string);
  /** Answer with it when a request asks for no particular format. */
  default?: boolean;
  /**
   * Where imported files are typed: a tag such as `'de-DE'`, or a function that gives the request's. It settles dates such as
   * `03/04/2024`, numbers such as `1,250`, and the code page of a CSV file that is not UTF-8. Exports do not change.
   */
  region?: string | ((context: AdviceContext) => string | undefined);
  /** The largest file that it reads, in bytes or as `'5mb'`. Default: 32 MiB. */
  maxBytes?: Size;
  /** The most rows that it reads, besides titles. Default: 200,000. */
  maxRows?: number;
  /** The most cells that it reads. Default: 4,000,000. */
  maxCells?: number;
}

export const SHEET_OPTIONS = {
  filename: either(is.name, is.function),
  default: is.boolean,
  region: either(
    expecting("a known tag such as 'de-DE'", (tag) => typeof tag === 'string' && findRegion(tag) !== undefined),
    is.function,
  ),
  maxBytes: SIZE,
  maxRows: is.positive,
  maxCells: is.positive,
};

const SHEET_LIMITS = { maxBytes: 32 * 1024 * 1024, maxRows: 200_000, maxCells: 4_000_000 };

export type SheetLimits = typeof SHEET_LIMITS;

export function sheetLimitsOf({
  maxBytes = SHEET_LIMITS.maxBytes,
  maxRows = SHEET_LIMITS.maxRows,
  maxCells = SHEET_LIMITS.maxCells,
}: SheetOptions): SheetLimits {
  return { maxBytes: bytesIn(maxBytes), maxRows, maxCells };
}

/** The header is looked for in this many rows. */
export const HEAD_ROWS = 50;

export function checkSize(rows: number, cells: number, { maxRows, maxCells }: SheetLimits): void {
  if (rows > maxRows) throw new Refusal('limit.maxRows', { limit: maxRows }, 413);
  if (cells > maxCells) throw new Refusal('limit.maxCells', { limit: maxCells }, 413);
}

export function nameDownload(context: AdviceContext, { filename = 'export' }: SheetOptions, extension: string): void {
  const given = typeof filename === 'function' ? filename(context) : filename;
  const name = (detailsOf(context).caller.custom(given) ?? given).replace(/[\p{Cc}\p{Cs}\\/:*?"<>|]/gu, '_');
  const full = name.toLowerCase().endsWith(extension) ? name : name + extension;
  context.res.set('Content-Disposition', attachmentNamed(full));
}

export const isZip = (bytes: Buffer) => bytes.toString('latin1', 0, 4) === 'PK\x03\x04';

/** An old .xls and a workbook with a password are both such compound files. */
export const isCompound = (bytes: Buffer) => bytes.toString('hex', 0, 4) === 'd0cf11e0';

export function refuseCompound(bytes: Buffer): void {
  if (isCompound(bytes))
    throw new Refusal(bytes.includes('EncryptedPackage', 0, 'utf16le') ? 'file.locked' : 'file.xls', {}, 415);
}
