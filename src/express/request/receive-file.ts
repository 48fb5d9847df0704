import type { Request } from 'express';
import type { AdviceContext } from '../../advice/advice';
import { linksOf, runChain } from '../../advice/chain';
import { COST_PER_JSON_BYTE } from '../../base/import-job';
import { bytesIn } from '../../base/size';
import { quote } from '../../base/text';
import { mediaOf } from '../../body/content';
import { essenceOf, type Format, formatDetails } from '../../formats/format';
import { Reading, readAll } from '../../imports/read-all';
import { RowFile } from '../../imports/row-file';
import { checkDepth } from '../../json/parse';
import { sized } from '../../messages/localized';
import { Refusal } from '../../messages/refusal';
import { innerShapeOf, type Shape } from '../../plan/model';
import type { Endpoint } from '../endpoint';
import type { Exchange } from '../exchange';
import type { Step } from '../step';
import { bodyError } from './body-errors';
import { bytesOf, type Upload, uploadsOf } from './multer';
import { hasBody, isUnread, readBytes, readInto, statedSize } from './read-bytes';
import { isFormData, isUnparsed } from './read-parts';
import { RequestJob } from './request-job';
import { readOnlyFile, wrongCount } from './sheet-form';

/** Types that say nothing sure about the content. Windows calls a CSV file an Excel one. */
const VAGUE = /^(?:application\/(?:octet-stream|vnd\.ms-excel|csv|zip)|text\/(?:plain|tab-separated-values))$/;

/** A smaller upload takes no more memory than a JSON body may. */
const LARGE_BYTES = 1024 * 1024;

/** Whether a request's body is for one of an endpoint's formats, rather than JSON or a form. */
export function isFileFor({ bodyFormats }: Endpoint, req: Request): boolean {
  const media = bodyFormats.length > 0 && hasBody(req) ? mediaOf(req.headers['content-type']) : 'json';
  return media !== 'json' && media !== 'form';
}

/** Reads the body in one of the endpoint's formats, past the same hooks as any other. */
export async function receiveFile(exchange: Exchange, step: Step, endpoint: Endpoint): Promise<void> {
  const { caller, req } = step;
  const { body } = exchange;
  const maxBytesOf = (format: Format) => bytesIn(format.maxBytes ?? caller.settings.limits.bodyBytes);
  const contentType = req.headers['content-type'] ?? '';
  const named = endpoint.bodyFormats.find(({ mediaType }) => essenceOf(mediaType) === essenceOf(contentType));
  const isUpload = mediaOf(contentType) === 'multipart';
  const choices = ['application/json', ...endpoint.bodyFormats.map(({ mediaType }) => essenceOf(mediaType))].join(', ');
  try {
    if (!named && !isUpload && !VAGUE.test(essenceOf(contentType)))
      throw new Refusal('contentType.choices', { sent: quote(contentType), choices }, 415);
    const limit = Math.max(...(named ? [named] : endpoint.bodyFormats).map(maxBytesOf));
    body.job ??= new RequestJob(exchange.res);
    const { job } = body;
    job.holdsAll = !endpoint.isImport;
    if (isUpload) body.formFile ??= await fileOfForm(exchange, step, limit, job);
    const upload = body.formFile;
    const sent = body.file ?? upload?.buffer ?? (await rawBody(step, limit, job));
    body.file = sent;
    const bytes = await body.advise(sent, step);
    if (exchange.res.headersSent) return;

    const format = named ?? endpoint.bodyFormats.find((each) => each.detect?.(bytes));
    if (!format)
      throw new Refusal('file.unknown', { choices: endpoint.bodyFormats.map(({ name }) => name).join(', ') }, 415);
    if (sent.length > maxBytesOf(format)) throw tooLarge(maxBytesOf(format));
    const context = step.context();
    const shape = innerShapeOf(endpoint.shapes.body as Shape) as Shape;
    formatDetails.set(context, {
      shape,
      options: endpoint.options,
      caller,
      contentType: upload ? (upload.mimetype ?? '') : contentType,
      isMultipart: isUpload,
      job,
    });
    body.reading = await readingOf(await format.read?.(bytes, context), bytes.length, step, context, job);
    req.body = body.reading.parsed.value;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw bodyError(
      error.key === 'limit.bodyBytes' ? tooLarge(error.params.limit as number) : error,
      Buffer.alloc(0),
      caller,
    );
  }
}

/** Makes what a format has read ready to be bound. For `importOf` the rows are left in the file. */
async function readingOf(
  read: unknown,
  size: number,
  { config, caller }: Step,
  context: AdviceContext,
  job: RequestJob,
): Promise<Reading> {
  const hooks = linksOf(config.advices, 'afterBodyRead');
  const file = read instanceof RowFile ? read : undefined;
  if (file && !job.holdsAll) return new Reading({ value: file }, false);
  if (!file) {
    await job.takeTurn(size * COST_PER_JSON_BYTE);
    checkDepth(read, caller.settings.limits);
  }
  const reading = file ? await readAll(file, hooks.length > 0) : new Reading({ value: read }, false);
  const { parsed } = reading;
  parsed.value = (await runChain(hooks, parsed.value, context)).value;
  if (Array.isArray(parsed.value)) await file?.afterHooks(parsed.value);
  return reading;
}

function tooLarge(limit: number): Refusal {
  return new Refusal('limit.maxBytes', sized(limit), 413);
}

/** The one file of a form, which multer may have taken already. */
async function fileOfForm({ body }: Exchange, step: Step, limit: number, job: RequestJob): Promise<Upload> {
  const { req } = step;
  function checkSize(size: number): void {
    if (size > limit) throw tooLarge(limit);
  }
  if (isUnparsed(req)) {
    if (!isFormData(req)) throw new Refusal('file.multipart', {}, 415);
    const onGrowth = (size: number) => {
      checkSize(size);
      if (size > LARGE_BYTES) job.joinQueue();
    };
    // A signature is that of the whole body, not of the file in it.
    const verify = step.config.mount.parser.verify && ((form: Buffer) => body.verify(form, step));
    return readOnlyFile(step, tooLarge(limit), onGrowth, verify);
  }
  const uploads = uploadsOf(req);
  if (uploads.length !== 1) throw wrongCount(uploads.length, step);
  const upload = uploads[0] as Upload;
  return { buffer: await bytesOf(upload, checkSize), mimetype: upload.mimetype };
}

/** `express.raw()`, `express.text()` or a serverless adapter may have the bytes already. */
async function rawBody({ req, res, config }: Step, limit: number, job: RequestJob): Promise<Buffer> {
  const size = statedSize(req) ?? 0;
  if (isUnread(req) && size > LARGE_BYTES && size <= limit && !req.readableEncoding) {
    job.joinQueue();
    return readInto(req, size);
  }
  if (isUnread(req)) return readBytes(req, res, limit, config.mount.parser.inflate);
  if (Buffer.isBuffer(req.body)) return req.body;
  // The mark outweighs the charset that the request names, in which this text no longer is.
  if (typeof req.body === 'string') return Buffer.from(`\ufeff${req.body}`);
  throw new TypeError("Another parser has read this body; let it pass over the types of the route's formats");
}
