import { Expose, Transform, Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsEnum,
  IsInt,
  IsOptional,
  IsString,
  Min,
  ValidateBy,
  ValidateNested,
} from 'class-validator';
import {
  Alias,
  AsBoolean,
  AsBytes,
  AsDate,
  AsDecimal,
  AsInt,
  AsJson,
  AsLong,
  AsMap,
  AsString,
  annotate,
  route,
} from 'express-advice';
import multer from 'multer';
import { describe, expect, test } from 'vitest';
import { FORM, onBothVersions } from '../support/http';

onBothVersions('binding', ({ express, version, serve }) => {
  /** A server that answers with the one part that it binds. */
  async function echoing(part, fields, options = {}, before = undefined) {
    const type = annotate(class {}, fields);
    const handler = route({ [part]: type }, (req) => (part === 'headers' ? req.boundHeaders : req[part]));
    return serve(options, (app) => app.all('/', handler), before);
  }

  test('every part is bound to its class, and all issues come back together', async () => {
    class Params {
      @AsLong() orderId;
    }
    class Query {
      @AsBoolean() dryRun;
    }
    class Headers {
      @Expose({ name: 'X-Retry' }) @AsInt() retry;
      @AsString() requestId;
    }
    class Body {
      @AsDate() dueAt;
    }
    const seen = [];
    const handler = route(
      { params: Params, query: Query, headers: Headers, body: Body, unknownFields: 'reject' },
      (req) => {
        return seen.push(req.params, req.query, req.boundHeaders, req.body, req.headers['x-retry']);
      },
    );
    const { post } = await serve({ naming: 'snake_case' }, (app) => app.post('/:orderId', handler));

    await post('/9007199254740993?dry_run=false', { due_at: '2024-03-05' }, { 'x-retry': '2', 'request-id': 'r' });
    const bound = (type, fields) => Object.assign(new type(), fields);
    expect(seen).toStrictEqual([
      bound(Params, { orderId: 9007199254740993n }),
      bound(Query, { dryRun: false }),
      bound(Headers, { retry: 2, requestId: 'r' }),
      bound(Body, { dueAt: new Date('2024-03-05') }),
      '2',
    ]);
    const { status, json } = await post('/x?dry_run=banana', { due_at: '2017-01-40' }, { 'request-id': 'r' });
    expect([status, json.errors.map((issue) => `${issue.in} ${issue.path}`)]).toEqual([
      400,
      ['params orderId', 'query dry_run', 'headers X-Retry', 'body due_at'],
    ]);
    expect(json.message).toMatch(/^orderId must be a whole number, not "x" \(and 3 more\)$/);
  });

  test.each(['abc', '7x', '0x1F', '1.5'])('the path %s is no integer', async (id) => {
    for (const decorator of [AsInt(), IsInt()]) {
      const { get } = await serve({}, (app) =>
        app.get(
          '/:id',
          route({ params: annotate(class {}, { id: [decorator] }) }, (req) => req.params),
        ),
      );
      expect([(await get(`/${id}`)).status, (await get('/7')).data]).toEqual([400, { id: 7 }]);
    }
  });

  describe('a query', () => {
    test.each([
      ['@As…', AsBoolean, AsInt],
      ['only @Is…', IsBoolean, IsInt],
    ])('is converted for %s, and a blank value is absent', async (_, Flag, Count) => {
      class Query {
        @Flag() @IsOptional() active;
        @Count() page = 1;
        @Count() @IsOptional() qty;
        @IsString() @IsOptional() text;
      }
      const { get } = await serve({}, (app) =>
        app.get(
          '/',
          route({ query: Query }, (req) => req.query),
        ),
      );
      expect((await get('/?active=false&qty=&text=')).data).toEqual({ active: false, page: 1, text: '' });
      expect((await get('/?page=&qty=%207')).data).toEqual({ page: 1, qty: 7 });
      expect((await get('/?active=banana')).status).toBe(400);
      expect((await get('/?page=1&page=2&text=a&text=b')).issues).toEqual(['page repeated', 'text repeated']);
    });

    test.each([
      ['@As…', { tag: [AsString({ each: true })], id: [AsInt({ each: true })] }],
      ['only @Is…', { tag: [IsString({ each: true })], id: [IsInt({ each: true })] }],
      ['@Type', { tag: [Type(() => String), IsArray()], id: [Type(() => Number), IsArray()] }],
    ])('fills a list in any spelling for %s', async (_, fields) => {
      const { get } = await echoing('query', fields);
      expect((await get('/?tag=a,b&id=1')).data).toEqual({ tag: ['a,b'], id: [1] });
      for (const query of [
        'tag=a&tag=b&id=1,2',
        'tag[]=a&tag[]=b&id=1&id=&id=2',
        'tag%5B0%5D=a&tag[1]=b&id[7]=2&id[3]=1',
      ]) {
        expect((await get(`/?${query}`)).data).toEqual({ tag: ['a', 'b'], id: [1, 2] });
      }
      expect((await get(`/?tag=a&${'id=1&'.repeat(500)}`)).data.id).toHaveLength(500);
    });

    test('reaches a transform as the text that it was written for', async () => {
      const { get } = await echoing('query', {
        on: [Transform(({ value }) => value === 'true', { toClassOnly: true }), IsBoolean()],
        ids: [Transform(({ value }) => value.split('|'), { toClassOnly: true }), IsInt({ each: true })],
        level: [IsEnum({ Low: 1 })],
      });
      expect((await get('/?on=true&ids=1|2&level=1')).data).toEqual({ on: true, ids: [1, 2], level: 1 });
    });

    test('may have lost the plus of an offset or of base64', async () => {
      const { get } = await echoing('query', { at: [AsDate()], strict: [AsDate({ strict: true })], key: [AsBytes()] });
      const ten = '2024-03-05T10:00:00.000Z';
      expect((await get('/?at=2024-03-05+18:00:00+%2B0800&strict=2024-03-05T18:00:00+08:00&key=+/++')).data).toEqual({
        at: ten,
        strict: ten,
        key: '+/++',
      });
      for (const at of [
        '2024-03-05T18:00:00+08:00',
        'Tue+Mar+5+10:00:00+2024',
        'Tue+Mar+05+2024+18:00:00+GMT+0800+(CST)',
      ]) {
        expect((await get(`/?at=${at}&strict=2024-03-05T10:00:00Z&key=AA`)).data.at).toBe(ten);
      }
    });

    test('may hold a JSON filter, a map with number keys, and a name with a dot', async () => {
      const { get } = await echoing('query', {
        filter: [AsJson(() => ({ id: BigInt }))],
        prices: [AsMap(), AsDecimal()],
        mode: [Expose({ name: 'hub.mode' }), AsString()],
      });
      const filter = encodeURIComponent('{"id":9007199254740993}');
      expect((await get(`/?filter=${filter}&prices[7]=1.5&prices[~a.b]=2&hub.mode=x`)).data).toEqual({
        filter: { id: '9007199254740993' },
        prices: { 7: '1.5', '~a.b': '2' },
        'hub.mode': 'x',
      });
    });

    test('that is not UTF-8 is refused, and a stray percent sign is text', async () => {
      const { get } = await echoing('query', { text: [AsString()] });
      expect([(await get('/?text=%D6%D0')).issues, (await get('/?text=100%')).data]).toEqual([
        ['charset'],
        { text: '100%' },
      ]);
    });

    test("comes from the app's own parser, or from middleware that changed it", async () => {
      const parsed = await echoing('query', { n: [AsInt()] }, {}, (app) =>
        app.set('query parser', (text) => ({ n: String(text.length) })),
      );
      expect((await parsed.get('/?abc')).data).toEqual({ n: 3 });
      const force = (req, _res, next) => {
        if (version === 4) req.query.tenant = 'ours';
        else Object.defineProperty(req, 'query', { value: { ...req.query, tenant: 'ours' }, configurable: true });
        next();
      };
      const forced = await echoing('query', { tenant: [AsString()], id: [AsInt({ each: true })] }, {}, (app) =>
        app.use(force),
      );
      expect((await forced.get('/?tenant=theirs&id[]=1&id[]=2')).data).toEqual({ tenant: 'ours', id: [1, 2] });
    });

    test('is bound afresh by a second route on the way', async () => {
      const { get } = await serve({}, (app) => {
        app.use(route({ query: { key: Number } }));
        app.get(
          '/',
          route({ query: { page: Number } }, (req) => req.query),
        );
      });
      expect([(await get('/?key=1&page=2')).data, (await get('/?page=2')).issues]).toEqual([
        { page: 2 },
        ['key required'],
      ]);
    });
  });

  test.each(['items[0][qty]=2&buyer[qty]=3', 'items[0].qty=2&buyer.qty=3', 'items[][qty]=2&buyer%5Bqty%5D=3'])(
    '%s is nested, in a form and in a query',
    async (text) => {
      class Line {
        @IsInt() @Min(1) qty;
      }
      const fields = {
        items: [Type(() => Line), ValidateNested({ each: true })],
        buyer: [Type(() => Line), ValidateNested()],
      };
      const expected = { items: [{ qty: 2 }], buyer: { qty: 3 } };
      const form = await echoing('body', fields);
      expect([
        (await form.post('/', text, FORM)).data,
        (await (await echoing('query', fields)).get(`/?${text}`)).data,
      ]).toEqual([expected, expected]);
      expect((await form.post('/', text.replace('=2', '=0'), FORM)).issues).toEqual(['items[0].qty min']);
    },
  );

  test('a header list is split at its commas', async () => {
    const { get } = await echoing('headers', { tags: [AsString({ each: true }), Alias('X-Tags')] });
    expect((await get('/', { 'x-tags': 'a, b' })).data).toEqual({ tags: ['a', 'b'] });
  });

  test("after multer, fields are text like a form's", async () => {
    const type = annotate(class {}, { done: [AsBoolean()], meta: [AsJson()] });
    const { url } = await serve({}, (app) =>
      app.post(
        '/',
        multer().single('file'),
        route({ body: type }, (req) => [req.body, req.file.size]),
      ),
    );
    const body = new FormData();
    body.set('done', 'true');
    body.set('meta', '{"a":1}');
    body.set('file', new Blob(['abc']));
    expect((await (await fetch(url, { method: 'POST', body })).json()).data).toEqual([
      { done: true, meta: { a: 1 } },
      3,
    ]);
  });

  describe('a long number', () => {
    const fields = { id: [AsLong()], total: [AsDecimal()] };
    const body = '{"id":9007199254740993,"total":0.10000000000000000001}';
    const exact = { id: '9007199254740993', total: '0.10000000000000000001' };

    test('keeps its digits, also when an advice moves the object that holds it', async () => {
      expect((await (await echoing('body', fields)).post('/', body)).data).toEqual(exact);
      const unwrapping = await echoing('body', fields, { use: [{ afterBodyRead: (sent) => sent.data }] });
      expect((await unwrapping.post('/', `{"data":${body}}`)).data).toEqual(exact);
    });

    test('is refused once an earlier parser or an advice has lost them', async () => {
      const parsed = await echoing('body', fields, {}, (app) => app.use(express.json()));
      expect((await parsed.post('/', body)).json.message).toMatch(/^id lost digits.*quote it/);
      expect((await parsed.post('/', { id: 7, total: 25.5 })).data).toEqual({ id: '7', total: '25.5' });
      const rebuilt = await echoing('body', fields, { use: [{ afterBodyRead: (sent) => ({ ...sent }) }] });
      expect((await rebuilt.post('/', body)).issues).toEqual(['id long', 'total decimal']);
    });

    test('is never taken from its neighbour in a list that was shortened', async () => {
      const shifted = await echoing(
        'body',
        { ids: [AsLong({ each: true })] },
        { use: [{ afterBodyRead: ({ ids }) => void ids.shift() }] },
      );
      expect((await shifted.post('/', '{"ids":[1522492702905954306,1522492702905954307]}')).issues).toEqual([
        'ids[0] long',
      ]);
    });
  });

  test('a constraint that throws gives a 400 for its field, and is reported', async () => {
    const { post, reported } = await echoing('body', {
      name: [ValidateBy({ name: 'short', validator: { validate: (name) => name.trim() } })],
    });
    expect([(await post('/', { name: 5 })).issues, reported]).toEqual([['name short'], [expect.any(TypeError)]]);
  });

  test("the request's zone reads and writes, and a bad one is a 400 before any handler", async () => {
    let calls = 0;
    const { post } = await serve({ timeZone: (req) => req.get('x-zone') }, (app) => {
      app.post(
        '/',
        route({ body: { at: Date } }, (req) => [req.body.at, req.body.at.getTime()]),
      );
      app.post('/plain', (_req, res) => res.json(++calls));
    });
    expect((await post('/', { at: '2024-03-05 18:00' }, { 'x-zone': 'GMT+8' })).data).toEqual([
      '2024-03-05T18:00:00.000+08:00',
      1709632800000,
    ]);
    expect((await post('/', { at: '2024-03-05 10:00' })).data[1]).toBe(1709632800000);
    expect([(await post('/plain', {}, { 'x-zone': 'Mars/Base' })).issues, calls]).toEqual([['timeZone'], 0]);
  });

  test('a zone may depend on later middleware', async () => {
    const { get } = await serve({ timeZone: (req) => req.user.zone }, (app) => {
      app.use((req, _res, next) => next(void Object.assign(req, { user: { zone: 'Asia/Tokyo' } })));
      app.get('/', (_req, res) => res.json(new Date(0)));
    });
    expect((await get('/')).data).toBe('1970-01-01T09:00:00.000+09:00');
  });
});
