import type { AdviceContext } from '../advice/advice';
import { attachmentNamed } from '../base/disposition';
import { either, expecting, is } from '../base/options';
import { bytesIn, SIZE, type Size } from '../base/size';
import { detailsOf } from '../formats/format';
import { Refusal } from '../messages/refusal';
import { findRegion } from './regional/region';

/** Options of both `csv` and `xlsx`. */
export interface SheetOptions {
  /**
   * The name of the downloaded file, without its extension: text, a key of `messages`, or a function that gives it.
   * Default: `'export'`.
   */
  filename?: string | ((context: AdviceContext) => string);
  /** With `true`, a request that asks for no particular format gets this format instead of JSON. Default: `false`. */
  default?: boolean;
  /**
   * The region whose spelling imported files use: a tag such as `'de-DE'`, or a function that gives the tag for a
   * request. It decides how to read `03/04/2024`, `1,250` and a CSV file that is not UTF-8. Exports do not change.
   * Default: none, so such a cell is read as the rest of its column shows, or else refused.
   */
  region?: string | ((context: AdviceContext) => string | undefined);
  /** The largest file to import, in bytes or as text such as `'5mb'`. A larger file gets a 413. Default: 32 MiB. */
  maxBytes?: Size;
  /** The most rows that an imported file may have, not counting its header. Default: 200,000. */
  maxRows?: number;
  /** The most cells that an imported file may have. Default: 4,000,000. */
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
