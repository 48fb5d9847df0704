import { once } from 'node:events';
import express5 from 'express';
import { advice, adviceErrors } from 'express-advice';
import express4 from 'express4';
import { describe, onTestFinished } from 'vitest';
import { clientOf } from './client';

export { clientOf };

/** Defines a suite for each Express version. */
export function onBothVersions(name, define) {
  for (const [version, express] of [
    [4, express4],
    [5, express5],
  ]) {
    /** Starts an app with `advice(options)`, what `build` adds, and `adviceErrors`, for the length of one test. */
    async function serve(options, build, before = (_app) => {}) {
      const app = express();
      const reported = [];
      before(app);
      app.use(advice(options));
      build(app);
      app.use(adviceErrors({ onError: (error) => reported.push(error) }));
      return { ...(await listen(app)), app, reported };
    }
    describe(`${name} on Express ${version}`, () => define({ express, version, serve }));
  }
}

export async function listen(app) {
  const server = app.listen(0, '127.0.0.1');
  // An idle connection that the server closes after some time could be one that a slow test is just using again.
  server.keepAliveTimeout = 0;
  await once(server, 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return clientOf(server.address().port);
}

export const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
