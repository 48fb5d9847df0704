import { runInNewContext } from 'node:vm';
import { Expose } from 'class-transformer';
import { ApiError, AsInt, AsString, reply, route, withoutEnvelope } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

class Clash {
  @AsInt() id;
  @AsString() @Expose({ groups: ['admin'] }) email;
}
const row = { id: 1, email: 'a@example.com', hash: 'secret' };

onBothVersions('a contract', ({ serve }) => {
  async function start(build) {
    const warnings = [];
    return { ...(await serve({ onWarning: ({ message }) => warnings.push(message) }, build)), warnings };
  }
  async function answer(...handlers) {
    const { get, reported, warnings } = await start((app) => app.get('/', ...handlers));
    return { ...(await get('/')), reported, warnings };
  }

  describe('whose handler returns an error', () => {
    const failure = Object.assign(new Error('down'), { sql: 'secret' });

    test.for([
      [{}, () => failure],
      [{ status: 204 }, async () => failure],
      [{ returns: { sql: String } }, () => reply(failure)],
      [{}, () => withoutEnvelope(failure)],
      [{}, () => runInNewContext('Object.assign(new Error("down"), { sql: "secret" })')],
    ])('fails as if it were thrown: %#', async ([contract, handler]) => {
      const { status, text, reported } = await answer(route(contract, handler));
      expect([status, text]).toEqual([500, expect.not.stringContaining('secret')]);
      expect(reported.map(({ message }) => message)).toEqual(['down']);
    });

    test("sends an ApiError's status, and its data as declared", async () => {
      const handler = () => new ApiError(409, 'Taken', { data: row });
      const { status, json } = await answer(route({ responses: { 409: Clash } }, handler));
      expect([status, json.message, json.data]).toEqual([409, 'Taken', { id: 1 }]);
    });

    test('takes it as data in a reply with the status of an error', async () => {
      const handler = () => reply(failure, { status: 409 });
      const { data } = await answer(route({ responses: { 409: { message: String } } }, handler));
      expect(data).toEqual({ message: 'down' });
    });
  });

  describe('behind a guard', () => {
    const throwing = () => {
      throw new ApiError(409, 'Taken', { data: row });
    };
    const sending = (_req, res) => res.status(409).json(row);

    test.for([throwing, sending])("shapes the guard's error, in no view: %#", async (guard) => {
      for (const more of [{}, { view: 'admin' }, { view: () => 'admin' }, { transformOptions: { groups: ['admin'] } }])
        expect((await answer(guard, route({ ...more, responses: { 409: Clash } }))).data).toEqual({ id: 1 });
      expect(await answer(guard, route({ responses: { 409: null } }))).toMatchObject({ status: 409, data: null });
    });

    test('comes before a mounted contract, and is for its own method only', async () => {
      const { get, send } = await start((app) => {
        app.use(route({ responses: { 409: { email: String } } }));
        app
          .route('/')
          .all(throwing)
          .get(route({ responses: { 409: Clash } }));
      });
      const got = await get('/');
      expect([got.data, (await send('DELETE', '/')).data]).toEqual([{ id: 1 }, { email: row.email }]);
      expect((await send('HEAD', '/')).headers['content-length']).toBe(got.headers['content-length']);
    });

    test('that is mounted with use must be mounted in front of it', async () => {
      const { get } = await start((app) => app.use(route({ responses: { 409: Clash } }), throwing));
      expect((await get('/')).data).toEqual({ id: 1 });
    });
  });

  test('says that a reply is not for throwing', async () => {
    const { status, warnings } = await answer(route({}, () => Promise.reject(reply(row, { status: 409 }))));
    expect([status, warnings]).toEqual([500, [expect.stringContaining('A handler threw a reply()')]]);
  });

  test('reports a success that missed the only status with a type', async () => {
    const responses = { 201: Clash };
    expect((await answer(route({ responses }, () => row))).warnings).toEqual([
      expect.stringMatching(/^A 200 response was written with no type.*status: 201/),
    ]);
    for (const handler of [
      route({ responses }, () => reply(row, { status: 201 })),
      route({ responses, status: 201 }, () => row),
      route({ responses, returns: Clash }, () => row),
      route({ responses: { 202: null, 409: Clash } }, () => row),
    ])
      expect((await answer(handler)).warnings).toEqual([]);
  });
});
