import { isObject } from '../base/values';
import type { Digits } from '../json/digits';
import { jsonNumber, stringifyWith } from '../json/json-number';
import { BATCH_ROWS, type ImportJob } from './job';
import { type RejectedRow, type RowBatch, RowFile } from './row-file';

/** In a file of rejected JSON rows, the key that holds the reasons. It is taken off when such a row comes back. */
const REASONS_KEY = '$rejected';

export function dropReasons(row: unknown): void {
  if (isObject(row) && REASONS_KEY in row) delete row[REASONS_KEY];
}

/** A rejected row's JSON text, with the reasons as one more key if it is an object. */
export function withReasons({ packed, reasons }: RejectedRow): string {
  const text = (packed as string).trim();
  if (!/^\{.*\}$/s.test(text)) return text;
  const members = text.slice(1, -1).replace(/,?"\$rejected":\[(?:"(?:[^"\\]|\\.)*",?)*\]$/, '');
  const own = `"${REASONS_KEY}":${JSON.stringify(reasons.map(({ message }) => message))}`;
  return `{${members}${members.trim() && ','}${own}}`;
}

/** Rows that are in memory already: a JSON list, or what a format of the app's own has read. */
export class JsonRows extends RowFile {
  constructor(
    private readonly rows: readonly unknown[],
    private readonly digits: Digits | undefined,
    private readonly job: ImportJob,
  ) {
    super();
  }

  async *batches(): AsyncGenerator<RowBatch> {
    const { digits } = this;
    function exactly(this: object, key: string, value: unknown): unknown {
      const token = typeof value === 'number' ? digits?.of(value, this, key) : undefined;
      return typeof value === 'bigint' ? String(value) : token === undefined ? value : jsonNumber(token);
    }
    for (let start = 0; start < this.rows.length; start += BATCH_ROWS) {
      await this.job.giveWay();
      const rows = this.rows.slice(start, start + BATCH_ROWS);
      rows.forEach(dropReasons);
      // A field of no type is bound as it is, so the handler may have changed it by the time that it rejects the row.
      const texts = rows.map((row) => stringifyWith(exactly, row));
      yield { rows, digits, sent: texts.map((text) => ({ number: undefined, pack: () => text })) };
    }
  }

  async fileOf(rejected: AsyncIterable<readonly RejectedRow[]>): Promise<File> {
    const parts: Buffer[] = [];
    for await (const rows of rejected)
      parts.push(Buffer.from(`${parts.length === 0 ? '[' : ','}\n${rows.map(withReasons).join(',\n')}`));
    return new File([...parts, '\n]\n'], 'rejected.json', { type: 'application/json' });
  }
}
