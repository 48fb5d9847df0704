import { type FoundCell, MOST_COLUMNS, type SheetRow, textOfCell } from './cells';
import type { SheetColumn } from './columns';
import { LONGEST_TITLE, type Titles } from './titles';

export interface Header {
  /** The number of its row, or of the last of its rows. */
  readonly number: number;
  /** The text of each of its rows. */
  readonly lines: readonly (readonly string[])[];
  /** The column that each of its cells names, if any. */
  readonly columns: readonly (SheetColumn | undefined)[];
  readonly titles: readonly string[];
  readonly matches: number;
  /** Where a file of rejected rows has its reasons. Only a verified header says so. */
  readonly reasonsAt?: number | undefined;
}

/** A row near the top, as the titles that it would give. */
export interface HeadRow {
  readonly number: number;
  readonly titles: readonly string[];
}

const MOST_HEADER_ROWS = 3;

function titleIn(cell: FoundCell | undefined): string {
  // The copy lets go of a long cell, of which a slice would keep the whole.
  return cell === undefined ? '' : ` ${textOfCell(cell).trim().slice(0, LONGEST_TITLE)}`.slice(1);
}

export function headRowOf({ number, cells }: SheetRow): HeadRow {
  return { number, titles: Array.from(cells.slice(0, MOST_COLUMNS), titleIn) };
}

/** The header that names the most columns. Of several, the first of those with the fewest rows. */
export async function findHeader(
  rows: readonly HeadRow[],
  known: Titles,
  pause: () => Promise<void>,
): Promise<Header | undefined> {
  const singles: Header[] = [];
  for (const { number, titles } of rows) {
    await pause();
    singles.push(headerOf(number, titles, [titles], known));
  }
  const filled = rows.filter(({ titles }) => titles.some(Boolean)).map(({ number }) => number);
  let best: Header | undefined;
  let candidates: (Header | undefined)[] = singles;
  let shorter: readonly (Header | undefined)[] = [];
  for (let height = 1; height <= MOST_HEADER_ROWS; height++) {
    for (const [index, header] of candidates.entries()) {
      // A top row that changes nothing is no part of the header, and may be the last row of a table above.
      const isNeeded = header?.columns.some((column, at) => column !== shorter[index + 1]?.columns[at]);
      if (header?.matches && isNeeded && (!best || beats(header, best, filled, known))) best = header;
    }
    const taller: (Header | undefined)[] = [];
    for (const [index, upper] of candidates.entries()) {
      await pause();
      taller.push(upper && stacked(upper, singles[index + height], known));
    }
    [shorter, candidates] = [candidates, taller];
  }
  const next = best && singles.find(({ number }) => number === best.number + 1);
  return best && next && isTranslation(best, next)
    ? { ...best, number: next.number, lines: [...best.lines, next.titles] }
    : best;
}

function headerOf(number: number, titles: readonly string[], lines: Header['lines'], known: Titles): Header {
  const columns = known.columnsOf(titles);
  return { number, lines, columns, titles, matches: new Set(columns.filter(Boolean)).size };
}

const widthOf = ({ titles }: Header) => titles.filter(Boolean).length;

/** `filled` has the numbers of the rows that are not blank. */
function beats(header: Header, rival: Header, filled: readonly number[], known: Titles): boolean {
  const isWhole = ({ columns }: Header) =>
    known.columns.every((column) => !column.isRequired || columns.includes(column));
  // The rows of a table must not be taken for lines above the header of a later one. A form has some labels over one row.
  const isTableAbove = (upper: Header, lower: Header) =>
    upper.matches > Math.max(1, widthOf(upper) / 2) &&
    filled.filter((number) => number > upper.number && number <= lower.number - lower.lines.length).length >
      (isWhole(upper) ? 0 : 1);
  const isBeforeGap = ({ number }: Header) => !filled.includes(number + 1);
  const lead =
    Number(isFormLine(rival)) - Number(isFormLine(header)) ||
    Number(isTableAbove(header, rival)) - Number(isTableAbove(rival, header)) ||
    header.matches - rival.matches ||
    Number(isWhole(header)) - Number(isWhole(rival)) ||
    Number(header.lines[0] === rival.lines[0] && hasGroupedTitle(header));
  return lead === 0 ? isBeforeGap(rival) && !isBeforeGap(header) && widthOf(header) > 1 : lead > 0;
}

/** Whether a column is named by two cells together, as "Billing city" is. The upper one alone may name a column by chance. */
function hasGroupedTitle({ columns, titles, lines }: Header): boolean {
  return columns.some((column, index) => column && lines.every((line) => line[index] !== titles[index]));
}

/** Above a table there may be a line such as `Name: Q1 orders`, whose label is a column's title by chance. */
function isFormLine({ titles, columns }: Header): boolean {
  const isLabel = (index: number) => /[:：]$/.test(titles[index] ?? '');
  return columns.every(
    (column, index) => !column || (isLabel(index) && Boolean(titles[index + 1]) && !isLabel(index + 1)),
  );
}

/**
 * Two rows as one header. A title is the lower cell after the group's name above it, else the lower cell, else the upper.
 * A row that has a value where the upper one names a column is data.
 */
function stacked(upper: Header, lower: Header | undefined, known: Titles): Header | undefined {
  if (lower?.number !== upper.number + 1) return undefined;
  // Beside a Name that stands for itself, the Name under Guardian is another.
  const ungrouped = new Set(upper.columns.filter((column, index) => column && !lower.titles[index]));
  const titles: string[] = [];
  let group = '';
  for (let index = 0; index < Math.max(upper.titles.length, lower.titles.length); index++) {
    const [above = '', below = ''] = [upper.titles[index], lower.titles[index]];
    group = above || group;
    const joined = group && below ? `${group} ${below}` : '';
    const isGrouped = known.named(joined).length > 0 || (joined !== '' && ungrouped.has(lower.columns[index]));
    const title = isGrouped ? joined : below || above;
    if (upper.columns[index] && known.named(title).length === 0) return undefined;
    titles.push(title);
  }
  return headerOf(lower.number, titles, [...upper.lines, lower.titles], known);
}

/** Whether a row names the same columns again in other words, as in a second language. */
function isTranslation(header: Header, next: Header): boolean {
  const isAlike = header.columns.every((column, index) => !column || next.columns[index] === column);
  return isAlike && header.matches > 1 && header.titles.some((title, index) => title !== next.titles[index]);
}
