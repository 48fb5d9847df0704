import { randomUUID } from 'node:crypto';
import Big from 'big.js';

const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };

/** Set only while {@link withExactNumbers} runs, which is synchronous. */
let marker: (() => string) | undefined;

/** A JSON number that a double cannot stand for, such as `25.50` or a 64-bit id. `String()` gives its digits. */
export class JsonNumber {
  constructor(private readonly digits: string) {}

  toString(): string {
    return this.digits;
  }

  /** Node 20 has no raw JSON. There, someone else's `JSON.stringify` gets a string rather than a rounded number. */
  toJSON(): unknown {
    if (rawJSON) return rawJSON(this.digits);
    if (marker) return marker() + this.digits;
    const value = Number(this.digits);
    return Number.isFinite(value) && new Big(this.digits).eq(String(value)) ? value : this.digits;
  }
}

/** The value that `JSON.stringify` prints as these digits. */
export function jsonNumber(digits: string): number | JsonNumber {
  const value = Number(digits);
  return String(value) === digits ? value : new JsonNumber(digits);
}

/**
 * Runs `serialize`, during which, on Node 20, each JsonNumber becomes a marked string. At the first one, `onMarked` is
 * given the function that turns them into bare digits in the finished text. The mark is random each time, so that no
 * data can imitate it.
 */
export function withExactNumbers<T>(serialize: () => T, onMarked: (unmark: (text: string) => string) => void): T {
  const outer = marker;
  let mark: string | undefined;
  marker = () => {
    if (mark) return mark;
    mark = `${randomUUID()}:`;
    onMarked((text) => {
      const [head, ...numbers] = text.split(`"${mark}`);
      return head + numbers.map((rest) => rest.replace('"', '')).join('');
    });
    return mark;
  };
  try {
    return serialize();
  } finally {
    marker = outer;
  }
}

export function stringifyExactly(document: unknown): string {
  let finish = (text: string) => text;
  const text = withExactNumbers(
    () => JSON.stringify(document) ?? 'null',
    (unmark) => {
      finish = unmark;
    },
  );
  return finish(text);
}
