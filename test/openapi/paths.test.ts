import { IsNotEmpty, Length, Matches, MaxLength } from 'class-validator';
import { advice, annotate, envelopes, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { expect, test } from 'vitest';
import { listen, onBothVersions } from '../support/http';
import { expectValidDocument, schemaChecker } from '../support/openapi';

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

  test('paths that differ only in their names are one, no name stands twice, and authorization is no parameter', async () => {
    const app = appWith(
      '/teams/:id',
      express.Router({ mergeParams: true }).get('/users/:id', route({ params: { id: Number } })),
    );
    app.get('/users/:id', route({ headers: { authorization: String, accept: String } }));
    app.put('/users/:userId', route({ params: { userId: Number } }));
    const document = openApi(app, { info });
    await expectValidDocument(document);
    const { paths, components } = document;
    const typesOf = ({ parameters }) => parameters.map(({ name, schema }) => `${name} ${schema.type}`);
    expect(Object.keys(paths)).toEqual(['/teams/{id1}/users/{id}', '/users/{id}']);
    expect(Object.values(paths).flatMap(Object.values).map(typesOf)).toEqual([
      ['id1 string', 'id number'],
      ['id string'],
      ['id number'],
    ]);
    expect([paths['/users/{id}'].get.security, components.securitySchemes.Authorization.in]).toEqual([
      [{ Authorization: [] }],
      'header',
    ]);
  });

  test('what a wrapper hides is an error, never an empty or a partial document', () => {
    const hide = (layer) => {
      const { handle } = layer;
      layer.handle = (req, res, next) => handle(req, res, next);
    };
    const stackOf = (app) => (version === 4 ? app._router : app.router).stack;
    for (const pick of [(layer) => layer, (layer) => layer.handle.stack[0].route.stack[0]]) {
      const app = express().use(advice()).get('/seen', handler()).use('/api', routerWith('/a'));
      hide(pick(stackOf(app).at(-1)));
      expect(() => pathsOf(app)).toThrow(/is hidden by a wrapper/);
    }
    expect(() => pathsOf(express().use(advice()))).toThrow(/no route\(\) is in sight/);
  });

  test('patterns and lengths are valid and true', () => {
    const body = annotate(class Code {}, {
      code: [Matches(/^\d-[\w-]$/)],
      odd: [Matches(/^a{$/)],
      name: [IsNotEmpty(), Length(0, 5), MaxLength(9)],
    });
    const document = openApi(appWith('/', routerWith('/', route({ body }))), { info });
    const faultOf = (value) =>
      schemaChecker(document)(document.components.schemas.CodeInput, { code: '1--', odd: 'a{', name: 'a', ...value });
    expect(
      [{}, { code: '1+a' }, { name: '' }, { name: 'abcdef' }].map((value) => faultOf(value) === undefined),
    ).toEqual([true, false, false, false]);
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
