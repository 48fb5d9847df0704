import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import type { Request } from 'express';
import { ApiError } from '../../base/errors';
import type { CallerContext } from '../../mapper/caller';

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

const CODES =
  /^(?:LIMIT_(?:PART_COUNT|FILE_(?:SIZE|COUNT)|FIELD_(?:KEY|VALUE|COUNT)|UNEXPECTED_FILE)|MISSING_FIELD_NAME)$/;

/** What the client is told of an error with which multer has refused its form. Such an error has no status. */
export function refusedByMulter(error: object, _req: Request, _caller: CallerContext): ApiError | undefined {
  const code = String((error as { code?: unknown }).code);
  if (!(error instanceof Error) || !CODES.test(code)) return undefined;
  return new ApiError(/UNEXPECTED|MISSING/.test(code) ? 400 : 413, error.message);
}
