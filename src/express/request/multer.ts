import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import type { Request } from 'express';
import type { ApiError } from '../../base/errors';
import { quote } from '../../base/text';
import { isObject } from '../../base/values';
import { mediaOf } from '../../body/content';
import type { CallerContext } from '../../mapper/caller';
import type { MessageKey } from '../../messages/en';
import { Refusal } from '../../messages/refusal';
import { bodyError } from './body-errors';

/** A file as multer hands it over. */
export interface Upload {
  readonly fieldname?: string;
  readonly originalname?: string;
  readonly buffer?: Buffer;
  readonly path?: string;
  readonly mimetype?: string | undefined;
}

/** The files of `single`, `array`, `fields` or `any`. */
export function uploadsOf(req: Request): Upload[] {
  const { file, files } = req as { file?: Upload; files?: Record<string, Upload | Upload[]> };
  return file ? [file] : Object.values(files ?? {}).flat();
}

/** A file's bytes. Those on disk are read only if `checkSize` does not throw. */
export async function bytesOf({ buffer, path }: Upload, checkSize: (size: number) => void): Promise<Buffer> {
  if (!buffer && !path)
    throw new TypeError("An upload has neither a buffer nor a path; use multer's memory or disk storage");
  checkSize(buffer?.length ?? (await stat(path as string)).size);
  return buffer ?? readFile(path as string);
}

/** Unless it is told otherwise, multer reads the UTF-8 of a name as Latin-1. */
export function asSent(name: string): string {
  const bytes = Buffer.from(name, 'latin1');
  return !/[^\0-\xff]/.test(name) && isUtf8(bytes) ? bytes.toString() : name;
}

const BY_CODE = new Map<unknown, readonly [MessageKey, number]>([
  ['LIMIT_FILE_SIZE', ['limit.part', 413]],
  ['LIMIT_FIELD_VALUE', ['limit.part', 413]],
  ['LIMIT_PART_COUNT', ['limit.parts', 413]],
  ['LIMIT_FILE_COUNT', ['limit.parts', 413]],
  ['LIMIT_FIELD_COUNT', ['limit.parts', 413]],
  ['LIMIT_UNEXPECTED_FILE', ['upload.surplus', 400]],
  ['LIMIT_FIELD_KEY', ['multipart.name', 413]],
  ['LIMIT_FIELD_NESTING', ['multipart.name', 400]],
  ['LIMIT_FIELD_ARRAY_INDEX', ['multipart.name', 400]],
  ['MISSING_FIELD_NAME', ['multipart.name', 400]],
  ['INVALID_FIELD_NAME', ['multipart.name', 400]],
]);

/** What the client is told of an error with which multer has refused its form. Such an error has no status. */
export function refusedByMulter(error: object, req: Request, caller: CallerContext): ApiError | undefined {
  if (!(error instanceof Error)) return undefined;
  const refusal = refusalByCode(error) ?? refusalByText(error, req);
  if (!refusal) return undefined;
  // No contract is known yet, and what follows the first key may be the key of a hidden map.
  const [key] = /^[^.[]+/.exec(asSent(String((error as { field?: unknown }).field ?? ''))) ?? [];
  return bodyError(refusal, Buffer.alloc(0), caller, key ? [{ key, titles: [] }] : []);
}

/** multer marks every error that stops it while it reads, also one of the app's `fileFilter` or storage. */
function hasStoppedMulter(error: Error): boolean {
  return 'storageErrors' in error;
}

function refusalByCode(error: Error & { code?: unknown }): Refusal | undefined {
  const known = error.name === 'MulterError' || hasStoppedMulter(error) ? BY_CODE.get(error.code) : undefined;
  return known && new Refusal(known[0], {}, known[1]);
}

/** busboy's errors have nothing but a text, so the state of the request must bear that text out. */
function refusalByText(error: Error, req: Request): Refusal | undefined {
  const { message } = error;
  if (hasStoppedMulter(error)) {
    if (message === 'Unexpected end of form' || message === 'Malformed part header') return new Refusal('multipart');
    return !req.complete && /^(?:Request (?:aborted|closed)|aborted)$/.test(message)
      ? new Refusal('incomplete')
      : undefined;
  }
  const sent = req.headers['content-type'];
  // multer makes such a body just before busboy looks at the header.
  const isAtHeader = isObject(req.body) && Object.getPrototypeOf(req.body) === null && !req.readableDidRead;
  if (!isAtHeader || mediaOf(sent) !== 'multipart') return undefined;
  if (message === 'Multipart: Boundary not found') return new Refusal('multipart.boundary', {}, 415);
  if (message !== 'Malformed content type' && message !== `Unsupported content type: ${sent}`) return undefined;
  return new Refusal('contentType.choices', { sent: quote(sent), choices: 'multipart/form-data' }, 415);
}
