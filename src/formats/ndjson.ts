import type { AdviceContext } from '../advice/advice';
import { checkOptions, is, within } from '../base/options';
import { detectCharset } from '../body/charset';
import { charsetLabelOf } from '../body/content';
import { diagnose } from '../json/diagnose';
import { parseJson } from '../json/parse';
import { detailsOf, type Format, Reading } from './format';

/** Options of `ndjson`. */
export interface NdjsonOptions {
  /** Answer with it when a request asks for no particular format. */
  default?: boolean;
  /** The largest body that it reads. Default: `limits.bodyBytes`. */
  maxBytes?: number;
}

/** One row of JSON on each line, with no envelope. */
export function ndjson(options: NdjsonOptions = {}): Format {
  within('ndjson()', () => checkOptions(options, { default: is.boolean, maxBytes: is.positive }));
  return {
    ...options,
    name: 'ndjson',
    mediaType: 'application/x-ndjson',
    async *write(batches, { stringify }) {
      for await (const rows of batches) yield rows.map((row) => `${stringify(row)}\n`).join('');
    },
    read,
    detect: (bytes) => /^\ufeff?\s*\{\s*["}]/.test(bytes.toString('utf8', 0, 100)),
  };
}

function read(body: Buffer, context: AdviceContext): Reading {
  const { contentType, caller } = detailsOf(context);
  const [charset, bytes] = detectCharset(body, charsetLabelOf(contentType));
  const lines = charset.decode(bytes).trimEnd().split('\n');
  const rows = lines.flatMap((line, index) => (line.trim() ? index + 1 : []));
  for (const number of rows) checkLine(lines[number - 1] as string, number);
  // As one list with the same lines, it keeps its digits.
  const text = lines.map((line, index) => (line.trim() && index < lines.length - 1 ? `${line},` : line)).join('\n');
  const parsed = parseJson(`[${text}]`, caller.settings.limits);
  return new Reading(parsed, false, ([index]) => (typeof index === 'number' ? { row: rows[index] } : {}));
}

/** Each line must be one value by itself. In a list, two halves would make a row, and `1,2` two. */
function checkLine(line: string, number: number): void {
  try {
    JSON.parse(line);
  } catch {
    throw diagnose('\n'.repeat(number - 1) + line);
  }
}
