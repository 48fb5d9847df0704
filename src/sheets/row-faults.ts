import { Refusal } from '../messages/refusal';
import { isBlankCell, type SheetRow } from './cells';
import type { Header } from './header';
import type { Sheet } from './sheet';

/** Makes the test for a row that has nothing in the columns that are read. */
export function emptinessUnder({ columns }: Header): (row: SheetRow) => boolean {
  const indexes = columns.flatMap((column, index) => (column ? index : []));
  return ({ cells }) => indexes.every((index) => isBlankCell(cells[index]));
}

/** Judges a sheet's rows as wholes. */
export class RowJudge {
  private readonly isEmpty: (row: SheetRow) => boolean;
  private readonly isText: boolean;
  /** The columns that are read, and their titles. */
  private readonly indexes: readonly number[];
  private readonly known: ReadonlySet<string | undefined>;
  /** The index from which on a row must have no text. */
  private readonly end: number;

  constructor(private readonly sheet: Sheet) {
    const { header, dialect } = sheet;
    const { titles, reasonsAt } = header;
    this.isEmpty = emptinessUnder(header);
    this.indexes = header.columns.flatMap((column, index) => (column ? index : []));
    this.known = new Set(this.indexes.map((index) => titles[index]));
    this.isText = dialect.delimiter !== undefined;
    // A row that was too long has pushed its reasons to the right, and a spreadsheet that saves it pads the header.
    const endsInReasons = reasonsAt !== undefined && titles.slice(reasonsAt + 1).every((title) => title === '');
    this.end = endsInReasons ? reasonsAt + 1 : this.isText ? titles.length : Number.POSITIVE_INFINITY;
  }

  /** Whether a row holds no data. */
  isBlank(row: SheetRow): boolean {
    return this.isEmpty(row) ? !this.overflows(row) && !this.isUnsplit(row) : this.repeatsHeader(row);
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

  /** A printed report has the header on each page. Under one in another order, every row would be misread. */
  private repeatsHeader({ cells, number }: SheetRow): boolean {
    const { titles, columns } = this.sheet.header;
    const textAt = (index: number) => (typeof cells[index] === 'string' ? cells[index].trim() : '');
    if (this.known.size < 2 || !this.indexes.every((index) => this.known.has(textAt(index)))) return false;
    if (new Set(this.indexes.map(textAt)).size < this.known.size) return false;
    if (columns.every((column, index) => !column || textAt(index) === titles[index])) return true;
    throw new Refusal('column.again', { row: number });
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
