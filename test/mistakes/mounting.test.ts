import { AsDecimal, AsLong, AsString, advice, adviceErrors, annotate, route } from 'express-advice';
import { expect, test } from 'vitest';
import { listen, onBothVersions } from '../support/http';

onBothVersions('mounting', ({ express, version }) => {
  async function start(build) {
    const warnings = [];
    const app = express().set('env', 'test');
    build(app, advice({ onWarning: ({ message }) => warnings.push(message) }));
    return { ...(await listen(app)), warnings };
  }
  const ok = (_req, res) => res.json('ok');
  const checked = route({ query: { size: Number } }, () => 'ok');

  test.for([
    ['a route', (app) => app.get('/users/:id', checked)],
    ['a router', (app) => app.use('/users', express.Router().get('/:id', ok))],
    ['a sub-app', (app) => app.use('/users', express().get('/:id', ok))],
  ])('adviceErrors() before %s is reported once', async ([, add]) => {
    const { get, warnings } = await start((app, ours) => add(app.use(ours, adviceErrors())));
    await get('/other');
    expect(warnings).toEqual([]);
    expect([(await get('/users/1')).status, (await get('/users/2')).status]).toEqual([404, 404]);
    expect(warnings).toEqual([expect.stringContaining('adviceErrors() is mounted before its route')]);
  });

  test("adviceErrors() of an API before a front end's catch-all is not reported", async () => {
    const { get, warnings } = await start((app, ours) => {
      app.use('/api', ours, express.Router().get('/users', ok), adviceErrors());
      app
        .get('/:section/:page', ok)
        .get(version === 4 ? '*' : '/{*rest}', ok)
        .use(express());
    });
    expect([(await get('/api/none')).status, warnings]).toEqual([404, []]);
  });

  test("no adviceErrors() is reported once, at Express's own page", async () => {
    const { get, warnings } = await start((app, ours) =>
      app
        .use(ours)
        .get('/', checked)
        .get('/gone', (_req, res) => res.status(410).send('<p>Gone</p>')),
    );
    await get('/?size=1');
    await get('/gone');
    expect(warnings).toEqual([]);
    expect([(await get('/')).text, (await get('/')).status]).toEqual([expect.stringContaining('<pre>'), 400]);
    expect(warnings).toEqual([expect.stringContaining('add app.use(adviceErrors()) below all routes')]);
  });

  test("an app's own error handler, or one out of sight, is not reported", async () => {
    const own = (_error, _req, res, _next) => res.status(400).send('No');
    for (const build of [
      (app, ours) => app.use(ours).get('/', checked).use(own),
      (app, ours) => app.use(express.Router().use(express().use(ours).get('/', checked))).use(adviceErrors()),
    ]) {
      const { get, warnings } = await start(build);
      expect([(await get('/')).status, warnings]).toEqual([400, []]);
    }
  });

  test.for([
    ['advice', advice],
    ['adviceErrors', adviceErrors],
  ])('%s without parentheses says so', async ([name, factory]) => {
    const { get } = await start((app) => app.use(factory));
    expect((await get('/')).text).toContain(`${name}(): it is mounted without its parentheses`);
  });

  test.for([
    ['@AsLong', AsLong()],
    ['@AsDecimal', AsDecimal()],
    ['@AsString', AsString({ coerce: true })],
  ])('express.json() is reported once, when it has rounded a number for %s', async ([, decorator]) => {
    const handler = route({ body: annotate(class {}, { id: [decorator] }) }, () => 'ok');
    const left = await start((app, ours) => app.use(express.json(), ours).post('/', handler).use(adviceErrors()));
    expect([(await left.post('/', '{"id":1}')).status, left.warnings]).toEqual([200, []]);
    await left.post('/', '{"id":9007199254740993}');
    expect((await left.post('/', '{"id":9007199254740995}')).status).toBe(400);
    expect(left.warnings).toEqual([expect.stringContaining('remove express.json()')]);

    const right = await start((app, ours) => app.use(ours, express.json()).post('/', handler).use(adviceErrors()));
    for (const id of ['9007199254740993', '1e30', '1e999', '0.1234567890123456789', 'null', '{}'])
      await right.post('/', `{"id":${id}}`);
    expect(right.warnings).toEqual([]);
  });
});
