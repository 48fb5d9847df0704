import { finished } from 'node:stream';
import bodyParser from 'body-parser';
import type { Request, Response } from 'express';
import { quote } from '../../base/text';
import { memo } from '../../base/values';
import { sized } from '../../messages/localized';
import { Refusal } from '../../messages/refusal';

const parsers = new Map<string, ReturnType<typeof bodyParser.raw>>();

/** Made in `readBytes`, it would keep the first request for good. */
const anyType = () => true;

export function tooLarge(limit: number): Refusal {
  return new Refusal('limit.bodyBytes', sized(limit), 413);
}

/** The size of the body, unless it is chunked or compressed. */
export function statedSize({ headers }: Request): number | undefined {
  return headers['content-encoding'] || headers['transfer-encoding']
    ? undefined
    : Number(headers['content-length'] ?? 0);
}

export function hasBody({ headers }: Request): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/** Whether the stream still has the body. */
export function isUnread(req: Request): boolean {
  return !(req as { _body?: boolean })._body && !req.readableEnded;
}

/** Reads and decompresses a body. Rejects with a Refusal if the client is to blame. */
export function readBytes(req: Request, res: Response, limit: number, inflate = true): Promise<Buffer> {
  // This tells a later body-parser 1 that the stream is spent.
  Object.assign(req, { _body: true });
  // body-parser would first wait for the whole upload.
  if ((statedSize(req) ?? 0) > limit) return Promise.reject(tooLarge(limit));
  const parse = memo(parsers, `${limit} ${inflate}`, () => bodyParser.raw({ type: anyType, limit, inflate }));
  const earlier: unknown = req.body;
  return new Promise((resolve, reject) => {
    parse(req, res, (error?: unknown) => {
      const bytes: unknown = req.body;
      req.body = earlier;
      if (error) reject(refusalFor(error, req, limit, inflate));
      else if (Buffer.isBuffer(bytes)) resolve(bytes);
      else reject(new Refusal('incomplete'));
    });
  });
}

/** Reads a large body of a stated size. body-parser joins the chunks at the end, which holds the thread for a large file. */
export function readInto(req: Request, size: number): Promise<Buffer> {
  Object.assign(req, { _body: true });
  const bytes = Buffer.allocUnsafe(size);
  let length = 0;
  return new Promise((resolve, reject) => {
    const onData = (chunk: Buffer) => {
      if (length < size) chunk.copy(bytes, length);
      length += chunk.length;
    };
    const stopWatching = finished(req, (error) => {
      stopWatching();
      req.off('data', onData);
      if (error || length !== size) reject(new Refusal('incomplete'));
      else resolve(bytes);
    });
    req.on('data', onData).resume();
  });
}

function refusalFor(error: unknown, req: Request, limit: number, inflate: boolean): unknown {
  const { type, status } = error as { type?: string; status?: number };
  const sent = quote(req.headers['content-encoding']);
  if (type === 'entity.too.large') return tooLarge(limit);
  if (type === 'encoding.unsupported') return new Refusal(inflate ? 'encoding' : 'encoding.none', { sent }, 415);
  if (status !== 400) return error;
  return type === undefined && req.headers['content-encoding']
    ? new Refusal('encoding.corrupt', { sent })
    : new Refusal('incomplete');
}
