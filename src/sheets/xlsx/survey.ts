import { Refusal } from '../../messages/refusal';
import { lettersOf } from '../cells';
import { checkSize, HEAD_ROWS, type SheetLimits } from '../options';

/** What the sheets of one workbook have taken of the limits so far. */
export interface Tally {
  cells: number;
  /** Those that the reader makes, even if they have no value. */
  rows: number;
}

const TAG = /<([^\s<>:/]+:)?(row|c|f|v|is)(?=[\s/>])([^<>]*)>|<\/(?:[^\s<>:/]+:)?row\s*>/g;
/** A cell's attributes as spreadsheets write them. */
const USUAL = /^ r="([A-Z]{1,3})\d+"(?: s="(\d+)")?(?: t="(\w+)")?\/?$/;
const ATTRIBUTES = {
  r: /\sr\s*=\s*["']([A-Z]{0,3})(\d{1,7})["']/,
  s: /\ss\s*=\s*["'](\d+)["']/,
  t: /\st\s*=\s*["'](\w+)["']/,
};
/** A tag that is cut off by the end of a chunk waits for the next one, but not without end. */
const LONGEST_TAG = 1024 * 1024;

export const keyOf = (row: number, column: number) => row * 32_768 + column;

/**
 * Passes over a worksheet's XML before the reader does. The reader fills the whole rectangle up to the last cell, so that is
 * measured here, and each cell's address is written anew as it was measured. What the reader would drop or blur is noted.
 */
export class SheetSurvey {
  /** Error values, and formulas that were never calculated. The reader takes both for empty cells. */
  readonly faults = new Map<number, Refusal>();
  /** Fractions that may be times of day, which the reader rounds down. */
  readonly fractions = new Map<number, number>();
  private rest = '';
  private row = 0;
  private column = 0;
  private lastOpened = 0;
  private lastRow = 0;
  private lastColumn = 0;
  private isRowOpen = false;
  private isStyled = false;
  private type = '';
  private awaitsResult = false;

  constructor(
    private readonly tally: Tally,
    private readonly limits: SheetLimits,
  ) {}

  /** Takes the next bytes, or none at the end, and gives what is ready for the reader. */
  pass(chunk: Buffer | undefined): Buffer {
    const text = this.rest + (chunk?.toString('latin1') ?? '');
    const end = chunk ? Math.max(0, text.lastIndexOf('<')) : text.length;
    this.rest = text.slice(end);
    if (this.rest.length > LONGEST_TAG) throw new Refusal('file.damaged');
    const ready = text
      .slice(0, end)
      .replace(TAG, (tag, prefix = '', name: string | undefined, attributes: string, at: number) => {
        if (name === 'c') return this.openCell(prefix, attributes);
        if (name === undefined) return this.closeRow();
        if (name === 'row') return this.openRow(attributes);
        const start = at + tag.length;
        if (name === 'f') this.awaitsResult = this.type !== 'str';
        else if (!attributes.endsWith('/'))
          this.noteValue(name === 'v' ? text.slice(start, text.indexOf('<', start)) : 'text');
        return tag;
      });
    return Buffer.from(ready, 'latin1');
  }

  private openRow(attributes: string): string {
    this.row = Number(ATTRIBUTES.r.exec(attributes)?.[2] ?? this.row + 1);
    this.column = 0;
    if (this.row > 1_048_576) throw new Refusal('file.damaged');
    return '';
  }

  private closeRow(): string {
    this.closeCell();
    const { isRowOpen } = this;
    this.isRowOpen = false;
    return isRowOpen ? '</row>' : '';
  }

  private openCell(prefix: string, attributes: string): string {
    this.closeCell();
    const [, letters, style, given = 'n'] = USUAL.exec(attributes) ?? [
      '',
      ...Object.values(ATTRIBUTES).map((pattern) => pattern.exec(attributes)?.[1]),
    ];
    let column = 0;
    for (let at = 0; letters && at < letters.length; at++) column = column * 26 + letters.charCodeAt(at) - 64;
    this.column = column || this.column + 1;
    if (this.column > 16_384) throw new Refusal('file.damaged');
    // Rows and cells that have only a style may go on to the sheet's end, and are left out.
    if (attributes.endsWith('/')) return '';
    const opening = this.isRowOpen ? '' : `<row r="${this.row}">`;
    this.isRowOpen = true;
    this.tally.rows += Math.max(0, this.row - this.lastOpened);
    this.lastOpened = Math.max(this.lastOpened, this.row);
    checkSize(0, this.tally.rows, this.limits);
    this.type = given;
    this.isStyled = style !== undefined;
    // The reader would take an ISO date in the host's zone.
    const type = this.type === 'd' || this.type === 'e' ? 'str' : this.type;
    return `${opening}<${prefix}c r="${letters || lettersOf(this.column - 1)}${this.row}"${style ? ` s="${style}"` : ''}${type === 'n' ? '' : ` t="${type}"`}>`;
  }

  private noteValue(value: string): void {
    if (value === '') return;
    this.awaitsResult = false;
    this.occupy();
    const key = keyOf(this.row, this.column);
    if (this.type === 'e') this.faults.set(key, new Refusal('cell.error', { sent: value.slice(0, 20) }));
    else if (this.type === 'n' && this.isStyled && value.includes('.')) this.fractions.set(key, Number(value) % 1);
  }

  private closeCell(): void {
    if (this.awaitsResult) {
      this.occupy();
      this.faults.set(keyOf(this.row, this.column), new Refusal('cell.formula'));
    }
    this.awaitsResult = false;
  }

  private occupy(): void {
    if (this.row <= this.lastRow && this.column <= this.lastColumn) return;
    const { tally, lastRow, lastColumn } = this;
    this.lastRow = Math.max(lastRow, this.row);
    this.lastColumn = Math.max(lastColumn, this.column);
    tally.cells += this.lastRow * this.lastColumn - lastRow * lastColumn;
    checkSize(this.lastRow - HEAD_ROWS, tally.cells, this.limits);
  }
}
