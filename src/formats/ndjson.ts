import type { AdviceContext } from '../advice/advice';
import { BATCH_COST, COST_PER_JSON_BYTE } from '../base/import-job';
import { checkOptions, is, within } from '../base/options';
import { SIZE, type Size } from '../base/size';
import { detectCharset } from '../body/charset';
import { charsetLabelOf } from '../body/content';
import { transcode } from '../body/transcode';
import { NdjsonRows } from '../imports/ndjson-rows';
import { type Format, uploadOf } from './format';

/** Options of `ndjson`. */
export interface NdjsonOptions {
  /** Answer with it when a request asks for no particular format. */
  default?: boolean;
  /** The largest body that it reads. Default: `limits.bodyBytes`. */
  maxBytes?: Size;
}

/** One row of JSON on each line, with no envelope. */
export function ndjson(options: NdjsonOptions = {}): Format {
  within('ndjson()', () => checkOptions(options, { default: is.boolean, maxBytes: SIZE }));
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

async function read(body: Buffer, context: AdviceContext): Promise<NdjsonRows> {
  const { contentType, caller, job } = uploadOf(context);
  const [charset, bytes] = detectCharset(body, charsetLabelOf(contentType));
  await job.takeTurn(job.holdsAll ? body.length * COST_PER_JSON_BYTE : body.length * 2 + BATCH_COST);
  return new NdjsonRows(await transcode(bytes, charset, () => job.giveWay()), caller.settings.limits, job);
}
