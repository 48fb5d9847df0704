import { route } from 'express-advice';
import { afterEach, expect, test, vi } from 'vitest';
import { onBothVersions } from '../support/http';

afterEach(() => vi.useRealTimers());

onBothVersions('a handler that returns nothing', ({ serve, express }) => {
  /** Sends requests, lets a minute pass after each has reached the handler, and then lets them end. */
  async function warningsOf(handler, options = {}) {
    const warnings = [];
    let arrive;
    const watched = route({}, (req, res, next) => {
      arrive(res);
      return handler(req, res, next);
    });
    const { post } = await serve({ onWarning: ({ message }) => warnings.push(message), ...options }, (app) =>
      app.use('/users', express.Router().post('/:id/logout', watched), () => {}),
    );
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    for (const id of [1, 2]) {
      const res = await new Promise((resolve) => {
        arrive = resolve;
        post(`/users/${id}/logout`).catch(() => {});
      });
      await new Promise(setImmediate);
      vi.advanceTimersByTime(60_000);
      res.destroy();
    }
    return warnings;
  }

  test.for([
    ['at once', (_req, res) => void res.clearCookie('session')],
    ['in a promise', async () => {}],
  ])('%s, and never answers, is reported once with its route and the remedy', async ([, handler]) => {
    expect(await warningsOf(handler)).toEqual([
      expect.stringMatching(/^POST \/users\/:id\/logout has not answered: .* Return the data, or null/),
    ]);
  });

  test.for([
    ['answers soon from a callback', (_req, res) => void setTimeout(() => res.json(1), 100)],
    ['passes the request on later', (_req, _res, next) => void setTimeout(next, 100)],
    ['returns res', (_req, res) => res],
    ['has begun to answer', (_req, res) => void res.flushHeaders()],
  ])('is not reported if it %s', async ([, handler]) => {
    expect(await warningsOf(handler)).toEqual([]);
  });

  test('is not reported while its answer waits for a hook', async () => {
    const use = [{ beforeSend: () => new Promise(() => {}) }];
    expect(await warningsOf((_req, res) => void res.json(1), { use })).toEqual([]);
  });
});
