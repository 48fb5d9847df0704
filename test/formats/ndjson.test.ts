import { ndjson, route } from 'express-advice';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

onBothVersions('NDJSON', ({ serve }) => {
  test.for([
    ['{"id":1\n"token":"a"}', /line 1, column 8/],
    ['{"id":1}\n\n{"id":2},{"id":3}', /line 3, column 9: more text follows/],
    ['{"id":1},{"id":2\n"token":"a"}', /line 1, column 9/],
    ['{"id":1}],[{"id":2}', /line 1, column 9/],
  ])('each line of NDJSON must be one value (%#)', async ([text, place]: [string, RegExp]) => {
    const { post } = await serve({}, (app) =>
      app.post(
        '/',
        route({ body: [{ id: Number }], formats: [ndjson()] }, (req) => req.body),
      ),
    );
    const { status, json } = await post('/', text, { 'content-type': 'application/x-ndjson' });
    expect([status, json.message]).toEqual([400, expect.stringMatching(place)]);
  });
});
