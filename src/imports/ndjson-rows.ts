import { BATCH_CHARACTERS, BATCH_ROWS, type ImportJob } from '../base/import-job';
import type { Limits } from '../base/limits';
import { diagnose } from '../json/diagnose';
import type { Digits } from '../json/digits';
import { parseJson } from '../json/parse';
import { Refusal } from '../messages/refusal';
import { dropReasons, withReasons } from './json-rows';
import { type RejectedRow, type RowBatch, RowFile } from './row-file';

interface Line {
  readonly number: number;
  readonly text: string;
}

/** The lines of UTF-8 text, each of which is one row of JSON. */
export class NdjsonRows extends RowFile {
  constructor(
    private readonly bytes: Buffer,
    private readonly limits: Limits,
    private readonly job: ImportJob,
  ) {
    super();
  }

  async *batches(): AsyncGenerator<RowBatch> {
    const { bytes } = this;
    let lines: Line[] = [];
    let length = 0;
    for (let start = 0, number = 1; start < bytes.length; number++) {
      if (number % BATCH_ROWS === 0) await this.job.giveWay();
      const end = bytes.indexOf(0x0a, start) + 1 || bytes.length;
      const text = bytes.toString('utf8', start, end).trimEnd();
      start = end;
      if (text === '') continue;
      lines.push({ number, text });
      length += text.length;
      if (lines.length < BATCH_ROWS && length < BATCH_CHARACTERS) continue;
      yield this.batchOf(lines);
      [lines, length] = [[], 0];
      await this.job.giveWay();
    }
    if (lines.length > 0) yield this.batchOf(lines);
  }

  async fileOf(rejected: AsyncIterable<readonly RejectedRow[]>): Promise<File> {
    const parts: Blob[] = [];
    for await (const rows of rejected) parts.push(new Blob([rows.map((row) => `${withReasons(row)}\n`).join('')]));
    // A first line that is no JSON could make the file pass for UTF-16.
    const isPlain = (await parts[0]?.slice(0, 2).text())?.includes('\0') !== true;
    return new File(isPlain ? parts : ['\ufeff', ...parts], 'rejected.ndjson', { type: 'application/x-ndjson' });
  }

  private batchOf(lines: readonly Line[]): RowBatch {
    const faults = lines.map((line) => syntaxFaultOf(line));
    // As one list, the rows keep their digits.
    const parse = () => parseJson(`[${lines.map(({ text }, at) => (faults[at] ? 0 : text)).join(',')}]`, this.limits);
    let parsed: { value: unknown; digits?: Digits | undefined };
    try {
      parsed = parse();
    } catch {
      for (const [index, { text }] of lines.entries()) faults[index] ??= this.limitFaultOf(text);
      parsed = parse();
    }
    const rows = parsed.value as unknown[];
    for (const [index, fault] of faults.entries()) if (fault) rows[index] = fault;
    if (!this.job.holdsAll) rows.forEach(dropReasons);
    return { rows, digits: parsed.digits, sent: lines.map(({ number, text }) => ({ number, pack: () => text })) };
  }

  private limitFaultOf(text: string): Refusal | undefined {
    try {
      parseJson(`[${text}]`, this.limits);
      return undefined;
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  }
}

/** Each line must be one value by itself. In a list, two halves would make a row, and `1,2` two. */
function syntaxFaultOf({ number, text }: Line): Refusal | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch {
    const { key, params } = diagnose(text);
    return new Refusal(key, { ...params, line: number });
  }
}
