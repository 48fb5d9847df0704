import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { Type } from 'class-transformer';
import { IsInt, IsObject, IsOptional, ValidateNested } from 'class-validator';
import express from 'express';
import { AsFile, AsInt, AsString, advice, adviceErrors, annotate, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { Column, csv } from 'express-advice/sheets';
import openapiTS, { astToString } from 'openapi-typescript';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../support/http';
import { expectValidDocument, schemaChecker } from '../support/openapi';
import { canSpawn } from '../support/processes';
import { dto, shown } from '../support/uploads';

const child = (type) => [Type(() => type), ValidateNested(), IsObject()];
const Address = annotate(class Address {}, { zip: [IsInt()] });
const Scan = annotate(class Scan {}, { scan: [AsFile()] });
const NewUser = annotate(class NewUser {}, {
  age: [AsInt()],
  address: [...child(Address), IsOptional()],
  photo: [AsFile({ maxBytes: 10, types: ['image/png', 'image/jpeg'] })],
  papers: [AsFile({ each: true }), IsOptional()],
});
const Change = annotate(class Change {}, { name: [AsString()], photo: [AsFile(), IsOptional()] });

const echo = (req) => shown(req.body);
const app = express()
  .use(advice())
  .post('/users', route({ body: NewUser }, echo))
  .post('/change', route({ body: Change }, echo))
  .post('/nested', route({ body: dto({ passport: child(Scan) }) }, echo))
  .post('/rows', route({ body: [dto({ no: [Column(), AsInt()] })], formats: [csv()] }, echo))
  .use(adviceErrors());
const document = openApi(app, { info: { title: 'Uploads', version: '1' } });
const contentOf = (path) => document.paths[path].post.requestBody.content;
const BINARY = { type: 'string', format: 'binary' };

test('a body that needs a file is only multipart', async () => {
  await expectValidDocument(document);
  expect(contentOf('/users')).toEqual({
    'multipart/form-data': {
      schema: {
        type: 'object',
        properties: {
          age: expect.objectContaining({ type: 'integer' }),
          address: { $ref: '#/components/schemas/AddressInput' },
          photo: BINARY,
          papers: { type: 'array', items: BINARY },
        },
        required: ['age', 'photo'],
      },
      encoding: { address: { contentType: 'application/json' }, photo: { contentType: 'image/png, image/jpeg' } },
    },
  });
  expect(contentOf('/nested')).toEqual({
    'multipart/form-data': {
      schema: expect.anything(),
      encoding: { passport: { style: 'deepObject', explode: true } },
    },
  });
});

test('where the file is optional, JSON is offered without it', () => {
  const content = contentOf('/change');
  const isValid = (value) => schemaChecker(document)(content['application/json'].schema, value) === undefined;
  expect(Object.keys(content)).toEqual(['multipart/form-data', 'application/json']);
  expect([isValid({ name: 'Al' }), isValid({ name: 'Al', photo: 'x' })]).toEqual([true, false]);
});

test.runIf(canSpawn)('a generated client compiles, uploads files and a sheet, and reads the refusals', async () => {
  const { url } = await listen(app);
  mkdirSync('.scratch', { recursive: true });
  const folder = mkdtempSync('.scratch/upload-client-');
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const transform = ({ format }) => (format === 'binary' ? ts.factory.createTypeReferenceNode('Blob') : undefined);
  writeFileSync(`${folder}/api.d.mts`, astToString(await openapiTS(structuredClone(document), { transform })));
  writeFileSync(
    `${folder}/client.mts`,
    `import createClient from 'openapi-fetch';
    import type { paths } from './api.mjs';
    const client = createClient<paths>({ baseUrl: '${url}' });
    function bodySerializer(body: object | undefined) {
      const form = new FormData();
      for (const [name, value] of Object.entries(body ?? {}))
        for (const item of [value].flat())
          form.append(name, item instanceof Blob || typeof item !== 'object' ? item : JSON.stringify(item));
      return form;
    }
    const png = (content: string) => new File([content], 'é.png', { type: 'image/png' });
    const made = await client.POST('/users', { body: { age: 7, address: { zip: 1 }, photo: png('a'), papers: [png('b'), png('c')] }, bodySerializer });
    const large = await client.POST('/users', { body: { age: 7, photo: png('more than ten') }, bodySerializer });
    // @ts-expect-error: not a file
    const text = await client.POST('/users', { body: { age: 7, photo: 'a' }, bodySerializer });
    const json = await client.POST('/change', { body: { name: 'Al' } });
    const rows = await client.POST('/rows', { body: { file: new Blob(['no\\n4']) }, bodySerializer });
    console.log(JSON.stringify([made.data?.data, large.response.status, large.error?.errors?.[0]?.path, text.error?.errors?.[0]?.code, json.data?.data, rows.data?.data]));`,
  );
  const run = (...args) =>
    promisify(execFile)(process.execPath, args).catch((error) => expect.fail(error.stdout + error.stderr));
  await run(
    'node_modules/typescript/bin/tsc',
    '--strict',
    '--skipLibCheck',
    '--module',
    'node16',
    '--types',
    'node',
    `${folder}/client.mts`,
  );
  expect(JSON.parse((await run(`${folder}/client.mjs`)).stdout)).toEqual([
    { age: 7, address: { zip: 1 }, photo: 'é.png|image/png|a', papers: ['é.png|image/png|b', 'é.png|image/png|c'] },
    413,
    'photo',
    'upload',
    { name: 'Al' },
    [{ no: 4 }],
  ]);
});
