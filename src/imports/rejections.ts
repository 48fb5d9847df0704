import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { BATCH_CHARACTERS } from '../base/import-job';
import { memo } from '../base/values';
import type { RejectedRow } from './row-file';

/** The rows of a page are unpacked together. */
const PAGE_ROWS = 200;

type Entry = [index: number, packed: unknown, reasons: RejectedRow['reasons']];

/**
 * The rejected rows of one import. Every row of a file may be bad, so they are kept compressed and off the heap. They are kept
 * by page, since the app may reject a row long after its batch, and the file has them in their first order.
 */
export class Rejections {
  private readonly pages = new Map<number, Buffer[]>();
  private readonly fresh = new Map<number, string[]>();
  private freshLength = 0;

  /** A row that is added twice has the reasons of both times. */
  add(index: number, { packed, reasons }: RejectedRow): void {
    const text = JSON.stringify([index, packed, reasons] satisfies Entry);
    memo(this.fresh, Math.floor(index / PAGE_ROWS), () => []).push(text);
    this.freshLength += text.length;
    if (this.freshLength >= BATCH_CHARACTERS / 4) this.compress();
  }

  /** The rows in the order of the upload, a page at a time. */
  async *inOrder(pause: () => Promise<unknown>): AsyncGenerator<RejectedRow[]> {
    this.compress();
    for (const page of [...this.pages.keys()].sort((left, right) => left - right)) {
      await pause();
      const rows: RejectedRow[] = [];
      for (const bytes of this.pages.get(page) as Buffer[])
        for (const [index, packed, reasons] of JSON.parse(inflateRawSync(bytes).toString()) as Entry[])
          rows[index % PAGE_ROWS] = { packed, reasons: [...(rows[index % PAGE_ROWS]?.reasons ?? []), ...reasons] };
      yield rows.filter(Boolean);
    }
  }

  private compress(): void {
    for (const [page, texts] of this.fresh) {
      // zlib gives a view of a larger buffer, which a copy lets go.
      const bytes = Buffer.from(deflateRawSync(`[${texts.join(',')}]`, { level: 1 }));
      memo(this.pages, page, () => []).push(bytes);
    }
    this.fresh.clear();
    this.freshLength = 0;
  }
}
