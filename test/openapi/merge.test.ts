import express from 'express';
import { advice, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { expect, onTestFinished, test, vi } from 'vitest';
import { expectValidDocument } from '../support/openapi';

const contract = {
  params: { id: Number },
  query: { size: Number, q: String },
  headers: { 'trace-id': String },
  body: { name: String },
  returns: { name: String },
};

async function documentOf(build, components = undefined) {
  const app = express().use(advice());
  build(app);
  const document = openApi(app, { info: { title: 'T', version: '1' }, components });
  await expectValidDocument(document);
  return document;
}

async function merged(given, components = undefined) {
  const { paths } = await documentOf((app) => app.post('/:id', route({ ...contract, openApi: given })), components);
  return paths['/{id}'].post;
}

const plain = await merged({});
const named = ({ parameters }, name) => parameters.find((parameter) => parameter.name === name);

test('a further response leaves the others, and gets the body that it would have', async () => {
  const { responses } = await merged({ responses: { 404: { description: 'No such user' }, 302: {}, '5XX': {} } });
  expect(responses).toEqual({
    ...plain.responses,
    302: { description: 'Found' },
    404: { description: 'No such user', content: plain.responses.default.content },
    '5XX': { description: 'A response', content: plain.responses.default.content },
  });
});

test('a description, headers or an example keep our schema, and a schema or content replaces it', async () => {
  const headers = { Location: { schema: { type: 'string' } } };
  const json = (media) => ({ content: { 'application/json': media } });
  const { responses, requestBody } = await merged({
    requestBody: { description: 'The user', ...json({ example: { name: 'ann' } }) },
    responses: { 200: { description: 'Saved', headers }, 400: json({ schema: { type: 'string' } }), default: null },
  });
  expect(responses).toEqual({
    200: { description: 'Saved', headers, content: plain.responses[200].content },
    400: { description: 'The input was refused', ...json({ schema: { type: 'string' } }) },
  });
  expect(requestBody).toEqual({
    required: true,
    description: 'The user',
    ...json({ ...plain.requestBody.content['application/json'], example: { name: 'ann' } }),
  });
});

test('a description for one parameter keeps its schema and the other parameters', async () => {
  const operation = await merged({
    parameters: [
      { name: 'size', in: 'query', description: 'Rows' },
      { name: 'Trace-Id', in: 'header', deprecated: true },
      { name: 'id', description: 'The user' },
      { name: 'q', in: 'query', content: { 'application/json': {} } },
      { name: 'size', in: 'cookie' },
    ],
  });
  expect(operation.parameters).toEqual([
    { ...named(plain, 'id'), description: 'The user' },
    { ...named(plain, 'size'), description: 'Rows' },
    { name: 'q', in: 'query', required: true, content: { 'application/json': {} } },
    { ...named(plain, 'trace-id'), name: 'Trace-Id', deprecated: true },
    { name: 'size', in: 'cookie', schema: { type: 'string' } },
  ]);
});

test('a reference replaces what it stands for', async () => {
  const [parameter, response] = [{ $ref: '#/components/parameters/Size' }, { $ref: '#/components/responses/Bad' }];
  const { parameters, responses } = await merged(
    { parameters: [parameter], responses: { 400: response } },
    { parameters: { Size: { name: 'size', in: 'query', schema: {} } }, responses: { Bad: { description: 'Bad' } } },
  );
  expect([parameters, responses[400]]).toEqual([plain.parameters.with(1, parameter), response]);
});

test('a path parameter is found under its listed name, and only in the paths that have it', async () => {
  const described = route({ openApi: { parameters: [{ name: 'key', in: 'path', description: 'Which' }] } });
  const { paths } = await documentOf((app) => app.get('/a/:id', route({})).put('/a{/:key}', described));
  expect(paths['/a/{id}'].put.parameters).toMatchObject([{ name: 'id', description: 'Which', required: true }]);
  expect(paths['/a'].put.parameters ?? []).toEqual([]);
});

test('every route() on the way adds its own, and undefined says nothing', async () => {
  const { paths } = await documentOf((app) =>
    app
      .use(route({ openApi: { tags: ['all'], responses: { 401: {} } } }))
      .get('/', route({ query: { q: String }, openApi: { parameters: undefined, responses: { 404: {} } } })),
  );
  const { tags, parameters, responses } = paths['/'].get;
  expect([tags, parameters.length, Object.keys(responses)]).toEqual([
    ['all'],
    1,
    ['200', '400', '401', '404', 'default'],
  ]);
});

test('an operationId that several operations would share gets a number', async () => {
  const { paths } = await documentOf((app) => {
    app.get('/a{/:id}', route({ openApi: { operationId: 'find' } }));
    app.get('/b', route({ openApi: { operationId: 'find2' } }));
  });
  expect(Object.values(paths).map(({ get }) => get.operationId)).toEqual(['find', 'find3', 'find2']);
});

test("the app's schema replaces ours of the same name, which is reported", async () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const schemas = { Issue: { type: 'string' }, Other: { type: 'string' } };
  const { components } = await documentOf((app) => app.get('/', route({})), { schemas });
  expect(components.schemas).toMatchObject(schemas);
  expect(log.mock.calls.map((call) => call[1])).toEqual([expect.stringMatching(/^components.schemas.Issue replaces/)]);
});
