import { BATCH_CHARACTERS, BATCH_ROWS, type ImportJob } from '../base/import-job';
import { shorten } from '../base/text';
import type { Fields } from '../base/values';
import { type Place, type RejectedRow, type RowBatch, RowFile, type SentRow } from '../imports/row-file';
import type { CallerContext } from '../mapper/caller';
import type { MessageKey } from '../messages/en';
import { Refusal } from '../messages/refusal';
import { AdvisedRows } from './advised-rows';
import { isBlankCell, lettersOf, type SheetRow, textOfCell } from './cells';
import { type Survey, surveyOf } from './column-survey';
import type { SheetColumn } from './columns';
import { dataRowsOf } from './data-rows';
import type { HeaderFinder } from './header';
import { resolveLookups } from './lookups';
import type { SheetLimits } from './options';
import type { Evidence, Spelling } from './regional/context';
import type { Region } from './regional/region';
import { spellingOf } from './regional/spelling';
import { RejectedLayout } from './rejected';
import { RowJudge } from './row-faults';
import { RowTemplates } from './row-templates';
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
}

/** Thrown by a cell that cannot be read until all the rows have been surveyed. Few files have one, and only those pay. */
const UNSURVEYED = Symbol('unsurveyed');

/** A sheet's rows as plain objects. A cell that cannot be read holds its Refusal, which binding then reports. */
export class SheetRows extends RowFile {
  override readonly isSheet = true;
  override readonly sheetName: string | undefined;
  override readonly ignoredColumns: readonly string[];
  private readonly judge: RowJudge;
  private readonly layout: RejectedLayout;
  private readonly advised = new AdvisedRows();
  private readonly templates: RowTemplates;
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
    this.templates = new RowTemplates(header.columns.flatMap((column) => column?.member.name ?? []));
    this.judge = new RowJudge(sheet);
    this.layout = new RejectedLayout(sheet);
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

  override afterHooks(rows: readonly unknown[]): Promise<void> {
    return this.advised.finish(rows, () => this.settings.job.giveWay());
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
    const { dialect, header } = this.sheet;
    return {
      ...(await valueReader(column, dialect, caller)),
      column,
      index,
      name: column.member.name,
      spelling: spellingOf(column, { caller, region, dialect, isMended: header.reasonsAt !== undefined }),
      evidence: () => this.surveyed().evidence[index] as Evidence,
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
      rows = found.map(
        (row) => this.judge.faultOf(row, () => this.surveyed().leastCells) ?? this.objectOf(row, isAdvised),
      );
    } catch (error) {
      if (error !== UNSURVEYED) throw error;
      await this.takeSurvey();
      return this.batchOf(found, isAdvised);
    }
    const objects = rows.filter((row): row is Fields => !(row instanceof Refusal));
    await Promise.all(this.readers.map(({ column }) => resolveLookups(column, objects, caller)));
    if (isAdvised) this.showRefused(rows, found);
    const sent = found.map((row, at): SentRow => {
      const fault = rows[at];
      return { number: row.number, pack: packer(this.layout, row, fault instanceof Refusal ? fault.key : undefined) };
    });
    return { rows, sent };
  }

  /** Puts each refused cell's text in the place of its Refusal, for the hooks. */
  private showRefused(rows: readonly (Fields | Refusal)[], found: readonly SheetRow[]): void {
    for (const [at, row] of rows.entries()) {
      if (row instanceof Refusal) continue;
      this.advised.add(row);
      for (const { name, index } of this.readers) {
        const value = row[name];
        if (value instanceof Refusal) this.advised.refuse(row, name, textOfCell(found[at]?.cells[index]), value);
      }
    }
  }

  private objectOf({ cells }: SheetRow, isAdvised: boolean): Fields {
    const advised = isAdvised ? this.advised : undefined;
    return this.templates.objectOf(this.readers.map((reader) => valueIn(cells, reader, advised)));
  }
}

function valueIn(cells: SheetRow['cells'], reader: Reader, advised: AdvisedRows | undefined): unknown {
  const cell = cells[reader.index];
  if (isBlankCell(cell)) return undefined;
  try {
    return typeof cell === 'string' ? ofText(reader, cell, cells, advised) : reader.read(cell);
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    return refusal;
  }
}

/** Made here, it keeps one row alive and not its whole batch. */
function packer(layout: RejectedLayout, row: SheetRow, fault: MessageKey | undefined): () => unknown {
  return () => layout.pack(row, fault);
}

/** `advised` is given if hooks are going to see the row. */
function ofText(reader: Reader, cell: string, cells: SheetRow['cells'], advised: AdvisedRows | undefined): unknown {
  const typed = reader.textOf(cell);
  if (typed === '') return undefined;
  if (!reader.spelling) return reader.read(typed);
  try {
    const keepAs = (kept: string) => void cells.splice(reader.index, 1, kept);
    const text = reader.spelling.read(typed, { evidence: reader.evidence, keepAs });
    if (text === typed) return reader.read(text);
    reader.checkRespelt(text, typed);
    return advised ? advised.defer(reader.name, typed, reader.read(text)) : reader.read(text);
  } catch (refusal) {
    if (!advised || !(refusal instanceof Refusal)) throw refusal;
    return advised.defer(reader.name, typed, refusal);
  }
}
