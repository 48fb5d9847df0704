import { Min } from 'class-validator';
import { AsInt, annotate, BindingError, route } from 'express-advice';
import { Column, csv } from 'express-advice/sheets';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { CSV_TYPE } from '../support/sheets';

const Line = annotate(class {}, { qty: [AsInt(), Min(1), Column()] });
const issue = { in: 'body', path: 'qty', code: 'stock', message: 'Sold out' };

onBothVersions('invalidStatus', ({ serve }) => {
  const start = (options, contract = {}, handler = () => null) =>
    serve(options, (app) => app.post('/', route({ body: Line, ...contract }, handler)));

  test.for([
    ['a broken rule', { qty: 0 }, 422],
    ['a wrong type', { qty: 'x' }, 422],
    ['a missing field', {}, 422],
    ['broken JSON', '{"qty"', 400],
    ['a body over the limit', { qty: 'x'.repeat(200) }, 413],
  ])('%s', async ([, body, status]) => {
    const { post } = await start({ invalidStatus: 422, limits: { bodyBytes: 100 } });
    const answer = await post('/', body);
    expect([answer.status, answer.json.code]).toEqual([status, status]);
  });

  test('a part that cannot be read makes it a 400, with the issues of the others', async () => {
    const { post } = await start({ invalidStatus: 422 }, { query: Line });
    expect(await post('/?qty=%ff', { qty: 0 })).toMatchObject({ status: 400, issues: ['charset', 'qty min'] });
  });

  test("the contract's comes before the app's, and the default is 400", async () => {
    const statusOf = async (...args) => (await (await start(...args)).post('/', { qty: 0 })).status;
    expect([
      await statusOf({}),
      await statusOf({}, { invalidStatus: 422 }),
      await statusOf({ invalidStatus: 422 }, { invalidStatus: 400 }),
    ]).toEqual([400, 422, 400]);
  });

  test("a handler's BindingError takes it, unless it has a status", async () => {
    for (const [options, status] of [
      [undefined, 422],
      [{ status: 400 }, 400],
      [{ status: 409 }, 409],
    ]) {
      const { post } = await start({ invalidStatus: 422 }, {}, () =>
        Promise.reject(new BindingError([issue], options)),
      );
      expect((await post('/', { qty: 1 })).status).toBe(status);
    }
  });

  test("the app's own error handler sees it", async () => {
    const { post } = await serve({ invalidStatus: 422 }, (app) => {
      app.post(
        '/',
        route({ body: Line }, () => null),
      );
      app.use((error, _req, res, _next) => res.send(`${error.status} ${error.message}`));
    });
    expect((await post('/', { qty: 0 })).text).toBe('422 qty must not be less than 1');
  });

  test('a bad cell takes it, and a file without the columns does not', async () => {
    const { post } = await start({ invalidStatus: 422 }, { body: [Line], formats: [csv()] });
    expect([(await post('/', 'qty\n0', CSV_TYPE)).status, (await post('/', 'other\n1', CSV_TYPE)).status]).toEqual([
      422, 400,
    ]);
  });
});
