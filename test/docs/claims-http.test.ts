import { Exclude, Expose } from 'class-transformer';
import { IsEmail, IsIn, IsOptional, Max, Min } from 'class-validator';
import {
  ApiError,
  AsInt,
  AsLocalDate,
  AsMap,
  AsString,
  advice,
  envelopes,
  Mask,
  ndjson,
  route,
  sse,
} from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { Column, csv, xlsx } from 'express-advice/sheets';
import { expect, test } from 'vitest';
import { FORM, onBothVersions } from '../support/http';
import { CSV_TYPE, cellsOf, workbookOf, XLSX_TYPE } from '../support/sheets';
import { dto } from '../support/uploads';

const echo = (req) => req.body;

onBothVersions('what the manual says of requests', ({ express, serve }) => {
  const posting = (contract, options = {}) => serve(options, (app) => app.post('/', route(contract, echo)));

  test.for([
    ['utf-8', [0xed, 0xa0, 0x80]],
    ['us-ascii', [0xe9]],
    ['iso-8859-1', [0x81]],
    ['windows-1253', [0xaa]],
    ['gb18030', [0x81, 0x30, 0x20]],
    ['big5', [0x81, 0x20]],
    ['euc-jp', [0x8f, 0x20]],
  ] as const)('bytes that are not %s are never replaced', async ([charset, bytes]) => {
    const { post } = await posting({ body: { a: String } });
    const json = Buffer.concat([Buffer.from('{"a":"'), Buffer.from(bytes), Buffer.from('"}')]);
    const form = `a=${bytes.map((byte) => `%${byte.toString(16)}`).join('')}`;
    const answers = [
      await post('/', json, { 'content-type': `application/json; charset=${charset}` }),
      await post('/', form, { 'content-type': `${FORM['content-type']}; charset=${charset}` }),
    ];
    expect(answers.map(({ issues }) => issues)).toEqual([['charset'], ['charset']]);
  });

  test('the encodings that can hide text are a 415', async () => {
    const { post } = await posting({ body: { a: String } });
    for (const charset of ['UTF-7', 'CESU-8', 'base64', 'hex'])
      expect((await post('/', { a: 'a' }, { 'content-type': `application/json; charset=${charset}` })).status).toBe(
        415,
      );
  });

  test('a later parser never sees a body that advice() has read', async () => {
    const seen = [];
    const verify = (_req, _res, bytes) => seen.push(bytes.toString());
    const { post } = await serve({}, (app) => {
      app.use(express.json({ verify }), express.urlencoded({ extended: true, verify }));
      app.use(express.raw({ type: '*/*', verify }));
      app.post('/', (_req, res) => res.json(null));
    });
    await post('/', { a: 1 });
    await post('/', 'a=1', FORM);
    await post('/', 'unread', { 'content-type': 'text/plain' });
    expect(seen).toEqual(['unread']);
  });

  test("a class's field reads a header in kebab case, and an inline key only as it is written", async () => {
    const types = [dto({ requestId: [AsString()] }), { 'Request-Id': String }, { requestId: String }];
    const statuses = [];
    for (const headers of types)
      statuses.push((await (await posting({ headers })).post('/', {}, { 'REQUEST-id': 'a' })).status);
    expect(statuses).toEqual([200, 200, 400]);
  });

  test('the issue of a body that cannot be parsed comes alone', async () => {
    const { post } = await posting({ query: { q: Number }, body: { a: Number } });
    expect([(await post('/', {})).issues, (await post('/', '{')).issues]).toEqual([
      ['q required', 'a required'],
      ['json'],
    ]);
  });

  const Echoed = dto({
    count: [AsInt(), IsOptional()],
    mail: [IsEmail({}, { message: '$value is bad' }), IsOptional()],
    other: [IsEmail({}, { message: ({ value }) => `${value} is bad` }), IsOptional()],
    map: [AsMap(), AsInt(), IsOptional()],
    secret: [Exclude({ toPlainOnly: true }), AsInt(), IsOptional()],
  });
  const placesOf = (text) => [
    { count: text },
    { mail: text },
    { other: text },
    { map: { [text]: 'a' } },
    { [text]: 1 },
  ];

  test("a client's text is never expanded as a template, nor put in a header", async () => {
    const text = '{field} {count} {first} $property $target $& echo';
    const { post } = await posting({ body: Echoed }, { unknownFields: 'reject' });
    for (const body of placesOf(text)) {
      // A second issue makes the envelope's message a template around the first.
      const { json, headers } = await post('/', { ...body, zone: 1 });
      expect([json.message, json.errors[0].message]).toEqual(Array(2).fill(expect.stringContaining(text)));
      expect(JSON.stringify(headers)).not.toContain('echo');
    }
  });

  test("a client's text is cut to 60 characters, and a hidden one is not shown", async () => {
    const { post } = await posting({ body: Echoed }, { unknownFields: 'reject' });
    for (const body of placesOf('x'.repeat(200))) expect((await post('/', body)).text).toMatch(/(?<!x)x{50,60}…/);
    expect((await post('/', { secret: 'hunter' })).json.message).toBe('secret must be a whole number, not ***');
  });

  test.for(['strip', 'keep', 'reject'])('no key changes a prototype under %s', async (unknownFields) => {
    const type = dto({ map: [AsMap({ plain: true }), IsOptional()] });
    const prototypes = [];
    const { post } = await serve({ unknownFields }, (app) =>
      app.post(
        '/',
        route({ body: type }, ({ body }) => prototypes.push(Object.getPrototypeOf(body), body.x, body.map?.x)),
      ),
    );
    await post('/', '{"__proto__":{"x":1},"constructor":{"prototype":{"x":1}},"map":{"__proto__":{"x":1}}}');
    await post('/', '__proto__[x]=1&constructor.prototype.x=1&map.__proto__.x=1', FORM);
    const untouched = [type.prototype, undefined, undefined];
    expect(prototypes).toEqual(unknownFields === 'reject' ? [] : [...untouched, ...untouched]);
    expect(['x' in {}, 'x' in type.prototype]).toEqual([false, false]);
  });

  test('a rule for each item takes the text of the app once the language has a text for each', async () => {
    const messageUnder = async (en) => {
      const { post } = await posting({ body: dto({ a: [Min(1, { each: true })] }) }, { messages: { en } });
      return (await post('/', { a: [0] })).json.message;
    };
    const min = '{field} is too small';
    expect([await messageUnder({ min }), await messageUnder({ min, each: 'an item of {field}' })]).toEqual([
      'each value in a must not be less than 1',
      'an item of a is too small',
    ]);
  });

  test('a changed text of the first locale reaches English users, unless they have their own', async () => {
    const messageUnder = async (more) => {
      const messages = { de: { required: '{field} fehlt' }, ...more };
      const { post } = await posting({ body: { a: Number } }, { locales: ['de', 'en'], messages });
      return (await post('/', {}, { 'accept-language': 'en' })).json.message;
    };
    expect([await messageUnder({}), await messageUnder({ en: { required: 'No {field}' } })]).toEqual([
      'a fehlt',
      'No a',
    ]);
  });

  test('a date in ISO order always has a Gregorian year', async () => {
    for (const region of ['th-TH', 'fa-IR', 'ar-SA', undefined]) {
      const { post } = await posting({ body: [dto({ day: [AsLocalDate()] })], formats: [csv({ region })] });
      const { data } = await post('/', 'day\n2567-03-25\n1403-03-04', CSV_TYPE);
      expect(data).toEqual([{ day: '2567-03-25' }, { day: '1403-03-04' }]);
    }
  });

  test('a column with a blank title is passed over, but a CSV cell past the header is refused', async () => {
    const { post } = await posting({
      body: [dto({ n: [AsInt()] })],
      formats: [csv(), xlsx()],
      unknownFields: 'reject',
    });
    expect([
      (await post('/', 'n,\n1,2', CSV_TYPE)).data,
      (await post('/', workbookOf({ Sheet1: [['n'], [1, 2]] }), XLSX_TYPE)).data,
      (await post('/', 'n\n1,2', CSV_TYPE)).issues,
    ]).toEqual([[{ n: 1 }], [{ n: 1 }], ['[0] file']]);
  });

  test('a required field without a column is a 500 whose report names it', async () => {
    const { post, reported } = await posting({
      body: [dto({ n: [Column('N'), AsInt()], lost: [AsInt()] })],
      formats: [csv()],
    });
    expect([(await post('/', 'N\n1', CSV_TYPE)).status, String(reported)]).toEqual([
      500,
      expect.stringContaining('Dto.lost'),
    ]);
  });
});

onBothVersions('what the manual says of responses', ({ express, serve }) => {
  test.for([
    ['flat', { data: { code: 1, message: 'of the data' } }, { success: false, code: 1, message: 'of the data' }],
    ['nest', { code: 7 }, { message: 'Clash', error: 'Conflict', statusCode: 409, errorCode: 7 }],
    ['nest', { data: { id: 1 } }, { id: 1 }],
  ] as const)('the envelope %s writes an error with %j', async ([name, options, expected]) => {
    const { get } = await serve({ envelope: envelopes[name] }, (app) =>
      app.get('/', () => {
        throw new ApiError(409, 'Clash', options);
      }),
    );
    expect((await get('/')).json).toEqual(expected);
  });

  test.for(['csv', 'xlsx', 'ndjson', 'sse', 'own'])('%s hides what JSON hides, and fails in JSON', async (name) => {
    const own = {
      name: 'own',
      mediaType: 'text/plain',
      async *write(batches) {
        for await (const rows of batches) yield JSON.stringify(rows);
      },
    };
    const row = dto({
      phone: [Mask({ last: 1 })],
      grouped: [AsString(), Expose({ groups: ['admin'] })],
      replaced: [AsString()],
    });
    const contract = { returns: [row], formats: [csv(), xlsx(), ndjson(), sse(), own] };
    const { get } = await serve({}, (app) => {
      app.set('json replacer', (key, value) => (key === 'replaced' ? undefined : value));
      app.get(
        '/',
        route(contract, () => [{ phone: 'secret5', grouped: 'secret', replaced: 'secret', undeclared: 'secret' }]),
      );
      app.get(
        '/error',
        route(contract, () => new ApiError(409, 'Clash')),
      );
    });
    const { bytes, text } = await get(`/?format=${name}`);
    const sent = name === 'xlsx' ? JSON.stringify(cellsOf(bytes)) : text;
    expect([sent.includes('******5'), sent.includes('secret')]).toEqual([true, false]);
    expect((await get(`/error?format=${name}`)).json.message).toBe('Clash');
  });

  test.for([
    ['csv', CSV_TYPE],
    ['xlsx', XLSX_TYPE],
  ] as const)('an exported row of blank cells is not imported from %s', async ([name, type]) => {
    const rows = [dto({ a: [AsString(), IsOptional()], b: [AsString(), IsOptional()] })];
    const { get, post } = await serve({}, (app) => {
      const formats = [csv(), xlsx()];
      app.get(
        '/',
        route({ returns: rows, formats }, () => [{ a: '1' }, { a: null, b: '' }, { b: '2' }]),
      );
      app.post('/', route({ body: rows, formats }, echo));
    });
    expect((await post('/', (await get(`/?format=${name}`)).bytes, type)).data).toEqual([{ a: '1' }, { b: '2' }]);
  });

  test('the document leaves out the routes that it cannot see or express, and the bounds of output', () => {
    const wrapped = route({});
    const app = express().use(advice({ skip: (req) => req.path === '/skipped' }));
    app.get('/listed', route({ returns: dto({ qty: [AsInt(), Max(9)], size: [IsIn(['s'])] }) }));
    app.get('/skipped', route({}));
    app.get('/plain', (_req, res) => res.json(null));
    app.get('/wrapped', (req, res, next) => wrapped(req, res, next));
    app.search('/search', route({}));
    app.use('/mounted', route({}));
    const { paths, components } = openApi(app, { info: { title: 'Claims', version: '1' } });
    expect(Object.keys(paths)).toEqual(['/listed', '/skipped']);
    expect(components.schemas.Dto.properties).toEqual({ qty: { type: 'integer' }, size: { enum: ['s'] } });
  });
});
