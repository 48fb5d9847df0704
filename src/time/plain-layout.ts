import { Wall } from './wall';

// Nearly every date is year, month, day, hour, minute and second in that order. These two do for that layout, without a
// loop, what a Pattern does for any.

const ZERO = 48;
/** The two characters of each number below 100. */
const TENS = Uint8Array.from({ length: 100 }, (_, value) => ZERO + value / 10);
const ONES = Uint8Array.from({ length: 100 }, (_, value) => ZERO + (value % 10));
const tens = (value: number) => TENS[value] as number;
const ones = (value: number) => ONES[value] as number;

/** `YYYY-MM-DD HH:mm:ss`, with this character for the space. With `isUtc`, `.SSSZ` follows. The year has four digits. */
export function writePlain(
  { year, month, day, hour, minute, second, nano }: Wall,
  between: number,
  isUtc: boolean,
): string {
  const century = (year / 100) | 0;
  const rest = year - 100 * century;
  const millis = (nano / 1e6) | 0;
  const centis = (millis / 10) | 0;
  // Text that is made in one call is flat, which `JSON.stringify` takes much faster.
  // biome-ignore format: a line for each part
  return isUtc
    ? String.fromCharCode(
        tens(century), ones(century), tens(rest), ones(rest), 45, tens(month), ones(month), 45, tens(day), ones(day), between,
        tens(hour), ones(hour), 58, tens(minute), ones(minute), 58, tens(second), ones(second),
        46, tens(centis), ones(centis), ZERO + millis - 10 * centis, 90,
      )
    : String.fromCharCode(
        tens(century), ones(century), tens(rest), ones(rest), 45, tens(month), ones(month), 45, tens(day), ones(day), between,
        tens(hour), ones(hour), 58, tens(minute), ones(minute), 58, tens(second), ones(second),
      );
}

/** Negative enough to stay so in a sum, if either is no digit. */
function twoDigits(text: string, at: number): number {
  const first = text.charCodeAt(at) - ZERO;
  const second = text.charCodeAt(at + 1) - ZERO;
  return first >>> 0 > 9 || second >>> 0 > 9 ? -100_000 : 10 * first + second;
}

/** Reads what `writePlain` writes, real date or not. */
export function readPlain(text: string, between: number, isUtc: boolean): Wall | undefined {
  if (text.length !== (isUtc ? 24 : 19) || text.charCodeAt(10) !== between) return undefined;
  if (
    text.charCodeAt(4) !== 45 ||
    text.charCodeAt(7) !== 45 ||
    text.charCodeAt(13) !== 58 ||
    text.charCodeAt(16) !== 58
  )
    return undefined;
  const wall = new Wall();
  wall.year = 100 * twoDigits(text, 0) + twoDigits(text, 2);
  wall.month = twoDigits(text, 5);
  wall.day = twoDigits(text, 8);
  wall.hour = twoDigits(text, 11);
  wall.minute = twoDigits(text, 14);
  wall.second = twoDigits(text, 17);
  if (isUtc) {
    const last = twoDigits(text, 21);
    if (text.charCodeAt(19) !== 46 || text.charCodeAt(23) !== 90 || (twoDigits(text, 20) | last) < 0) return undefined;
    wall.nano = (100 * (text.charCodeAt(20) - ZERO) + last) * 1e6;
    wall.offset = 0;
  }
  return (wall.year | wall.month | wall.day | wall.hour | wall.minute | wall.second) < 0 ? undefined : wall;
}
