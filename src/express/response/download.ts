import { extname } from 'node:path';
import type { Response } from 'express';
import { attachmentNamed } from '../../base/disposition';

export const NO_DOWNLOAD =
  'This route declares a download (Blob), but was given data to send as JSON. Return a Blob, a File, a Buffer or a ' +
  'stream of bytes, or call res.download(). For a file that is missing, throw an ApiError';

/** Says what a declared download is, as far as the handler has not. */
export function describeDownload(res: Response, given: unknown): void {
  // What a user has uploaded as a picture must not be run as a page.
  res.setHeader('X-Content-Type-Options', 'nosniff');
  if (!(given instanceof Blob)) return;
  res.setHeader('Content-Length', given.size);
  if (!(given instanceof File) || res.hasHeader('Content-Disposition')) return;
  const name = given.name.split(/[/\\]/).at(-1) as string;
  res.setHeader('Content-Disposition', attachmentNamed(shortened(name)));
  if (res.get('Content-Type')) return;
  if (given.type) res.setHeader('Content-Type', given.type);
  else res.type(extname(name));
}

/** A name may be one that a client has chosen, and clients refuse a long header. No file system takes a longer name. */
function shortened(name: string): string {
  const letters = [...name];
  return letters.length > 255 ? [...letters.slice(0, 235), ...letters.slice(-20)].join('') : name;
}

/** For JSON that takes the place of a download, which the handler may have described already. */
export function withdrawDownload(res: Response): void {
  if (!res.headersSent) for (const name of ['Content-Type', 'Content-Disposition']) res.removeHeader(name);
}
