import { type Fields, isObject, memo } from '../base/values';
import type { Refusal } from '../messages/refusal';

/** A copy that a hook makes by spreading a row has this key too. */
const REFUSED = Symbol('refused cells');

type Marked = Fields & { [REFUSED]?: Record<string, Refusal> };

/**
 * `afterBodyRead` hooks see plain data: a cell's text as it was typed. A hook may itself turn `1.250,50` into a number, and
 * would misread any other spelling. This remembers what such cells mean, until the hooks are done.
 */
export class AdvisedRows {
  private shown: Marked[] = [];
  /** By field, then by the text that was shown. */
  private readonly meanings = new Map<string, Map<unknown, unknown>>();

  /** The next of the rows that the hooks are about to get. */
  add(row: Fields): void {
    this.shown.push(row);
  }

  /** The text has this meaning, unless a hook changes it. */
  defer(name: string, text: string, meaning: unknown): string {
    memo(this.meanings, name, () => new Map()).set(text, meaning);
    return text;
  }

  /** The cell stays refused whatever a hook makes of its text, unless the hook takes it out. */
  refuse(row: Marked, name: string, text: string, refusal: Refusal): void {
    row[REFUSED] = { ...row[REFUSED], [name]: refusal };
    row[name] = this.defer(name, text, refusal);
  }

  /** Finishes the rows that the hooks have given. */
  async finish(rows: readonly unknown[], pause: () => Promise<void>): Promise<void> {
    const { shown, meanings } = this;
    const originals = new Set<unknown>(meanings.size > 0 ? shown : []);
    // Where no row carries the mark, each was made anew, and can be known only by its place.
    const isByPlace =
      rows.length === shown.length && !rows.some((row) => originals.has(row) || (row as Marked)?.[REFUSED]);
    for (let index = 0; index < rows.length && meanings.size > 0; index++) {
      if (index % 1000 === 0) await pause();
      const row = rows[index];
      if (!isObject(row)) continue;
      const refused = ((isByPlace ? shown[index] : row) as Marked)[REFUSED];
      for (const [name, byText] of meanings) {
        const meaning = row[name] === undefined ? undefined : (refused?.[name] ?? byText.get(row[name]));
        if (meaning !== undefined) row[name] = meaning;
      }
    }
    this.shown = [];
    meanings.clear();
  }
}
