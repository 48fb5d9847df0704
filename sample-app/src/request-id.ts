import { randomUUID } from 'node:crypto';
import type { Advice } from 'express-advice';

/** Gives every answer, errors included, an id to quote in a support request. */
export const requestId: Advice = {
  beforeSend(_document, { res }) {
    res.set('X-Request-Id', randomUUID());
  },
};
