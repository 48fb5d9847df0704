import { BATCH_COST, BYTES_PER_VALUE } from '../../base/import-job';
import { quote, shorten } from '../../base/text';
import { Refusal } from '../../messages/refusal';
import type { SheetRow } from '../cells';
import { type Header, type HeadRow, headRowOf } from '../find-header';
import { checkSize, HEAD_ROWS, isZip, refuseCompound } from '../options';
import { emptinessUnder } from '../row-faults';
import type { Sheet } from '../sheet';
import type { SheetSettings } from '../sheet-rows';
import { Archive, damaged } from './archive';
import { MergeFiller, Merges } from './merges';
import { outlineOf } from './outline';
import { type Book, type SheetPart, Workbook } from './workbook';
import { rowsIn } from './worksheet';

export interface WorkbookSettings extends SheetSettings {
  readonly maxUnpackedBytes: number;
  /** The name of the sheet to read. */
  readonly sheet: string | undefined;
}

/** The XML of a cell is seldom shorter. */
const BYTES_PER_CELL = 20;

interface Candidate extends SheetPart {
  readonly header: Header | undefined;
}

/** The sheet of a workbook that has the columns. */
export async function sheetIn(
  bytes: Buffer,
  settings: WorkbookSettings,
  yauzl: typeof import('yauzl'),
): Promise<Omit<Sheet, 'write'> & { name: string }> {
  const { job, limits, maxUnpackedBytes } = settings;
  refuseCompound(bytes);
  if (!isZip(bytes)) throw damaged();
  const workbook = await Workbook.open(await Archive.open(bytes, yauzl, maxUnpackedBytes), () => job.giveWay());
  const parts = partsToTry(workbook.sheets, settings.sheet);
  const largest = parts.reduce((most, { path }) => Math.max(most, workbook.archive.reserve(path)), 0);
  const rowBytes = Math.min(largest / BYTES_PER_CELL, limits.maxCells) * BYTES_PER_VALUE + largest;
  await job.takeTurn(bytes.length + workbook.stringBytes + (job.holdsAll ? rowBytes : BATCH_COST));

  const reader = new SheetReader(workbook, await workbook.load(job.holdsAll), settings);
  const chosen = await reader.choose(parts);
  const header = settings.finder.verify(chosen?.header);
  const { name, path } = chosen as Candidate;
  const { merges, lastRow, width } = await outlineOf(workbook.textsOf(path), limits);
  const rows = lastRow ?? largest / BYTES_PER_CELL;
  return {
    name,
    header,
    dialect: {},
    isDoubtful: rows > limits.maxRows + header.number || rows * Math.max(width, header.titles.length) > limits.maxCells,
    rows: () => reader.rowsBelow(header, path, merges),
  };
}

function partsToTry(sheets: readonly SheetPart[], name: string | undefined): SheetPart[] {
  const visible = sheets.filter(({ isHidden }) => !isHidden);
  if (name === undefined) return visible;
  // A spreadsheet takes names that differ only in case for the same.
  const folded = (text: string) => text.trim().normalize().toLowerCase();
  const named =
    sheets.find((sheet) => sheet.name === name) ?? sheets.find((sheet) => folded(sheet.name) === folded(name));
  if (!named) throw new Refusal('file.sheet', { name: quote(name), choices: namesOf(visible) });
  return [named];
}

function namesOf(sheets: readonly SheetPart[]): string {
  return shorten(sheets.map(({ name }) => name).join(', '), 300);
}

class SheetReader {
  private headCells = 0;

  constructor(
    private readonly workbook: Workbook,
    private readonly book: Book,
    private readonly settings: WorkbookSettings,
  ) {}

  /** The sheet with the most titles. Of several, only a first one that is followed by empty copies is read. */
  async choose(parts: readonly SheetPart[]): Promise<Candidate | undefined> {
    let best: Candidate[] = [];
    for (const part of parts) {
      const header = await this.settings.finder.find(await this.headOf(part.path));
      const most = best[0]?.header?.matches ?? 0;
      if (header && header.matches > most) best = [];
      if (header && header.matches >= most) best.push({ ...part, header });
    }
    for (const rival of best.slice(1)) {
      if (!(await this.hasRows(rival))) continue;
      // An export that went on in a further sheet is too long, and to be told to keep one sheet would not help.
      const { path, header } = best[0] as Candidate;
      const { lastRow = 0 } = await outlineOf(this.workbook.textsOf(path), this.settings.limits);
      if (lastRow > this.settings.limits.maxRows) for await (const _ of this.rowsBelow(header as Header, path));
      throw new Refusal('file.sheets', { choices: namesOf(best) });
    }
    return best[0];
  }

  /** The limits count the rectangle up to the last cell that holds something. */
  async *rowsBelow(header: Header, path: string, merges = new Merges()): AsyncGenerator<SheetRow[]> {
    const { limits } = this.settings;
    const filler = new MergeFiller(merges, header, limits.maxCells);
    // The column that we add to rejected rows does not count, lest it take them past the limit.
    const added = Number(header.reasonsAt !== undefined);
    let width = 0;
    for await (const found of this.rowsOf(path)) {
      const rows = found.filter(({ number }) => number > header.number);
      for (const row of found) {
        width = Math.max(width, row.cells.length - added);
        checkSize(row.number - HEAD_ROWS, row.number * width, limits);
      }
      if (merges.count > 0) for (const row of rows) filler.fill(row);
      yield rows;
    }
  }

  /** The chosen sheet is held against its checksum when its outline is taken. */
  private rowsOf(path: string): AsyncIterable<SheetRow[]> {
    return rowsIn(this.workbook.textsOf(path, false), this.book, this.settings.maxUnpackedBytes);
  }

  private async headOf(path: string): Promise<HeadRow[]> {
    const head: HeadRow[] = [];
    for await (const rows of this.rowsOf(path))
      for (const row of rows) {
        if (row.number > HEAD_ROWS) return head;
        // Each row may have one more cell, for the reasons why it was rejected.
        this.headCells += row.cells.length - 1;
        checkSize(0, this.headCells, this.settings.limits);
        head.push(headRowOf(row));
      }
    return head;
  }

  private async hasRows({ header, path }: Candidate): Promise<boolean> {
    const isEmpty = emptinessUnder(header as Header);
    for await (const rows of this.rowsBelow(header as Header, path)) if (!rows.every(isEmpty)) return true;
    return false;
  }
}
