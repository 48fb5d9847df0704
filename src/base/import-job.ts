/** What reading a file needs of its request. */
export interface ImportJob {
  /** Every row will be in memory at once. If not, only a batch is. */
  readonly holdsAll: boolean;
  /** Waits until the process has about this many bytes to spare. Rejects with a 503 if too many wait already. */
  takeTurn(cost: number): Promise<void>;
  /** Lets other requests run, if this one has had the thread for a while. Rejects if nobody waits for the result. */
  giveWay(): Promise<void>;
}

/** The rows that are read, looked up and bound together. As many as one call of a lookup takes by default. */
export const BATCH_ROWS = 500;

/** A batch of very long rows ends early, at about this much text. */
export const BATCH_CHARACTERS = 1024 * 1024;

/** About what a value takes on the heap, once as it was read and once as it was bound, apart from its text. */
export const BYTES_PER_VALUE = 64;

/** The same for a byte of JSON, text included. */
export const COST_PER_JSON_BYTE = 8;

/** What is kept while one batch is worked on. */
export const BATCH_COST = 4 * 1024 * 1024;
