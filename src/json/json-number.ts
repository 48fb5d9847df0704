import { randomUUID } from 'node:crypto';
import Big from 'big.js';

const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };

/** Set only for the length of one synchronous `JSON.stringify`. */
let mark: string | undefined;
let isInUse = false;

/** A JSON number that a double cannot stand for, such as `25.50` or a 64-bit id. `String()` gives its digits. */
export class JsonNumber {
  constructor(private readonly digits: string) {
    isInUse = true;
  }

  toString(): string {
    return this.digits;
  }

  /** Node 20 has no raw JSON. There, someone else's `JSON.stringify` gets a string rather than a rounded number. */
  toJSON(): unknown {
    if (rawJSON) return rawJSON(this.digits);
    if (mark) return mark + this.digits;
    const value = Number(this.digits);
    return Number.isFinite(value) && new Big(this.digits).eq(String(value)) ? value : this.digits;
  }
}

/** The value that `JSON.stringify` prints as these digits. */
export function jsonNumber(digits: string): number | JsonNumber {
  const value = Number(digits);
  return String(value) === digits ? value : new JsonNumber(digits);
}

/** Whether a document may hold numbers that `JSON.stringify` cannot print by itself. */
export function needsMarks(): boolean {
  return isInUse && !rawJSON;
}

/**
 * Node 20's way to exact numbers. While marks are on, a JsonNumber is stringified as a marked string, which `strip` turns
 * into bare digits. The mark is random each time, so that no data can imitate it.
 */
export class Marks {
  private readonly mark = `${randomUUID()}:`;

  on(): void {
    mark = this.mark;
  }

  off(): void {
    if (mark === this.mark) mark = undefined;
  }

  strip(text: string): string {
    const [head, ...numbers] = text.split(`"${this.mark}`);
    return head + numbers.map((rest) => rest.replace('"', '')).join('');
  }
}

export function stringifyExactly(document: unknown): string {
  return stringifyWith(undefined, document);
}

type Replacer = (this: Record<string, unknown>, key: string, value: unknown) => unknown;

export function stringifyWith(replacer: Replacer | undefined, document: unknown): string {
  if (!needsMarks()) return JSON.stringify(document, replacer) ?? 'null';
  const marks = new Marks();
  marks.on();
  try {
    return marks.strip(JSON.stringify(document, replacer) ?? 'null');
  } finally {
    marks.off();
  }
}
