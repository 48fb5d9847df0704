import { advice, envelopes, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { expect, test } from 'vitest';
import { listen, onBothVersions } from '../support/http';
import { expectValidDocument } from '../support/openapi';

const info = { title: 'Test', version: '1' };
const handler = () => route({}, () => 1);

onBothVersions('OpenAPI paths', ({ express, version }) => {
  const appWith = (path, inner) => express().use(advice()).use(path, inner);
  const routerWith = (path, each = handler()) => express.Router().get(path, each);
  const pathsOf = (app) => Object.keys(openApi(app, { info }).paths);

  test('nested routers and sub-apps get the paths at which they answer', async () => {
    let visits = 0;
    const api = express
      .Router()
      .use('/tenants/:tenant/orders', routerWith('/').get('/:id/items/', handler()))
      .use(routerWith('/flat'));
    const admin = express()
      .use((_req, _res, next) => next(void visits++))
      .use(['/a', '/b'], routerWith('/x'));
    const app = appWith('/api/v1.0', api)
      .use('/admin', admin)
      .get('/plain', (_req, res) => res.json(1));
    const document = openApi(app, { info });
    expect([Object.keys(document.paths), visits]).toEqual([
      [
        '/api/v1.0/tenants/{tenant}/orders',
        '/api/v1.0/tenants/{tenant}/orders/{id}/items',
        '/api/v1.0/flat',
        '/admin/a/x',
        '/admin/b/x',
      ],
      0,
    ]);
    await expectValidDocument(document);
    const { get } = await listen(app);
    for (const path of Object.keys(document.paths)) expect((await get(path.replace(/[{}]/g, ''))).data).toBe(1);
  });

  test('an optional part gives two paths', () => {
    const [mount, path] = version === 4 ? ['/v/:n?', '/a/:id(\\d+)?'] : ['/v{/:n}', '/a{/:id}'];
    expect(pathsOf(appWith(mount, routerWith(path)))).toEqual(['/v/a', '/v/a/{id}', '/v/{n}/a', '/v/{n}/a/{id}']);
  });

  test('a path that cannot be told is an error, unless nothing under it is described', () => {
    const wildcard = version === 4 ? '/files/*' : '/files/*rest';
    for (const app of [
      appWith(/^\/v\d/, routerWith('/a')),
      appWith(wildcard, routerWith('/a')),
      appWith('/', routerWith(wildcard)),
      appWith('/', routerWith(/x/)),
    ]) {
      expect(() => pathsOf(app)).toThrow(/cannot express the path/);
    }
    expect(
      pathsOf(
        appWith(
          /^\/v\d/,
          routerWith(
            wildcard,
            route({ openApi: false }, () => 1),
          ),
        ),
      ),
    ).toEqual([]);
  });

  if (version === 5)
    test('so is a router of an Express that does not keep mount paths', () => {
      const app = appWith('/api', routerWith('/a'));
      for (const layer of app.router.stack) delete layer.rawPath;
      expect(() => pathsOf(app)).toThrow(/npm update router/);
    });

  test('each route is described under the advice and the route() middleware on its way', () => {
    const app = appWith('/bare', advice({ envelope: false })).use('/bare', route({ headers: { 'X-Key': String } }));
    app.get(
      ['/bare/a', '/barely'],
      route({ returns: String, openApi: { summary: 'A text' } }, () => 'a'),
    );
    const { paths } = openApi(app, { info });
    const schemaOf = (path) => paths[path].get.responses[200].content['application/json'].schema;
    expect([schemaOf('/bare/a'), schemaOf('/barely').properties.data]).toEqual([
      { type: 'string' },
      { type: 'string' },
    ]);
    expect(paths['/bare/a'].get).toMatchObject({
      summary: 'A text',
      parameters: [{ name: 'X-Key', in: 'header', required: true }],
    });
    expect(paths['/barely'].get.parameters).toBeUndefined();
    expect(() => pathsOf(express().get('/', route({ envelope: envelopes.flat })))).toThrow(/GET \/: no advice\(\)/);
  });
});
