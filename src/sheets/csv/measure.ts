import { Refusal } from '../../messages/refusal';
import { MOST_COLUMNS } from '../cells';
import type { Header } from '../find-header';
import { checkSize, HEAD_ROWS, type SheetLimits } from '../options';

const SLICE_BYTES = 1024 * 1024;
const [TAB, LF, CR, SPACE, QUOTE] = [0x09, 0x0a, 0x0d, 0x20, 0x22];
/** With which DOS programs end a file. */
const CTRL_Z = 0x1a;

/** Where a byte stands: at a cell's start, in a bare or a quoted cell, or just after a quotation mark in a quoted one. */
const [START, BARE, QUOTED, AFTER_QUOTE] = [0, 1, 2, 3];

export interface Syntax {
  readonly separator: number;
  /** Spaces before a cell are no part of it. */
  readonly ltrim: boolean;
}

/** Where the last line that has content ends. */
export async function endOfContent(bytes: Buffer, separator: number, pause: () => Promise<void>): Promise<number> {
  let end = bytes.length;
  for (let at = end - 1; at >= 0; at--) {
    if (at % SLICE_BYTES === 0) await pause();
    const byte = bytes[at];
    if (byte === LF || byte === CR || byte === CTRL_Z) end = at;
    else if (byte !== separator && byte !== SPACE) break;
  }
  return end;
}

/**
 * Counts the lines of a table without keeping anything. Throws past a limit, and for a stray quotation mark: the parser,
 * which must take `5" disk` as it is, would let it swallow all up to the next one, rows later.
 */
export async function measure(
  bytes: Buffer,
  { separator, ltrim }: Syntax,
  { number: first, reasonsAt }: Header,
  limits: SheetLimits,
  pause: () => Promise<void>,
): Promise<number> {
  let [lines, cells, cellsBefore, state, hasSwallowed] = [0, 0, 0, START, false];
  let tooWide: number | undefined;
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
    await pause();
    for (let at = start, end = Math.min(bytes.length, start + SLICE_BYTES); at < end; at++) {
      const byte = bytes[at] as number;
      const endsCell = byte === separator || byte === LF || byte === CR;
      if (state === QUOTED) {
        if (byte === QUOTE) state = AFTER_QUOTE;
        else hasSwallowed ||= endsCell;
      } else if (endsCell) {
        state = START;
        hasSwallowed = false;
        if (byte === separator) {
          if (++cells - cellsBefore >= MOST_COLUMNS) tooWide ??= first + lines;
        } else if (byte === CR || bytes[at - 1] !== CR) {
          lines++;
          cellsBefore = cells;
        }
      } else if (byte === QUOTE && state !== BARE) state = QUOTED;
      else if (hasSwallowed && byte !== SPACE) throw new Refusal('file.quote', { row: first + lines });
      else if (state !== START || !ltrim || (byte !== SPACE && byte !== TAB)) state = BARE;
    }
    // The column that we add to rejected rows does not count, lest it take them past the limit.
    checkSize(lines - HEAD_ROWS, cells + (reasonsAt === undefined ? lines : 0), limits);
  }
  if (tooWide) throw new Refusal('file.wide', { row: tooWide }, 413);
  if (state === QUOTED) throw new Refusal('file.quote', { row: first + lines });
  return lines;
}
