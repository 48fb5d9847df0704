import { IsOptional } from 'class-validator';
import { AsLong, AsString, envelopes, PageQuery, pageOf, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { describedBy, expectValidDocument } from '../support/openapi';

class Row {
  @AsLong() id;
}
const info = { title: 'Pages', version: '1' };

onBothVersions('pages', ({ serve }) => {
  async function binding(options, appOptions = {}) {
    class Filter extends PageQuery(options) {
      @AsString() @IsOptional() name;
    }
    const { get } = await serve(appOptions, (app) =>
      app.get(
        '/',
        route({ query: Filter }, (req) => JSON.stringify(req.query)),
      ),
    );
    return async (query) => {
      const { data, json } = await get(`/?${query}`);
      return data ? JSON.parse(data) : json.errors.map(({ path, message }) => `${path}: ${message}`);
    };
  }

  test.for([
    ['the route', {}, { groups: 'list' }],
    ['the app', { validatorOptions: { groups: ['list'], strictGroups: true, whitelist: true } }, {}],
  ])('the bounds hold under the groups of %s', async ([, appOptions, contract]) => {
    const { get } = await serve(appOptions, (app) => {
      for (const style of [undefined, 'ruoyi'])
        app.get(
          `/${style ?? ''}`,
          route({ query: PageQuery({ maxSize: 50, style }), ...contract }, (req) => req.query.size),
        );
    });
    expect(await get('/?size=999999&page=-5')).toMatchObject({ status: 400, issues: ['page min', 'size max'] });
    expect((await get('/ruoyi?pageSize=0&pageNum=2147483648')).issues).toEqual(['pageNum max', 'pageSize min']);
    expect([(await get('/?size=50')).data, (await get('/ruoyi')).data]).toEqual([50, 20]);
  });

  test('a query binds to page, size, offset and sort', async () => {
    const bind = await binding({ sort: ['dueAt', 'total'] });
    expect(await bind('page=2&size=10&sort=dueAt,desc&sort=total&name=a&offset=999')).toEqual({
      page: 2,
      size: 10,
      offset: 10,
      name: 'a',
      sort: [
        { field: 'dueAt', direction: 'desc' },
        { field: 'total', direction: 'asc' },
      ],
    });
    expect(await bind('page=&size=&sort=')).toEqual({ page: 1, size: 20, offset: 0, sort: [] });
    expect((await bind('sort=due_at,DESC&sort=dueAt,asc')).sort).toEqual([{ field: 'dueAt', direction: 'desc' }]);
  });

  test('an unknown sort field is refused with the choices, as are a page and a size out of range', async () => {
    const bind = await binding({ sort: ['dueAt', 'total'], maxSize: 5 });
    for (const sort of ['password', 'dueAt,sideways', 'dueAt;drop', 'constructor'])
      expect(await bind(`sort=${sort}`)).toEqual([expect.stringMatching(/^sort: .*one of dueAt, total/)]);
    expect(await bind('page=0&size=6')).toEqual([
      expect.stringMatching(/^page: .*less than 1/),
      expect.stringMatching(/^size: .*greater than 5/),
    ]);
    expect([(await bind('')).size, await (await binding({}))('sort=id')]).toEqual([
      5,
      [expect.stringMatching(/no field to sort by/)],
    ]);
  });

  test.for([
    ['ruoyi', 'pageNum=3&pageSize=5&orderByColumn=dueAt&isAsc=descending'],
    ['jeecg', 'pageNo=3&pageSize=5&column=dueAt&order=desc&_t=1700000000'],
  ])("%s's parameters bind to the same object, under any naming and options", async ([style, query]) => {
    const strict = {
      naming: 'snake_case',
      validatorOptions: { whitelist: true },
      transformOptions: { excludeExtraneousValues: true },
    };
    for (const options of [{}, strict])
      expect(await (await binding({ style, sort: ['dueAt'] }, options))(query)).toEqual({
        page: 3,
        size: 5,
        offset: 10,
        sort: [{ field: 'dueAt', direction: 'desc' }],
      });
  });

  const [total, rows] = [7, [{ id: '1' }]];
  test.for([
    ['status', { success: true, code: 200, message: 'OK', data: { total, rows } }],
    ['flat', { success: true, total, rows }],
    ['problem', { total, rows }],
    ['ruoyi', { code: 200, msg: 'OK', rows, total }],
    [
      'jeecg',
      { success: true, message: 'OK', code: 200, result: { records: rows, total }, timestamp: expect.any(Number) },
    ],
  ])('the %s preset writes a page as its document says', async ([preset, expected]) => {
    const client = await serve({ envelope: envelopes[preset] }, (app) =>
      app.get(
        '/',
        route({ query: PageQuery({ sort: ['id'] }), returns: pageOf(Row) }, () => ({
          total: '7',
          rows: [{ id: 1, x: 2 }],
        })),
      ),
    );
    const document = openApi(client.app, { info });
    await expectValidDocument(document);
    const { get } = describedBy(document, client);
    expect((await get('/')).json).toEqual(expected);
    expect((await get('/?size=0')).issues).toEqual(['size min']);
    const { parameters, responses } = document.paths['/'].get;
    expect(parameters.map(({ name }) => name)).toEqual(['page', 'size', 'sort']);
    expect(JSON.stringify(responses[200])).toContain('#/components/schemas/Row');
  });

  test('only a pageOf is a page, to a preset and to a custom envelope', async () => {
    const { get } = await serve({ envelope: envelopes.ruoyi }, (app) => {
      const envelope = ({ isPage }) => ({ isPage });
      app.get(
        '/record',
        route({ returns: { total: Number, rows: [Row] } }, () => ({ total, rows })),
      );
      app.get(
        '/custom',
        route({ returns: pageOf(Row), envelope }, () => ({ total, rows })),
      );
    });
    expect([(await get('/record')).json.data, (await get('/custom')).json]).toEqual([
      { total, rows },
      { isPage: true },
    ]);
  });
});
