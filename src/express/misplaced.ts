import type { Request, Response } from 'express';
import type { Warn } from '../base/warnings';
import { hasErrorHandler, stopsAround } from './layers';

// Mistakes in mounting. A middleware cannot see its app at start-up, so each is reported by the first request that suffers.

const TOO_EARLY =
  'A request got a 404 because adviceErrors() is mounted before its route; move app.use(adviceErrors()) below all routes';
const MISSING =
  'Express answered with its own HTML error page, because nothing handles errors; add app.use(adviceErrors()) below all routes';

/** For a request that `adviceErrors()` is about to answer with a 404. A catch-all further on is not meant for it. */
export function reportRouteBehind(req: Request, role: object, warn: Warn): void {
  const behind = stopsAround(req, role)?.after ?? [];
  if (behind.some((stop) => stop.is !== 'handler' && stop.isSpecific && (stop.is === 'sub-app' || stop.final)))
    warn(TOO_EARLY);
}

/**
 * Makes the function that looks out for Express's own error page. An app in which the first request finds an error handler
 * is never watched. That none is found proves nothing, since a router hides its app from a sub-app.
 */
export function errorPageWatcher(): (req: Request, res: Response, warn: Warn) => void {
  let isWatching: boolean | undefined;
  return (req, res, warn) => {
    isWatching ??= !hasErrorHandler(req.app);
    if (!isWatching) return;
    res.once('finish', () => {
      if (!isErrorPage(res)) return;
      isWatching = false;
      warn(MISSING);
    });
  };
}

function isErrorPage(res: Response): boolean {
  return (
    res.statusCode >= 400 &&
    res.getHeader('content-security-policy') === "default-src 'none'" &&
    res.getHeader('content-type') === 'text/html; charset=utf-8'
  );
}
