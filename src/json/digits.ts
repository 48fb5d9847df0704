import Big from 'big.js';
import { type Fields, setOwn } from '../base/values';
import { jsonNumber } from './json-number';
import { SURE_DIGITS } from './number-scan';

/** The digits that `JSON.parse` may have rounded, by the object or list that holds the number. */
export class Digits {
  private readonly twins = new Map<object, Fields>();
  private readonly tokens: string[] = [];
  private rounded: Set<number> | undefined;

  /** `twin` is the same document parsed again, with its doubtful numbers as strings. */
  pair(holder: Fields, twin: Fields): void {
    this.twins.set(holder, twin);
    this.rounded = undefined;
    for (const key of Object.keys(twin)) {
      const value = holder[key];
      if (typeof value === 'object' && value !== null) this.pair(value as Fields, twin[key] as Fields);
      else if (value !== twin[key]) this.tokens.push(twin[key] as string);
    }
  }

  /** Adds what it knows to the digits of an earlier part of the same document, and gives those. */
  joining(earlier: Digits | undefined): Digits {
    if (!earlier) return this;
    for (const [holder, twin] of this.twins) earlier.twins.set(holder, twin);
    for (const token of this.tokens) earlier.tokens.push(token);
    earlier.rounded = undefined;
    return earlier;
  }

  /** The number as the client wrote it, or `undefined` if that can no longer be told. */
  of(value: number, holder: object | undefined, key: string | number): string | undefined {
    const twin = holder && this.twins.get(holder);
    // In a list that was shortened since, an index may point at a neighbour that rounds to the same double.
    if (twin && (!Array.isArray(holder) || holder.length === twin.length)) {
      const token = twin[key];
      if (token === value || (typeof token === 'string' && Number(token) === value)) return String(token);
    }
    this.rounded ??= new Set(this.tokens.filter(isRounded).map(Number));
    return this.rounded.has(value) ? undefined : sureDigits(value);
  }

  /** Puts the client's digits in the place of every doubtful number. */
  restore(): void {
    for (const [holder, twin] of this.twins as Map<Fields, Fields>) {
      for (const [key, token] of Object.entries(twin)) {
        if (typeof token === 'string' && typeof holder[key] === 'number') setOwn(holder, key, jsonNumber(token));
      }
    }
  }
}

function isRounded(token: string): boolean {
  const value = Number(token);
  return !Number.isFinite(value) || !new Big(token).eq(String(value));
}

/** The digits of a number of unknown origin, unless it is so long that a parser may have rounded it. */
export function sureDigits(value: number): string | undefined {
  const text = String(value);
  if (Number.isSafeInteger(value)) return text;
  if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) return undefined;
  return text.length <= SURE_DIGITS || new Big(text).c.length <= SURE_DIGITS ? text : undefined;
}
