import { readPlain, writePlain } from './plain-layout';
import { OffsetStyle, Part, type Token, tokenize } from './tokens';
import { epochDay, hourOf, MINUTE, parseOffset, Wall, weekdayOf } from './wall';

const OFFSET_TEXT = /Z|[+-]\d\d(?::?\d\d)?/y;
const POWERS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

/** A date pattern in dayjs or Java letters, ready to write and to read. */
export class Pattern {
  readonly hasDate: boolean;
  readonly hasTime: boolean;
  readonly hasOffset: boolean;
  private readonly tokens: readonly Token[];
  /** Reused by every call. Text that is made from codes is flat, which `JSON.stringify` takes much faster. */
  private readonly codes: number[] = [];
  /** Where the text always has the same layout: its codes with the literals in place, and the gaps between them. */
  private readonly form: { codes: number[]; gaps: { token: Token; at: number }[] } | undefined;
  /** For the plain layout, the character between its date and its time. Else 0. */
  private readonly between: number;

  constructor(pattern: string) {
    this.tokens = tokenize(pattern);
    const between = /^(?:YYYY-MM-DD|yyyy-MM-dd)([ T]|'T')HH:mm:ss$/.exec(pattern)?.[1];
    this.between = between ? (between === ' ' ? 32 : 84) : 0;
    const has = (...parts: Part[]) => this.tokens.some(({ part }) => parts.includes(part));
    this.hasDate = has(Part.Year, Part.ShortYear);
    this.hasTime = has(Part.Hour, Part.Hour12);
    this.hasOffset = has(Part.Offset);
    if (!this.tokens.every(({ part, width }) => part === Part.Literal || width > 1)) return;
    this.form = { codes: [], gaps: [] };
    for (const token of this.tokens) {
      const at = this.form.codes.length;
      put(this.form.codes, at, token, new Wall());
      if (token.part !== Part.Literal) this.form.gaps.push({ token, at });
    }
  }

  write(wall: Wall): string {
    if (this.between !== 0 && wall.year >= 0 && wall.year <= 9999) return writePlain(wall, this.between, false);
    return this.writeAny(wall);
  }

  private writeAny(wall: Wall): string {
    const { form, codes } = this;
    if (form && wall.year >= 0 && wall.year <= 9999) {
      for (let index = 0; index < form.gaps.length; index++) {
        const { token, at } = form.gaps[index] as { token: Token; at: number };
        putDigits(form.codes, at, partOf(wall, token), token.width);
      }
      return String.fromCharCode(...form.codes);
    }
    let end = 0;
    for (const token of this.tokens) end = put(codes, end, token, wall);
    codes.length = end;
    return String.fromCharCode(...codes);
  }

  /** What the text says, real or not, if it has this pattern. Unless `strict`, `3` may stand for `03`. */
  read(text: string, strict: boolean): Wall | undefined {
    return (this.between !== 0 && readPlain(text, this.between, false)) || this.readAny(text, strict);
  }

  private readAny(text: string, strict: boolean): Wall | undefined {
    const { tokens } = this;
    const { length } = text;
    const wall = new Wall();
    let at = 0;
    for (let index = 0; index < tokens.length; index++) {
      if (at >= length) return undefined;
      const token = tokens[index] as Token;
      const { width } = token;
      if (width === 0) {
        at = text.charCodeAt(at) === token.code ? at + 1 : readWord(text, at, token, wall);
        if (at < 0) return undefined;
        continue;
      }
      const start = at;
      const end = Math.min(length, at + (width === 1 && token.part !== Part.Fraction ? 2 : width));
      let value = 0;
      for (; at < end; at++) {
        const digit = text.charCodeAt(at) - 48;
        if (digit < 0 || digit > 9) break;
        value = value * 10 + digit;
      }
      if (at - start < width && (strict || at === start || !this.mayBeShort(index))) return undefined;
      assign(wall, token, value);
    }
    if (at !== length) return undefined;
    if (wall.isAfternoon !== undefined) wall.hour = hourOf(wall.hour, wall.isAfternoon);
    wall.hasDate = this.hasDate;
    wall.hasTime = this.hasTime;
    return wall;
  }

  /** A digit may be left out only where separators show which part is short: never in `YYYYMMDD`. */
  private mayBeShort(index: number): boolean {
    const { part } = this.tokens[index] as Token;
    const isShortable = part === Part.Month || part === Part.Day || part === Part.Hour || part === Part.Hour12;
    return isShortable && !this.tokens[index - 1]?.width && !this.tokens[index + 1]?.width;
  }
}

/** Reads a token that is not digits, and gives the position after it, or -1. */
function readWord(text: string, at: number, token: Token, wall: Wall): number {
  const { part, names } = token;
  if (names) {
    const found = names.findIndex((name) => text.slice(at, at + name.length).toLowerCase() === name.toLowerCase());
    if (found === -1) return -1;
    assign(wall, token, found + token.base);
    return at + (names[found] as string).length;
  }
  if (part === Part.Literal) return text.startsWith(token.text, at) ? at + token.text.length : -1;
  OFFSET_TEXT.lastIndex = at;
  const offset = OFFSET_TEXT.exec(text)?.[0];
  if (!offset) return -1;
  wall.offset = parseOffset(offset);
  return at + offset.length;
}

function partOf(wall: Wall, token: Token): number {
  switch (token.part) {
    case Part.Year:
      return wall.year;
    case Part.Month:
      return wall.month;
    case Part.Day:
      return wall.day;
    case Part.Hour:
      return wall.hour;
    case Part.Minute:
      return wall.minute;
    case Part.Second:
      return wall.second;
    case Part.Fraction:
      return (wall.nano / (POWERS[9 - token.width] as number)) | 0;
    case Part.ShortYear:
      return Math.abs(wall.year) % 100;
    case Part.Hour12:
      return wall.hour % 12 || 12;
    case Part.Afternoon:
      return wall.hour < 12 ? 0 : 1;
    default:
      return weekdayOf(epochDay(wall.year, wall.month, wall.day));
  }
}

function assign(wall: Wall, { part, width, base }: Token, value: number): void {
  if (part === Part.Year) wall.year = value;
  else if (part === Part.Month) wall.month = value;
  else if (part === Part.Day) wall.day = value;
  else if (part === Part.Hour || part === Part.Hour12) wall.hour = value;
  else if (part === Part.Minute) wall.minute = value;
  else if (part === Part.Second) wall.second = value;
  else if (part === Part.Fraction) wall.nano = value * (POWERS[9 - width] as number);
  else if (part === Part.ShortYear) wall.year = base + ((value - (base % 100) + 100) % 100);
  else if (part === Part.Afternoon) wall.isAfternoon = value === 1;
  else wall.weekday = value;
}

function put(codes: number[], at: number, token: Token, wall: Wall): number {
  if (token.part === Part.Literal) return putText(codes, at, token.text);
  if (token.part === Part.Offset) return putText(codes, at, offsetText(wall.offset ?? 0, token));
  if (token.names) return putText(codes, at, token.names[partOf(wall, token) - token.base] as string);
  const value = partOf(wall, token);
  const digits = String(Math.abs(value)).padStart(token.width, '0');
  return putText(codes, at, value < 0 ? `-${digits}` : digits);
}

function putText(codes: number[], start: number, text: string): number {
  for (let index = 0; index < text.length; index++) codes[start + index] = text.charCodeAt(index);
  return start + text.length;
}

function putDigits(codes: number[], start: number, value: number, width: number): void {
  let rest = value >>> 0;
  for (let at = start + width - 1; at > start; at--) {
    const tens = (rest / 10) >>> 0;
    codes[at] = 48 + rest - 10 * tens;
    rest = tens;
  }
  codes[start] = 48 + rest;
}

function offsetText(offset: number, { text: utc, base: style }: Token): string {
  if (offset === 0 && utc) return utc;
  const size = Math.abs(offset) / MINUTE;
  const hours = (offset < 0 ? '-' : '+') + String(Math.floor(size / 60)).padStart(2, '0');
  if (style === OffsetStyle.Hours && size % 60 === 0) return hours;
  return hours + (style === OffsetStyle.Colon ? ':' : '') + String(size % 60).padStart(2, '0');
}
