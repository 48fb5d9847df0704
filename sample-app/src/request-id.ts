import { randomUUID } from 'node:crypto';
import type { RequestHandler } from 'express';

/** Gives every answer an id to quote in a support request. A `beforeSend` hook would miss the photos. */
export const requestId: RequestHandler = (_req, res, next) => {
  res.set('X-Request-Id', randomUUID());
  next();
};
