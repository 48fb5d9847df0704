import { route } from 'express-advice';
import fc from 'fast-check';
import qs from 'qs';
import { expect, test } from 'vitest';
import { Everything, hostileBodies } from '../support/hostile';
import { FORM, onBothVersions } from '../support/http';

onBothVersions('arbitrary requests', ({ serve, version }) => {
  const runs = { seed: version, numRuns: 700 };
  const echo = () =>
    serve({ unknownFields: 'keep' }, (app) => {
      app.post(
        '/',
        route({ body: Everything }, (req) => req.body),
      );
      app.get(
        '/',
        route({ query: Everything, returns: Everything }, (req) => req.query),
      );
    });

  test('values never give a 500, in JSON, a form or a query', async () => {
    const { post, get, reported } = await echo();
    const statuses = new Set();
    await fc.assert(
      fc.asyncProperty(hostileBodies, async (body) => {
        const text = qs.stringify(body);
        for (const { status } of [await post('/', body), await post('/', text, FORM), await get(`/?${text}`)]) {
          statuses.add(status);
          expect(status, String(reported.at(-1))).toBeLessThan(500);
        }
      }),
      runs,
    );
    expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
  });

  test('bytes never give a 500, whatever they claim to be', async () => {
    const { post } = await echo();
    const types = fc.constantFrom('application/json', FORM['content-type']);
    const charsets = fc.constantFrom('', 'utf-8', 'utf-16', 'utf-32', 'gbk', 'sjis', 'big5', 'latin1', '"');
    await fc.assert(
      fc.asyncProperty(
        fc.uint8Array(),
        types,
        charsets,
        fc.constantFrom('', '', '', 'gzip', 'br'),
        async (bytes, type, charset, encoding) => {
          const { status } = await post('/', Buffer.from(bytes), {
            'content-type': `${type}; charset=${charset}`,
            'content-encoding': encoding,
          });
          expect(status).toBeLessThan(500);
        },
      ),
      runs,
    );
  });
});
