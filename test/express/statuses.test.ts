import { Readable } from 'node:stream';
import { Expose } from 'class-transformer';
import { ApiError, AsLong, AsString, annotate, ndjson, pageOf, reply, route, withoutEnvelope } from 'express-advice';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

const User = annotate(class {}, { id: [AsLong()], name: [AsString()] });
const Clash = annotate(class {}, { takenBy: [AsLong()], note: [Expose({ groups: ['admin'] })] });
const row = { id: 1, name: 'ann', takenBy: 7, note: 'internal', passwordHash: 'secret' };
const asUser = { id: '1', name: 'ann' };
const asClash = { takenBy: '7' };
const contract = { returns: User, status: 201, responses: { 200: User, 202: null, 404: null, 409: Clash } };

onBothVersions('responses and reply', ({ serve }) => {
  async function answerOf(handler, own = {}, options = {}) {
    const warnings = [];
    const { get, reported } = await serve({ onWarning: ({ message }) => warnings.push(message), ...options }, (app) =>
      app.get('/', route({ ...contract, ...own }, handler)),
    );
    return { ...(await get('/')), warnings, reported };
  }

  test.for([
    ['returned data', () => row, 201, asUser],
    ['a reply without a status', () => reply(row, { message: 'Made' }), 201, asUser],
    ['a further success', () => reply(row, { status: 200 }), 200, asUser],
    ['a returned error', () => reply(row, { status: 409 }), 409, asClash],
    ['a reply given to res.json', (_req, res) => res.json(reply(row, { status: 409 })), 409, asClash],
    ['res.status', (_req, res) => res.status(409).json(row), 409, asClash],
    ['an ApiError', () => Promise.reject(new ApiError(409, 'Taken', { data: row })), 409, asClash],
    ['an ApiError without data', () => Promise.reject(new ApiError(409, 'Taken')), 409, null],
    ['a success that is not declared', () => reply(row, { status: 203 }), 203, asUser],
    ['an error that is not declared', () => reply({ a: 1 }, { status: 410 }), 410, { a: 1 }],
  ])('%s has the type of its status', async ([, handler, status, data]) => {
    const { json, ...answer } = await answerOf(handler);
    expect([answer.status, json.code, json.success, json.data]).toEqual([status, status, status < 400, data]);
  });

  test('the view and the spelling of rows hold for every status', async () => {
    const own = { view: (req) => req.get('x-view') ?? 'admin', rowNaming: 'snake_case' };
    const { data } = await answerOf(() => reply({ taken_by: 7, note: 'n' }, { status: 409 }), own);
    expect(data).toEqual({ takenBy: '7', note: 'n' });
  });

  test('a success that is declared null has no body, and an error has its envelope', async () => {
    const accepted = await answerOf(() => reply(null, { status: 202 }));
    expect([accepted.status, accepted.text, accepted.headers['content-type']]).toEqual([202, '', undefined]);
    const missing = await answerOf(() => reply(null, { status: 404, message: 'No such user' }));
    expect(missing.json).toEqual({ success: false, code: 404, message: 'No such user', data: null });
    const bare = await answerOf(() => reply(null, { status: 404 }), { envelope: false });
    expect([bare.json, accepted.warnings, missing.warnings]).toEqual([{ code: 404, message: 'Not Found' }, [], []]);
  });

  test.for([
    [202, () => reply(row, { status: 202 })],
    [202, (_req, res) => res.status(202) && new Blob(['secret'])],
    [404, () => Promise.reject(new ApiError(404, 'Gone', { data: row }))],
  ])('data for %s: null does not leave, and is reported', async ([status, handler]) => {
    const answer = await answerOf(handler);
    expect([answer.status, answer.text]).toEqual([status, expect.not.stringMatching(/secret|ann/)]);
    expect(answer.warnings).toEqual([expect.stringContaining(`responses has ${status}: null`)]);
  });

  test('a stream for a status without data is closed', async () => {
    const stream = Readable.from([row]);
    await answerOf(() => reply(stream, { status: 202 }), { returns: [User] });
    await expect.poll(() => stream.destroyed).toBe(true);
  });

  test('204 by reply has no body', async () => {
    const { status, text } = await answerOf(() => reply(null, { status: 204 }));
    expect([status, text]).toEqual([204, '']);
  });

  test.for([
    ['to a declared one takes its type', 409, () => row, asClash],
    ['to another error keeps the type that the handler meant', 500, () => reply(row, { status: 409 }), asClash],
    ['to one without data sends none', 404, () => row, null],
  ])('a hook that changes the status %s', async ([, status, handler, data]) => {
    const hooks = [(_value, { res }) => void res.status(status), async (value) => reply(value, { status })];
    for (const beforeBodyWrite of hooks)
      expect(await answerOf(handler, { use: [{ beforeBodyWrite }] })).toMatchObject({ status, data });
  });

  test('replies nest, and a skipped route() sets the status too', async () => {
    expect(await answerOf(() => withoutEnvelope(reply(row, { status: 409 })))).toMatchObject({
      status: 409,
      json: asClash,
    });
    const { get } = await serve({ skip: () => true }, (app) =>
      app.get(
        '/',
        route({}, () => reply({ a: 1 }, { status: 202 })),
      ),
    );
    expect(await get('/')).toMatchObject({ status: 202, json: { a: 1 } });
  });

  test('a further status is JSON, streamed or paged by its own type, whatever the format', async () => {
    const own = {
      returns: [User],
      formats: [ndjson({ default: true })],
      responses: { 206: [Clash], 200: pageOf(Clash) },
    };
    expect((await answerOf(() => Readable.from([row]), own)).text).toBe(`${JSON.stringify(asUser)}\n`);
    expect((await answerOf(() => reply(Readable.from([row]), { status: 206 }), own)).data).toEqual([asClash]);
    expect((await answerOf(() => reply({ total: 1, rows: [row] }, { status: 200 }), own)).data.rows).toEqual([asClash]);
  });

  test("the route's own status may stand in responses", async () => {
    const { get } = await serve({}, (app) =>
      app.get(
        '/',
        route({ responses: { 200: [User] } }, () => [row]),
      ),
    );
    expect((await get('/')).data).toEqual([asUser]);
  });

  test('the responses of a route() in front hold too, and lift neither its view nor its returns', async () => {
    const { get } = await serve({}, (app) => {
      app.use(route({ view: 'admin', returns: Clash, responses: { 403: Clash, 409: User } }));
      app.get(
        '/:status',
        route({ responses: { 409: Clash } }, (req) => reply(row, { status: +req.params.status })),
      );
    });
    for (const status of [200, 403, 409])
      expect((await get(`/${status}`)).data).toEqual({ ...asClash, note: 'internal' });
  });
});

test.for([
  [{ responses: [User] }, 'responses must be an object'],
  [{ responses: { default: User } }, '"default" is no HTTP status'],
  [{ responses: { 204: User } }, '204 has no body; write 204: null'],
  [{ responses: { 409: undefined } }, 'responses.409'],
  [{ responses: { 200: undefined } }, 'returns'],
  [{ responses: { 409: Blob } }, 'an error is JSON'],
  [{ returns: User, responses: { 200: Clash } }, 'returns describes 200 already'],
  [{ invalidStatus: 500 }, 'invalidStatus must be an HTTP status from 400 to 499'],
])('%o is refused at start-up', ([mistake, message]) => {
  expect(() => route(mistake)).toThrow(message);
});

test('reply refuses what is no status', () => {
  expect(() => reply(null, { status: 4041 })).toThrow('reply(): status must be an HTTP status from 200 to 599');
});
