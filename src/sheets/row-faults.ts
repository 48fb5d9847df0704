import { Refusal } from '../messages/refusal';
import { type FoundCell, isBlankCell, type SheetRow } from './cells';
import type { Header } from './find-header';
import type { Sheet } from './sheet';

/** Makes the test for a row that has nothing in the columns that are read. */
export function emptinessUnder({ columns }: Header): (row: SheetRow) => boolean {
  const indexes = columns.flatMap((column, index) => (column ? index : []));
  return ({ cells }) => indexes.every((index) => isBlankCell(cells[index]));
}

const textIn = (cell: FoundCell | undefined) => (typeof cell === 'string' ? cell.trim() : '');

/** Judges a sheet's rows as wholes. */
export class RowJudge {
  private readonly isEmpty: (row: SheetRow) => boolean;
  private readonly isText: boolean;
  /** The texts in the header, and those of them that stand over a column that is read. */
  private readonly inHeader: ReadonlySet<string>;
  private readonly known: ReadonlySet<string>;
  /** The index from which on a row must have no text. */
  private readonly end: number;

  constructor(private readonly sheet: Sheet) {
    const { header, dialect } = sheet;
    const { titles, reasonsAt } = header;
    this.isEmpty = emptinessUnder(header);
    this.inHeader = new Set(header.lines.flat().filter(Boolean));
    this.known = new Set(header.lines.flatMap((line) => line.filter((text, index) => text && header.columns[index])));
    this.isText = dialect.delimiter !== undefined;
    // A row that was too long has pushed its reasons to the right, and a spreadsheet that saves it pads the header.
    const endsInReasons = reasonsAt !== undefined && titles.slice(reasonsAt + 1).every((title) => title === '');
    this.end = endsInReasons ? reasonsAt + 1 : this.isText ? titles.length : Number.POSITIVE_INFINITY;
  }

  /** A printed report has the header on each page, and that counts as blank. */
  sortOf(row: SheetRow): 'blank' | 'data' | 'other header' {
    if (this.isEmpty(row)) return this.overflows(row) || this.isUnsplit(row) ? 'data' : 'blank';
    if (!this.hasTitles(row)) return 'data';
    return this.repeatsHeader(row) ? 'blank' : 'other header';
  }

  /** Whether a row holds nothing but sums of columns that have a title, other formulas and one label. */
  isTotals({ cells, sums, formulas }: SheetRow): boolean {
    const { titles, columns } = this.sheet.header;
    if (!sums?.some((index) => titles[index])) return false;
    const computed = new Set(formulas);
    // A label that is merged across columns is in each of them.
    return (
      new Set(cells.filter((cell, index) => columns[index] && !isBlankCell(cell) && !computed.has(index))).size <= 1
    );
  }

  /** `leastCells` gives the length of the file's shortest row. */
  faultOf(row: SheetRow, leastCells: () => number): Refusal | undefined {
    const { cells, number } = row;
    if (this.isTotals(row) || row.sums?.some((index) => this.sheet.header.columns[index]))
      return new Refusal('cell.total', { row: number });
    // An unquoted separator has moved the cells after it. Blank ones at the end are harmless only if every row has them.
    const isLonger = this.isText && cells.length > this.sheet.header.titles.length;
    if (this.overflows(row) || (isLonger && cells.length > leastCells()))
      return new Refusal('file.ragged', { row: number });
    return this.isUnsplit(row) ? new Refusal('file.unsplit', { row: number }) : undefined;
  }

  /** Whether two of the titles that are read stand in a row before its other cells outnumber them. */
  private hasTitles({ cells }: SheetRow): boolean {
    let [titles, others, first] = [0, 0, ''];
    for (let index = 0; index < cells.length && titles < 2 && others <= titles + 1; index++) {
      const text = textIn(cells[index]);
      if (this.known.has(text) && text !== first) [titles, first] = [titles + 1, text];
      else if (!isBlankCell(cells[index]) && !this.inHeader.has(text)) others++;
    }
    return titles >= 2;
  }

  private repeatsHeader({ cells }: SheetRow): boolean {
    const { lines, columns } = this.sheet.header;
    const textAt = (index: number) => textIn(cells[index]);
    // A merged title is in each cell that it covers, where the header's own row has it in one.
    const fits = (line: readonly string[], index: number) =>
      line[index]
        ? textAt(index) === line[index]
        : isBlankCell(cells[index]) || (lines.length > 1 && this.inHeader.has(textAt(index)));
    const indexes = Array.from({ length: Math.max(cells.length, columns.length) }, (_, index) => index);
    return lines.some((line) => indexes.every((index) => fits(line, index)));
  }

  private overflows({ cells }: SheetRow): boolean {
    return cells.length > this.end && !cells.slice(this.end).every(isBlankCell);
  }

  /** A line with another delimiter lands whole in the first column. If that is not read, the row would pass for blank. */
  private isUnsplit(row: SheetRow): boolean {
    const { columns, matches } = this.sheet.header;
    const [first] = row.cells;
    if (!this.isText || columns[0] || typeof first !== 'string' || !this.isEmpty(row)) return false;
    return [',', ';', '\t'].some((delimiter) => first.split(delimiter, matches + 1).length > matches);
  }
}
