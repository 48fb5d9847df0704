import { BATCH_CHARACTERS, BATCH_ROWS, type ImportJob } from '../base/import-job';
import { shorten } from '../base/text';
import { type Fields, isObject } from '../base/values';
import { type Place, type RejectedRow, type RowBatch, RowFile, type SentRow } from '../imports/row-file';
import type { CallerContext } from '../mapper/caller';
import { Refusal } from '../messages/refusal';
import { isBlankCell, lettersOf, type SheetRow } from './cells';
import { type Survey, surveyOf } from './column-survey';
import type { SheetColumn } from './columns';
import { dataRowsOf, overflows } from './data-rows';
import type { HeaderFinder } from './header';
import { resolveLookups } from './lookups';
import type { SheetLimits } from './options';
import type { Region } from './regional/region';
import { type Evidence, Settled, type Spelling, spellingOf } from './regional/spelling';
import { RejectedLayout } from './rejected';
import type { Sheet } from './sheet';
import { type ValueReader, valueReader } from './values';

export interface SheetSettings {
  readonly caller: CallerContext;
  readonly job: ImportJob;
  readonly finder: HeaderFinder;
  readonly limits: SheetLimits;
  readonly region: Region | undefined;
}

interface Reader extends ValueReader {
  readonly column: SheetColumn;
  readonly index: number;
  readonly name: string;
  readonly spelling: Spelling | undefined;
  evidence(): Evidence;
  /** What each text that the hooks have been shown as it was typed means. */
  readonly meanings: Map<string, unknown>;
}

/** Thrown by a cell that cannot be read until all the rows have been surveyed. Few files have one, and only those pay. */
const UNSURVEYED = Symbol('unsurveyed');

/** A sheet's rows as plain objects. A cell that cannot be read holds its Refusal, which binding then reports. */
export class SheetRows extends RowFile {
  override readonly isSheet = true;
  override readonly sheetName: string | undefined;
  override readonly ignoredColumns: readonly string[];
  private readonly reasonsAt: number;
  private readonly layout: RejectedLayout;
  private readers: readonly Reader[] = [];
  private survey: Survey | undefined;

  private constructor(
    private readonly sheet: Sheet,
    private readonly settings: SheetSettings,
  ) {
    super();
    const { header } = sheet;
    this.sheetName = sheet.name;
    this.ignoredColumns = settings.finder.ignoredIn(header).map((index) => shorten(header.titles[index] as string));
    this.reasonsAt = settings.finder.reasonsIn(header);
    this.layout = new RejectedLayout(sheet, this.reasonsAt);
  }

  static async open(sheet: Sheet, settings: SheetSettings): Promise<SheetRows> {
    const rows = new SheetRows(sheet, settings);
    rows.readers = await Promise.all(
      sheet.header.columns.flatMap((column, index) => (column ? rows.readerOf(column, index) : [])),
    );
    // A handler must not have stored half of a file that is then refused.
    if (sheet.isDoubtful) await rows.takeSurvey();
    return rows;
  }

  async *batches(isAdvised: boolean): AsyncGenerator<RowBatch> {
    let batch: SheetRow[] = [];
    let length = 0;
    for await (const rows of dataRowsOf(this.sheet, this.settings.limits))
      for (const row of rows) {
        batch.push(row);
        for (const cell of row.cells) length += typeof cell === 'string' ? cell.length : 1;
        if (batch.length < BATCH_ROWS && length < BATCH_CHARACTERS) continue;
        yield await this.batchOf(batch, isAdvised);
        [batch, length] = [[], 0];
      }
    if (batch.length > 0) yield await this.batchOf(batch, isAdvised);
  }

  /** A hook may itself turn `1.250,50` into a number, so it is given the text as typed. What it has left so is read now. */
  override async afterHooks(rows: readonly unknown[]): Promise<void> {
    for (const { name, meanings } of this.readers) {
      if (meanings.size === 0) continue;
      await this.settings.job.giveWay();
      for (const row of rows)
        if (isObject(row) && meanings.has(row[name] as string)) row[name] = meanings.get(row[name] as string);
      meanings.clear();
    }
  }

  override locate(row: number | undefined, name: unknown): Place {
    const { index = -1 } = this.readers.find((reader) => reader.name === name) ?? {};
    if (row === undefined) return {};
    return index === -1 ? { row } : { row, column: this.sheet.header.titles[index], cell: lettersOf(index) + row };
  }

  fileOf(rejected: AsyncIterable<readonly RejectedRow[]>): Promise<File> {
    return this.sheet.write(this.layout.of(rejected, this.settings.caller.say('column.reasons', {})));
  }

  private async readerOf(column: SheetColumn, index: number): Promise<Reader> {
    const { caller, region } = this.settings;
    const { dialect } = this.sheet;
    return {
      ...(await valueReader(column, dialect, caller)),
      column,
      index,
      name: column.member.name,
      spelling: spellingOf(column, { caller, region, dialect, isMended: this.reasonsAt !== -1 }),
      evidence: () => this.surveyed().evidence[index] as Evidence,
      meanings: new Map(),
    };
  }

  private surveyed(): Survey {
    if (!this.survey) throw UNSURVEYED;
    return this.survey;
  }

  private async takeSurvey(): Promise<void> {
    const spellings: (Spelling | undefined)[] = [];
    for (const { index, spelling } of this.readers) spellings[index] = spelling;
    this.survey = await surveyOf(dataRowsOf(this.sheet, this.settings.limits), spellings, this.sheet.dialect);
  }

  private async batchOf(found: readonly SheetRow[], isAdvised: boolean): Promise<RowBatch> {
    const { caller, job } = this.settings;
    await job.giveWay();
    let rows: (Fields | Refusal)[];
    try {
      rows = found.map((row) => this.faultOf(row) ?? this.objectOf(row, isAdvised));
    } catch (error) {
      if (error !== UNSURVEYED) throw error;
      await this.takeSurvey();
      return this.batchOf(found, isAdvised);
    }
    const objects = rows.filter((row): row is Fields => !(row instanceof Refusal));
    await Promise.all(this.readers.map(({ column }) => resolveLookups(column, objects, caller)));
    const sent = found.map((row, at): SentRow => {
      const isTooLong = rows[at] instanceof Refusal && row.sumAt === undefined;
      return { number: row.number, pack: packer(this.layout, row, isTooLong) };
    });
    return { rows, sent };
  }

  private faultOf(row: SheetRow): Refusal | undefined {
    const { header, dialect } = this.sheet;
    if (row.sumAt !== undefined) return new Refusal('cell.total', { row: row.number });
    // An unquoted separator has moved the cells after it. Blank ones at the end are harmless only if every row has them.
    const isLonger = dialect.delimiter !== undefined && row.cells.length > header.columns.length;
    const isMoved = isLonger && (overflows(row, this.sheet) || row.cells.length > this.surveyed().leastCells);
    return isMoved ? new Refusal('file.ragged', { row: row.number }) : undefined;
  }

  private objectOf({ cells }: SheetRow, isAdvised: boolean): Fields {
    const object: Fields = {};
    for (const reader of this.readers) {
      const cell = cells[reader.index];
      if (isBlankCell(cell)) continue;
      try {
        object[reader.name] = typeof cell === 'string' ? ofText(reader, cell, cells, isAdvised) : reader.read(cell);
      } catch (refusal) {
        if (!(refusal instanceof Refusal)) throw refusal;
        object[reader.name] = refusal;
      }
    }
    return object;
  }
}

/** Made here, it keeps one row alive and not its whole batch. */
function packer(layout: RejectedLayout, row: SheetRow, isTooLong: boolean): () => unknown {
  return () => layout.pack(row, isTooLong);
}

function ofText(reader: Reader, cell: string, cells: SheetRow['cells'], isAdvised: boolean): unknown {
  const typed = reader.textOf(cell);
  if (typed === '') return undefined;
  if (!reader.spelling) return reader.read(typed);
  let meaning: unknown;
  try {
    const read = reader.spelling.read(typed, reader.evidence);
    if (read instanceof Settled) cells[reader.index] = read.alone;
    const text = read instanceof Settled ? read.value : read;
    if (text !== typed) reader.checkRespelt(text, typed);
    meaning = reader.read(text);
    if (!isAdvised || text === typed) return meaning;
  } catch (refusal) {
    if (!isAdvised || !(refusal instanceof Refusal)) throw refusal;
    meaning = refusal;
  }
  reader.meanings.set(typed, meaning);
  return typed;
}
