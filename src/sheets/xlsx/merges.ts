import { Refusal } from '../../messages/refusal';
import { type FoundCell, isBlankCell, LAST_ROW, lettersOf, type SheetRow } from '../cells';
import type { Header } from '../find-header';
import { emptinessUnder } from '../row-faults';

/** Rows count from 1, and columns from 0. */
export interface Range {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

const FIELDS = 4;

/** A sheet's merged ranges by their top row. A report may have several in each row, so they are kept off the heap. */
export class Merges {
  count = 0;
  /** Of each range: its bottom, left and right, and the number of the next one with the same top. */
  private ranges = new Uint32Array(0);
  /** By row, the number of a range that starts in it. They are numbered from 1. */
  private firsts: Uint32Array | undefined;

  add({ top, bottom, left, right }: Range): void {
    this.firsts ??= new Uint32Array(LAST_ROW + 1);
    const at = ++this.count * FIELDS;
    if (at >= this.ranges.length) {
      const larger = new Uint32Array(at * 2);
      larger.set(this.ranges);
      this.ranges = larger;
    }
    this.ranges.set([bottom, left, right, this.firsts[top] as number], at);
    this.firsts[top] = this.count;
  }

  startingIn(top: number): Range[] {
    const found: Range[] = [];
    for (let number = this.firsts?.[top] ?? 0; number !== 0; ) {
      const [bottom = 0, left = 0, right = 0, next = 0] = this.ranges.subarray(number * FIELDS, (number + 1) * FIELDS);
      found.push({ top, bottom, left, right });
      number = next;
    }
    return found;
  }
}

interface Cover extends Range {
  readonly value: FoundCell | undefined;
}

/** Puts the value of each merged range in all its cells, as the rows go by. */
export class MergeFiller {
  /** By column, the last range that has covered it. */
  private readonly covers: (Cover | undefined)[];
  private covered = 0;

  private readonly isEmpty: (row: SheetRow) => boolean;
  /** The columns that have no title but one that is merged across them, each with the index of that title. */
  private readonly spread = new Map<number, number>();
  private last: number;

  constructor(
    private readonly merges: Merges,
    private readonly header: Header,
    private readonly maxCells: number,
  ) {
    const { number, titles, columns } = header;
    this.isEmpty = emptinessUnder(header);
    // Ranges that start in the header are the header's own.
    this.last = number;
    for (let top = 1; top <= number; top++)
      for (const { bottom, left, right } of merges.startingIn(top))
        if (bottom >= number && columns[left] && !this.spread.has(left + 1))
          for (let index = left + 1; index <= right && !titles[index]; index++) this.spread.set(index, left);
    this.covers = new Array(Math.max(titles.length, ...Array.from(this.spread.keys(), (index) => index + 1))).fill(
      undefined,
    );
  }

  /** A row that has nothing of its own stays empty: it is the lower half of a tall row, not a second one. */
  fill(row: SheetRow): void {
    const { number, cells } = row;
    const isAlone = cells.filter((cell) => cell !== undefined).length === 1;
    while (this.last < number)
      for (const range of this.merges.startingIn(++this.last)) {
        const value = this.last === number ? cells[range.left] : undefined;
        // Text that is alone in its row and runs across it is a heading, not the value of each column. And a hidden
        // value must not get into a column that is not hidden.
        const staysPut = (isAlone && value !== undefined) || this.header.columns[range.left]?.member.secret;
        this.cover({ ...range, value, right: staysPut ? range.left : range.right });
      }
    const isCovered = (cover: Cover | undefined, index: number): cover is Cover =>
      cover !== undefined && number <= cover.bottom && (number > cover.top || index > cover.left);
    // LibreOffice can keep what the covered cells held, which nobody sees.
    for (const [index, cover] of this.covers.entries()) if (isCovered(cover, index)) cells[index] &&= undefined;
    for (const [index, title] of this.spread)
      if (!isBlankCell(cells[index]))
        throw new Refusal('column.spread', { field: this.header.titles[title], cell: lettersOf(index) + number });
    if (this.isEmpty(row)) return;
    for (const [index, cover] of this.covers.entries()) if (isCovered(cover, index)) cells[index] = cover.value;
  }

  private cover(cover: Cover): void {
    const end = Math.min(cover.right + 1, this.covers.length);
    // Ranges that overlap could be made to cover the same cells without end.
    this.covered += Math.max(0, end - cover.left);
    if (this.covered > this.maxCells) throw new Refusal('limit.maxCells', { limit: this.maxCells }, 413);
    this.covers.fill(cover, cover.left, end);
  }
}
