import { IsOptional, Min } from 'class-validator';
import express from 'express';
import {
  ApiError,
  AsInt,
  AsLong,
  AsString,
  advice,
  adviceErrors,
  annotate,
  envelopes,
  reply,
  route,
} from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { expect, test } from 'vitest';
import { runClient } from '../support/generated-client';
import { listen } from '../support/http';
import { describedBy, expectValidDocument, schemaChecker } from '../support/openapi';
import { canSpawn } from '../support/processes';

const info = { title: 'Users', version: '1' };
const User = annotate(class User {}, { id: [AsLong()], age: [AsInt(), Min(0)] });
const Clash = annotate(class Clash {}, { takenBy: [AsLong()] });
const Session = annotate(class Session {}, { session: [AsString(), IsOptional()] });
const row = { id: 1, age: 2, takenBy: 3 };

const CASES = {
  made: [201, () => row],
  known: [200, () => reply(row, { status: 200 })],
  queued: [202, () => reply(null, { status: 202 })],
  file: [203, () => reply(new Blob(['x'], { type: 'image/png' }), { status: 203 })],
  missing: [404, () => reply(null, { status: 404 })],
  clash: [409, () => reply(row, { status: 409 })],
  thrown: [409, () => Promise.reject(new ApiError(409, 'Taken', { data: row, code: 'TAKEN' }))],
  empty: [409, () => Promise.reject(new ApiError(409, 'Taken'))],
  crash: [500, () => Promise.reject(new Error('down'))],
};

/** As in RealWorld: the keys of an error are the fields at fault. */
const byField = ({ success, data, errors, message }) =>
  success ? data : { errors: Object.fromEntries(errors?.map((e) => [e.path, [e.message]]) ?? [['body', [message]]]) };
const byStatus = ({ status, data }) => ({ code: status, data });

function appWith(envelope) {
  const responses = { 200: User, 202: null, 203: Blob, 404: null, 409: Clash };
  return express()
    .use(advice({ envelope, invalidStatus: 422 }))
    .post(
      '/users/:name',
      route({ body: User, cookies: Session, returns: User, status: 201, responses }, (req) =>
        CASES[req.params.name][1](),
      ),
    )
    .use(adviceErrors({ onError() {} }));
}

test.for([...Object.entries(envelopes), ['no', false], ['a by-field', byField], ['a by-status', byStatus]])(
  'the document is true of every status under %s envelope',
  async ([name, envelope]) => {
    const app = appWith(envelope);
    const document = openApi(app, { info });
    await expectValidDocument(document);
    const { post } = describedBy(document, await listen(app));
    const statuses = [(await post('/users/made', '{')).status, (await post('/users/made', { id: 1, age: -1 })).status];
    for (const key of Object.keys(CASES)) statuses.push((await post(`/users/${key}`, row)).status);
    if (!/ruoyi|jeecg/.test(name))
      expect(statuses).toEqual([400, 422, ...Object.values(CASES).map(([status]) => status)]);
  },
);

test('it lists the statuses and the cookies, and holds data to its type', () => {
  const document = openApi(appWith(envelopes.status), { info });
  const { responses, parameters } = document.paths['/users/{name}'].post;
  expect(Object.keys(responses)).toEqual(['200', '201', '202', '203', '400', '404', '409', '422', 'default']);
  expect(parameters[1]).toEqual({ name: 'session', in: 'cookie', required: false, schema: { type: 'string' } });
  const clash = { success: false, code: 409, message: '', data: { takenBy: true } };
  expect(schemaChecker(document)(responses[409].content['application/json'].schema, clash)).toContain('takenBy');
});

test('an envelope that makes keys of the issues has no invented key', () => {
  expect(openApi(appWith(byField), { info }).components.schemas.ErrorResponse.properties.errors).toEqual({
    type: 'object',
    properties: { body: { type: 'array', items: { type: 'string' } } },
    required: [],
    additionalProperties: { type: 'array', items: { type: 'string' } },
  });
});

test.runIf(canSpawn)('a generated client reads typed errors and a download', async () => {
  const app = appWith(envelopes.status);
  const printed = await runClient(
    openApi(app, { info }),
    (await listen(app)).url,
    `const send = (name: string, age = 1) => client.POST('/users/{name}', { params: { path: { name } }, body: { id: '1', age } });
    type Responses = paths['/users/{name}']['post']['responses'];
    const clash = (await send('clash')).error as Responses[409]['content']['application/json'];
    const takenBy: string | undefined = clash.data?.takenBy;
    // @ts-expect-error: no such field
    clash.data?.age;
    const invalid = await send('made', -1);
    const file = await client.POST('/users/{name}', { params: { path: { name: 'file' } }, body: { id: '1', age: 1 }, parseAs: 'blob' });
    console.log(takenBy, invalid.response.status, invalid.error?.errors?.[0]?.path, file.data?.type);`,
  );
  expect(printed).toBe('3 422 age image/png\n');
});
