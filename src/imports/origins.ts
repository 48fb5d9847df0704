import type { SentRow } from './row-file';

/** A row of the upload, and its place among the rows. */
export interface Origin {
  readonly index: number;
  readonly sent: SentRow;
  /** The import that it belongs to. */
  readonly owner: object;
  isRejected: boolean;
}

class Given {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: so the subclass puts its private field on that object
    return object;
  }
}

/**
 * Keeps a row's origin for as long as the app keeps the row, in a private field that nothing else can see. A WeakMap would
 * do the same, but holds every row's cells until a full collection.
 */
export class Traced extends Given {
  #origin: Origin | undefined;

  static set(row: object, origin: Origin): void {
    (#origin in row ? row : new Traced(row)).#origin = origin;
  }

  static originOf(row: unknown): Origin | undefined {
    return typeof row === 'object' && row !== null && #origin in row ? row.#origin : undefined;
  }
}
