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
  /** With `true`, a request that asks for no particular format gets NDJSON instead of JSON. Default: `false`. */
  default?: boolean;
  /** The largest request body to read, in bytes or as text such as `'5mb'`. Default: `limits.bodyBytes`. */
  maxBytes?: Size;
}

/**
 * Lets a route send or receive its list as NDJSON: one JSON value on each line, with no envelope. A client asks for it
 * with `?format=ndjson` or `Accept: application/x-ndjson`.
 *
 * @example
 * ```ts
 * app.get('/orders', route({ returns: [Order], formats: [ndjson()] }, () => orders));
 * ```
 */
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
