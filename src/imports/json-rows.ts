import { BATCH_ROWS, type ImportJob } from '../base/import-job';
import { isObject, isPlainObject } from '../base/values';
import type { Digits } from '../json/digits';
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

/** JSON text, with each number as the client wrote it. */
function textOf(value: unknown, digits: Digits | undefined, holder?: object, key: string | number = ''): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return digits?.of(value, holder, key) ?? JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((item, index) => textOf(item, digits, value, index)).join(',')}]`;
  if (!isPlainObject(value)) return JSON.stringify(value) ?? 'null';
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${textOf(member, digits, value, name)}`).join(',')}}`;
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
    for (let start = 0; start < this.rows.length; start += BATCH_ROWS) {
      await this.job.giveWay();
      const rows = this.rows.slice(start, start + BATCH_ROWS);
      rows.forEach(dropReasons);
      // A field of no type is bound as it is, so the handler may have changed it by the time that it rejects the row.
      const texts = rows.map((row) => textOf(row, digits));
      yield { rows, digits, sent: texts.map((text) => ({ number: undefined, pack: () => text })) };
    }
  }

  async fileOf(rejected: AsyncIterable<readonly RejectedRow[]>): Promise<File> {
    const parts: Blob[] = [];
    for await (const rows of rejected)
      parts.push(new Blob([`${parts.length === 0 ? '[' : ','}\n${rows.map(withReasons).join(',\n')}`]));
    return new File([...parts, '\n]\n'], 'rejected.json', { type: 'application/json' });
  }
}
