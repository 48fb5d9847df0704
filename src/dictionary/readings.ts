import type { Entry } from './entries';
import { withCode } from './matching';
import { PENDING } from './session';

/** The entries that a text stands for, in its order. */
export type Reading = readonly Entry[];

/** The entries that one text may mean. Only a whole value, or one piece of it, may be a code. */
export type Meanings = (text: string, mayBeCode: boolean) => Entry[] | typeof PENDING;

/** A label beside others may hold up to three separators. Each further one would cost a text to look up for every piece. */
const LONGEST_RUN = 4;
const MOST_READINGS = 5;

/** The end of a reading. Readings share their ends, so a long cell is not copied for each piece. */
interface Tail {
  readonly entry: Entry;
  readonly next: Tail | undefined;
}

/**
 * The ways, up to a few, to read pieces that were cut at a separator. A label may hold the separator, so `Smith, Ann`
 * may be one entry or two, and only the entries that exist can tell.
 */
export function readingsOf(
  pieces: readonly string[],
  separator: string,
  meaningsOf: Meanings,
): Reading[] | typeof PENDING {
  const count = pieces.length;
  const tailsFrom = new Map<number, (Tail | undefined)[]>([[count, [undefined]]]);
  let isPending = false;
  for (let start = count - 1; start >= 0; start--) {
    const ends = new Set(start === 0 ? [count] : []);
    for (let end = Math.min(count, start + LONGEST_RUN); end > start; end--) ends.add(end);
    const tails: Tail[] = [];
    for (const end of ends) {
      const length = end - start;
      const text = pieces.slice(start, end).join(separator);
      // Every run is asked for, even while another is pending, so that one wait is enough.
      const entries = meaningsOf(length === count ? text : text.trim(), length === 1 || length === count);
      if (entries === PENDING) isPending = true;
      else
        for (const entry of entries.slice(0, MOST_READINGS))
          for (const next of tailsFrom.get(end) ?? []) tails.push({ entry, next });
    }
    tailsFrom.set(start, tails.slice(0, MOST_READINGS));
  }
  return isPending ? PENDING : (tailsFrom.get(0) ?? []).map(entriesOf);
}

function entriesOf(first: Tail | undefined): Reading {
  const entries: Entry[] = [];
  for (let tail = first; tail; tail = tail.next) entries.push(tail.entry);
  return entries;
}

/** What to enter for each of several readings, without the entries at either end on which they agree. */
export function choicesOf(readings: readonly Reading[], separator: string): string {
  const [first = []] = readings;
  const agreeAt = (index: number) => readings.every((reading) => reading.at(index)?.code === first.at(index)?.code);
  const spare = Math.min(...readings.map(({ length }) => length)) - 1;
  let head = 0;
  let tail = 0;
  while (head < spare && agreeAt(head)) head++;
  while (head + tail < spare && agreeAt(-1 - tail)) tail++;
  const choices = readings.map((reading) =>
    reading
      .slice(head, reading.length - tail)
      .map(({ label, code }) => withCode(label, code))
      .join(separator),
  );
  return (choices.some((choice) => choice.includes(',')) ? choices.map((choice) => `"${choice}"`) : choices).join(', ');
}
