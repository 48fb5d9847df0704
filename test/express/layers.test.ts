import { Min, NotEquals } from 'class-validator';
import { AsDecimal, AsLong, advice, annotate, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

// `npm run test:minified` runs these with Express in the bundle.

const info = { title: 'Test', version: '1' };
const Id = annotate(class {}, { id: [AsLong(), Min(1)] });

onBothVersions('whatever functions are called', ({ express, serve }) => {
  test('rules mean what they say on decimals and longs', async () => {
    const body = annotate(class extends Id {}, { price: [AsDecimal(), NotEquals(0)] });
    const { post } = await serve({}, (app) =>
      app.post(
        '/',
        route({ body }, () => 'taken'),
      ),
    );
    expect((await post('/', { id: 5, price: 1 })).data).toBe('taken');
    expect((await post('/', { id: 0, price: 0 })).issues).toEqual(['id min', 'price notEquals']);
  });

  test('a sub-app keeps its limit and its paths', async () => {
    const inner = express().use(advice({ limits: { bodyBytes: 1000 } }));
    inner.post(
      '/notes',
      route({ body: { text: String } }, (req) => req.body.text.length),
    );
    const { app, post } = await serve({ limits: { bodyBytes: 100 } }, (outer) => outer.use('/big', inner));
    const send = (length) => post('/big/notes', { text: 'a'.repeat(length) });
    expect([(await send(500)).data, (await send(2000)).status]).toEqual([500, 413]);
    expect(Object.keys(openApi(app, { info }).paths)).toEqual(['/big/notes']);
  });

  test("a route() that the app has wrapped ends with its route, but in a use, it holds whatever 'next' is", async () => {
    const contract = route({ returns: Id });
    const { get } = await serve({}, (app) => {
      app.get('/route', (req, res, next) => contract(req, res, next));
      app.get('/use', (_req, _res, next) => next());
      app.use('/use', (req, res, done) =>
        contract(req, res, function next(error) {
          // As a tracer's does, it knows the two words that are no errors.
          done(['route', 'router'].includes(error) ? undefined : error);
        }),
      );
      app.get(['/route', '/use'], (_req, res) => res.json({ id: 1, more: 2 }));
    });
    expect([(await get('/route')).data, (await get('/use')).data]).toEqual([{ id: 1, more: 2 }, { id: '1' }]);
  });

  test("a wrapped middleware that has a router's name is not taken for a hidden router", () => {
    const app = express().use(advice());
    app.use(Object.defineProperty((_req, _res, next) => next(), 'name', { value: express.Router().name }));
    app.get(
      '/',
      route({}, () => 1),
    );
    for (const layer of (app._router ?? app.router).stack) {
      const { handle } = layer;
      layer.handle = Object.assign((...args) => handle(...args), handle);
    }
    expect(Object.keys(openApi(app, { info }).paths)).toEqual(['/']);
  });
});
