import { columnOf, LAST_ROW, MOST_COLUMNS } from '../cells';
import { checkSize, type SheetLimits } from '../options';
import { Merges } from './merges';
import { XmlReader } from './xml';

/** What must be known of a sheet before its first row is read. */
export interface Outline {
  readonly merges: Merges;
  /** Its extent as the file states it, blank cells included, if it does. */
  readonly lastRow: number | undefined;
  readonly width: number;
}

const DIMENSION = /<(?:\w+:)?dimension\s+ref="[^":]*:([A-Z]+)/;
const END_OF_ROWS = /<\/(?:\w+:)?sheetData\s*>/;
const RANGE = /^([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)$/;
/** Enough of the last piece for a tag that is cut in two. */
const OVERLAP = 40;

/** A sheet lists its merged cells after its rows. So this passes over the rows without parsing them, which is quick. */
export async function outlineOf(texts: AsyncIterable<string>, limits: SheetLimits): Promise<Outline> {
  const merges = new Merges();
  let [lastRow, width, rest] = [undefined as number | undefined, 0, ''];
  let tail: XmlReader | undefined;

  function open(name: string, { ref = '' }: { ref?: string | undefined }): void {
    const [, from = '', first, to = '', last] = (name === 'mergeCell' && RANGE.exec(ref.replaceAll('$', ''))) || [];
    const range = { top: Number(first), bottom: Number(last), left: columnOf(from), right: columnOf(to) };
    const isOnSheet = range.top <= range.bottom && range.bottom <= LAST_ROW && range.right < MOST_COLUMNS;
    if (isOnSheet && range.left <= range.right) merges.add(range);
    checkSize(0, merges.count, limits);
  }

  let prefix = '';
  for await (const piece of texts) {
    if (tail) {
      tail.write(piece);
      continue;
    }
    const text = rest + piece;
    if (rest === '') {
      width = columnOf(DIMENSION.exec(text)?.[1] ?? '') + 1;
      prefix = /<(\w+:)?worksheet[\s>]/.exec(text)?.[1] ?? '';
    }
    const end = text.includes('sheetData') ? END_OF_ROWS.exec(text) : null;
    const address = text.lastIndexOf(' r="', end?.index);
    const row = address === -1 ? undefined : /^ r="[A-Z]*(\d+)"/.exec(text.slice(address, address + OVERLAP))?.[1];
    if (row) lastRow = Number(row);
    rest = text.slice(-OVERLAP);
    if (!end) continue;
    tail = new XmlReader({ open });
    tail.write(`<${prefix}worksheet>${text.slice(end.index + end[0].length)}`);
  }
  tail?.end();
  return { merges, lastRow, width };
}
