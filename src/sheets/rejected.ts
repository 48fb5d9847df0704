import { shorten } from '../base/text';
import type { RejectedRow } from '../imports/row-file';
import type { MessageKey } from '../messages/en';
import { Refusal } from '../messages/refusal';
import {
  type CellFormat,
  DateCell,
  type FoundCell,
  isBlankCell,
  MOST_COLUMNS,
  NumberCell,
  type SheetRow,
  textOfCell,
} from './cells';
import { isNumeric, type SheetColumn } from './columns';
import type { RejectedCells, RejectedSheet, Sheet } from './sheet';

type PackedCell =
  | string
  | boolean
  | null
  | [kind: 'number', digits: string, code?: string]
  | [kind: 'date', local: number, code: string | undefined]
  | [kind: 'error', text: string];

const LONGEST_REASONS = 4000;

/** A cell that cannot be read becomes an error value, so that it is refused again unless it is mended. */
function packed(cell: FoundCell | undefined): PackedCell {
  if (cell instanceof NumberCell) return ['number', cell.digits, cell.format?.code];
  if (cell instanceof DateCell) return ['date', cell.local, cell.format?.code];
  return cell instanceof Refusal ? ['error', textOfCell(cell)] : (cell ?? null);
}

function unpacked(cell: PackedCell): FoundCell {
  if (!Array.isArray(cell)) return cell;
  if (cell[0] === 'error') return new Refusal('cell.error', { sent: cell[1] });
  const format: CellFormat | undefined = cell[2] ? { code: cell[2], spell: () => undefined } : undefined;
  return cell[0] === 'number' ? new NumberCell(cell[1], format) : new DateCell(cell[1], 'date-time', format);
}

/** Lays out a sheet's rejected rows: the header, the cells as they were typed, and the reasons last. */
export class RejectedLayout {
  private readonly titles: string[];
  /** Where the sheet has the reasons of an earlier import, which the new ones replace, or -1. */
  private readonly reasonsAt: number;
  private width: number;

  constructor(private readonly sheet: Sheet) {
    const { titles, reasonsAt = -1 } = sheet.header;
    const end = reasonsAt === -1 ? titles.length : titles.findLastIndex(Boolean) + 1;
    this.reasonsAt = reasonsAt;
    this.titles = titles.slice(0, end).filter((_, index) => index !== reasonsAt);
    this.width = this.titles.length;
  }

  /** A row that is too long keeps all its cells, which push its reasons to the right, so that it stays too long. */
  pack({ cells, sums }: SheetRow, fault: MessageKey | undefined): PackedCell[] {
    const isTooLong = fault === 'file.ragged';
    const kept = Array.from(cells, (cell, index) =>
      packed(fault === 'cell.total' && sums?.includes(index) ? new Refusal(fault) : cell),
    );
    const last = () =>
      Math.max(
        this.reasonsAt,
        cells.findLastIndex((cell) => !isBlankCell(cell)),
      );
    if (this.reasonsAt !== -1) kept.splice(isTooLong ? last() : this.reasonsAt, 1);
    while (!isTooLong && kept.length > this.titles.length && isBlankCell(kept.at(-1) as FoundCell)) kept.pop();
    if (!isTooLong) this.width = Math.max(this.width, kept.length);
    return kept;
  }

  of(rejected: AsyncIterable<readonly RejectedRow[]>, reasonsTitle: string): RejectedSheet {
    const { width, titles } = this;
    const columns = this.sheet.header.columns.filter((_, index) => index !== this.reasonsAt);
    const padded = <T>(items: readonly T[], blank: T) => [
      ...items,
      ...Array(Math.max(0, width - items.length)).fill(blank),
    ];

    function cellsOf({ packed, reasons }: RejectedRow): RejectedCells {
      const indexes = reasons.map(({ name }) =>
        name ? columns.findIndex((column) => column?.member.name === name) : -1,
      );
      const sentences = reasons.map(({ message }, at) => {
        const title = titles[indexes[at] as number];
        return !title || message.includes(title) ? message : `${title}: ${message}`;
      });
      const text = shorten([...new Set(sentences)].join(' | '), LONGEST_REASONS);
      return {
        cells: [...padded((packed as PackedCell[]).map(unpacked), null), text].slice(0, MOST_COLUMNS),
        marked: indexes.filter((index) => index !== -1),
      };
    }
    async function* pages() {
      for await (const rows of rejected) yield rows.map(cellsOf);
    }
    return {
      titles: [...padded(titles, ''), reasonsTitle].slice(0, MOST_COLUMNS),
      areTyped: columns.map(
        (column) => column !== undefined && column.holds === 'one' && !column.label && isTyped(column),
      ),
      pages: pages(),
    };
  }
}

/** A long is text, lest the spreadsheet round what is typed into it. */
function isTyped(column: SheetColumn): boolean {
  return column.kind?.calendar !== undefined || (isNumeric(column) && column.kind?.holds !== 'long');
}
