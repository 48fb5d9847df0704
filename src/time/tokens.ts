import { DefinitionError } from '../base/options';
import { abbreviate, MONTHS, ORDINALS, WEEKDAYS } from './names';

export enum Part {
  Literal,
  Year,
  ShortYear,
  Month,
  Day,
  Weekday,
  Hour,
  Hour12,
  Afternoon,
  Minute,
  Second,
  Fraction,
  Offset,
}

/** One piece of a pattern. Every token has every property, which keeps the loops over them fast. */
export interface Token {
  readonly part: Part;
  /** The least number of digits. */
  readonly width: number;
  /** A literal's text; for an offset, how UTC is written, if not as digits. */
  readonly text: string;
  /** The code of a literal of one character, else -1. */
  readonly code: number;
  /** The words that stand for the part's values, if it is not written in digits. */
  readonly names: readonly string[] | undefined;
  /** The value of the first name; the first year that two digits can mean; an offset's {@link OffsetStyle}. */
  readonly base: number;
}

export enum OffsetStyle {
  Hours,
  Compact,
  Colon,
}

type Letters = Record<string, Token>;

function token(part: Part, rest: Partial<Token>): Token {
  const { width = 0, text = '', names, base = 0 } = rest;
  return { part, width, text, code: part === Part.Literal && text.length === 1 ? text.charCodeAt(0) : -1, names, base };
}

function digits(letter: string, part: Part): Letters {
  return { [letter]: token(part, { width: 1 }), [letter + letter]: token(part, { width: 2 }) };
}

const year = token(Part.Year, { width: 4 });
const shortWeekday = token(Part.Weekday, { names: abbreviate(WEEKDAYS) });
const longWeekday = token(Part.Weekday, { names: WEEKDAYS });
const upperMeridiem = token(Part.Afternoon, { names: ['AM', 'PM'] });
const offset = (base: OffsetStyle, text = '') => token(Part.Offset, { base, text });

const SHARED: Letters = {
  ...digits('M', Part.Month),
  ...digits('H', Part.Hour),
  ...digits('h', Part.Hour12),
  ...digits('m', Part.Minute),
  ...digits('s', Part.Second),
  MMM: token(Part.Month, { names: abbreviate(MONTHS), base: 1 }),
  MMMM: token(Part.Month, { names: MONTHS, base: 1 }),
  ...Object.fromEntries(
    [1, 2, 3, 4, 5, 6, 7, 8, 9].map((width) => ['S'.repeat(width), token(Part.Fraction, { width })]),
  ),
  T: token(Part.Literal, { text: 'T' }),
};

const DAYJS: Letters = {
  ...SHARED,
  ...digits('D', Part.Day),
  YYYY: year,
  YY: token(Part.ShortYear, { width: 2, base: 1969 }),
  Do: token(Part.Day, { names: ORDINALS, base: 1 }),
  ddd: shortWeekday,
  dddd: longWeekday,
  A: upperMeridiem,
  a: token(Part.Afternoon, { names: ['am', 'pm'] }),
  Z: offset(OffsetStyle.Colon),
  ZZ: offset(OffsetStyle.Compact),
};

const JAVA: Letters = {
  ...SHARED,
  ...digits('d', Part.Day),
  y: year,
  yyyy: year,
  uuuu: year,
  yy: token(Part.ShortYear, { width: 2, base: 2000 }),
  E: shortWeekday,
  EE: shortWeekday,
  EEE: shortWeekday,
  EEEE: longWeekday,
  a: upperMeridiem,
  aa: upperMeridiem,
  X: offset(OffsetStyle.Hours, 'Z'),
  XX: offset(OffsetStyle.Compact, 'Z'),
  XXX: offset(OffsetStyle.Colon, 'Z'),
  x: offset(OffsetStyle.Hours),
  xx: offset(OffsetStyle.Compact),
  xxx: offset(OffsetStyle.Colon),
  Z: offset(OffsetStyle.Compact),
  ZZ: offset(OffsetStyle.Compact),
  ZZZ: offset(OffsetStyle.Compact),
  ZZZZZ: offset(OffsetStyle.Colon, 'Z'),
};

const PIECE = /\[[^\]]*\]|'(?:[^']|'')*'|Do|([A-Za-z])\1*|./gs;
const isQuoted = (piece: string) => piece.length > 1 && piece.startsWith("'");
const isBracketed = (piece: string) => piece.length > 1 && piece.startsWith('[');

/** Splits a pattern in dayjs or Java letters. One that fits both is read as dayjs. */
export function tokenize(pattern: string): Token[] {
  const pieces = (pattern.match(PIECE) ?? []).filter((piece) => piece !== '[]');
  const dayjsOnly = pieces.find((piece) => isBracketed(piece) || (piece in DAYJS && !(piece in JAVA)));
  const javaOnly = pieces.find((piece) => isQuoted(piece) || (piece in JAVA && !(piece in DAYJS)));
  const mistake = (problem: string) => new DefinitionError(`the pattern "${pattern}" ${problem}`);
  if (dayjsOnly && javaOnly) {
    throw mistake(`mixes dayjs letters (${dayjsOnly}) with Java letters (${javaOnly}); write YYYY-MM-DD or yyyy-MM-dd`);
  }

  const letters = javaOnly ? JAVA : DAYJS;
  const tokens = pieces.map((piece) => {
    if (isBracketed(piece)) return token(Part.Literal, { text: piece.slice(1, -1) });
    if (isQuoted(piece)) return token(Part.Literal, { text: piece.slice(1, -1).replaceAll("''", "'") || "'" });
    if (!/[A-Za-z'[]/.test(piece)) return token(Part.Literal, { text: piece });
    if (piece in letters) return letters[piece] as Token;
    throw mistake(
      `has "${piece}", which is no known token; put literal text in ${javaOnly ? "'quotes'" : '[brackets]'}`,
    );
  });

  const parts = tokens.map(({ part }) => part).filter((part) => part !== Part.Literal);
  if (parts.length === 0) throw mistake('has no date or time letters');
  if (new Set(parts).size < parts.length) throw mistake('has a part twice; MM is the month and mm the minute');
  if (parts.includes(Part.Hour) && parts.includes(Part.Hour12)) throw mistake('has the hour twice; keep HH or hh');
  const isElastic = ({ part, width }: Token) => width === 1 && part !== Part.Fraction;
  const isNumeric = (next: Token | undefined) =>
    next !== undefined && (next.width > 0 || /^\d/.test(next.names?.[0] ?? next.text));
  if (tokens.some((each, index) => isElastic(each) && isNumeric(tokens[index + 1]))) {
    throw mistake('has a part of one or two digits right before more digits, which is ambiguous; double its letter');
  }
  if (parts.includes(Part.Hour12) && !parts.includes(Part.Afternoon)) {
    throw mistake('has a 12-hour clock without AM or PM; use HH, or add the letter a');
  }
  if (parts.includes(Part.Minute) && !parts.includes(Part.Hour) && !parts.includes(Part.Hour12)) {
    throw mistake('has minutes without an hour; MM is the month and mm the minute');
  }
  return tokens;
}
