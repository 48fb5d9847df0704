import { gzipSync } from 'node:zlib';
import { ApiError, advice, adviceErrors, route } from 'express-advice';
import serverless from 'serverless-http';
import { expect, test } from 'vitest';
import { listen, onBothVersions } from '../../support/http';

onBothVersions('serverless-http', ({ express }) => {
  const refusing = {
    beforeBodyRead(bytes) {
      if (bytes.includes('forged')) throw new ApiError(401, 'Bad signature');
    },
  };
  const app = express()
    .use(advice({ limits: { bodyBytes: 60 }, use: [refusing] }))
    .post('/plain', (req, res) => res.json(req.body))
    .post(
      '/bound',
      route({ body: { id: BigInt } }, (req) => req.body),
    )
    .use(adviceErrors());

  test.for([
    ['/plain', '{"a":1}', 200],
    ['/plain', '', 200],
    ['/plain', '{"a":"forged"}', 401],
    ['/plain', `"${'x'.repeat(100)}"`, 413],
    ['/plain', '{"a":', 400],
    ['/bound', '{"id":9007199254740993}', 200],
    ['/bound', '', 400],
    ['/bound', 'id=7', 200, { 'content-type': 'application/x-www-form-urlencoded' }],
    ['/bound', 'id=7', 415, { 'content-type': 'text/plain' }],
    ['/bound', gzipSync('{"id":7}'), 200, { 'content-encoding': 'gzip' }],
  ])('POST %s is answered as under a server (%#)', async ([path, body, status, more]) => {
    const headers = { 'content-type': 'application/json', ...more };
    const event = {
      httpMethod: 'POST',
      path,
      headers,
      body: Buffer.from(body).toString('base64'),
      isBase64Encoded: true,
    };
    const answer = await serverless(app)(event, {});
    expect([answer.statusCode, answer.body]).toEqual([
      status,
      (await (await listen(app)).post(path, body, headers)).text,
    ]);
  });
});
