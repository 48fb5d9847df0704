import { randomUUID } from 'node:crypto';
import Big from 'big.js';
import { shared } from '../base/shared';

const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };

/** `mark` is set only for the length of one synchronous `JSON.stringify`. */
const state = shared('JSON numbers', () => ({ mark: undefined as string | undefined, isInUse: false }));

class ExactNumber {
  constructor(private readonly digits: string) {
    state.isInUse = true;
  }

  toString(): string {
    return this.digits;
  }

  /** Node 20 has no raw JSON. There, someone else's `JSON.stringify` gets a string rather than a rounded number. */
  toJSON(): unknown {
    if (rawJSON) return rawJSON(this.digits);
    if (state.mark) return state.mark + this.digits;
    const value = Number(this.digits);
    return Number.isFinite(value) && new Big(this.digits).eq(String(value)) ? value : this.digits;
  }
}

/**
 * A JSON number that a double cannot stand for, such as `25.50` or a 64-bit id. `String()` gives its digits. One copy of this
 * package writes those that another copy's kinds make, so they have one class.
 */
export const JsonNumber = shared('JsonNumber', () => ExactNumber);
export type JsonNumber = ExactNumber;

/** The value that `JSON.stringify` prints as these digits. */
export function jsonNumber(digits: string): number | JsonNumber {
  const value = Number(digits);
  return String(value) === digits ? value : new JsonNumber(digits);
}

/** Whether a document may hold numbers that `JSON.stringify` cannot print by itself. */
export function needsMarks(): boolean {
  return state.isInUse && !rawJSON;
}

/**
 * Node 20's way to exact numbers. While marks are on, a JsonNumber is stringified as a marked string, which `strip` turns
 * into bare digits. The mark is random each time, so that no data can imitate it.
 */
export class Marks {
  private readonly mark = `${randomUUID()}:`;

  on(): void {
    state.mark = this.mark;
  }

  off(): void {
    if (state.mark === this.mark) state.mark = undefined;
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
