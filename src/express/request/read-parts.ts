import { Readable } from 'node:stream';
import type { Request } from 'express';
import { type MultipartOptions, readMultipart } from '../../body/multipart';
import { essenceOf } from '../../formats/format';
import { Refusal } from '../../messages/refusal';
import type { Step } from '../step';
import { isUnread, readBytes, statedSize } from './read-bytes';

type Reading = Pick<MultipartOptions, 'maxBytes' | 'tooLarge' | 'open' | 'ignoresNames'>;

export function isFormData(req: Request): boolean {
  return essenceOf(req.headers['content-type'] ?? '') === 'multipart/form-data';
}

/** Whether a multipart body is still to be parsed. `express.raw()` or a serverless adapter may have its bytes. */
export function isUnparsed(req: Request): boolean {
  return isUnread(req) || Buffer.isBuffer(req.body);
}

/** The whole of such a body, decompressed. */
export async function readWhole(
  { req, res, config }: Step,
  { maxBytes, tooLarge }: Omit<Reading, 'open'>,
): Promise<Buffer> {
  try {
    return isUnread(req) ? await readBytes(req, res, maxBytes, config.mount.parser.inflate) : req.body;
  } catch (error) {
    throw error instanceof Refusal && error.key === 'limit.bodyBytes' ? tooLarge : error;
  }
}

/** Reads the parts of a request's body as they arrive, or from its bytes if those are given or it is compressed. */
export async function readParts(step: Step, reading: Reading, bytes?: Buffer): Promise<void> {
  const { req, caller } = step;
  const { 'content-type': contentType = '', 'content-encoding': encoding } = req.headers;
  const whole = bytes ?? (encoding || !isUnread(req) ? await readWhole(step, reading) : undefined);
  // This tells a later body-parser 1 that the stream is spent.
  Object.assign(req, { _body: true });
  if (!whole && (statedSize(req) ?? 0) > reading.maxBytes) throw reading.tooLarge;
  const options = { ...reading, contentType, maxParts: caller.settings.limits.formKeys };
  return readMultipart(whole ? Readable.from([whole]) : req, options);
}
