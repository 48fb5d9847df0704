import type { Response } from 'express';
import { ApiError } from '../../base/errors';

const ALLOWS_CACHING = /\b(?:max-age|s-maxage|public|immutable)\b/i;
const OTHER_LIFETIMES = ['Expires', 'CDN-Cache-Control', 'Surrogate-Control'];

/**
 * What was said of how long to keep a stream is not said of the error that takes its place. What forbids keeping stays,
 * and so does all for an `ApiError`, which is an answer that the app means to give.
 */
export function withdrawCaching(res: Response, error: unknown): void {
  if (res.headersSent || error instanceof ApiError) return;
  if (ALLOWS_CACHING.test(String(res.getHeader('Cache-Control')))) res.setHeader('Cache-Control', 'no-store');
  for (const name of OTHER_LIFETIMES) if (!/no-store/i.test(String(res.getHeader(name)))) res.removeHeader(name);
}
