import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Type } from 'class-transformer';
import { IsOptional } from 'class-validator';
import express from 'express';
import { AsFile, AsInt, AsString, advice, adviceErrors, route } from 'express-advice';
import fc from 'fast-check';
import { clientOf } from '../../support/client';
import { bodyOf, dto, head, MULTIPART } from '../../support/uploads';
import { byteEdits, mutated, withByteEdits } from './mutated';

const Child = dto({ n: [AsInt(), IsOptional()], scan: [AsFile(), IsOptional()] });
const Form = dto({
  text: [AsString(), IsOptional()],
  child: [Type(() => Child), IsOptional()],
  files: [AsFile({ each: true, maxBytes: 200 }), IsOptional()],
});

const errors = [];
let started;

async function start() {
  const describe = async (file) => [file.name, Buffer.from(await file.arrayBuffer()).toString('hex')];
  const server = express()
    .use(advice())
    .post(
      '/',
      route({ body: Form }, ({ body }) => Promise.all((body.files ?? []).map(describe))),
    )
    .use(adviceErrors({ onError: (error) => errors.push(error) }))
    .listen(0, '127.0.0.1')
    .unref();
  await once(server, 'listening');
  return clientOf(server.address().port);
}

async function upload(body) {
  started ??= start();
  const answer = await (await started).post('/', body, MULTIPART);
  assert.deepEqual(errors.splice(0), []);
  assert.ok([200, 400, 413, 415].includes(answer.status), answer.text);
  for (const [name] of answer.data ?? []) assert.doesNotMatch(name, /[/\\\0]|^\.\.?$/);
  assert.deepEqual(Object.keys(Object.prototype), []);
  return answer;
}

const FILE = head('name="files"; filename="a"');
const names = fc.constantFrom(
  'text',
  'child',
  'child[n]',
  'child.scan',
  'files',
  'files[]',
  'files[1]',
  '__proto__[a]',
  'other',
);
const heads = fc
  .tuple(
    names,
    fc.constantFrom('', '; filename=""', '; filename="d/é.txt"', "; filename*=utf-8''%2E%2E"),
    fc.constantFrom('text/plain', 'application/json', 'text/plain; charset=gbk'),
  )
  .map(([name, filename, type]) => head(`name="${name}"${filename}`, `Content-Type: ${type}`));
const forms = fc
  .array(fc.tuple(heads, fc.constantFrom('', '1', '{"n":1}', '[{}]', '\r\n--')))
  .map((parts) => bodyOf(...parts));
const contents = fc
  .array(fc.constantFrom('\r', '\n', '\r\n', '-', '--edg', '\0', 'é'))
  .map((pieces) => pieces.join(''));

export const UPLOAD_TARGETS = {
  'multipart text': fc.asyncProperty(
    mutated(forms.map(String), [...'\r\n-"\\;=[].%*\0']),
    async (body) => void (await upload(body)),
  ),
  'multipart bytes': fc.asyncProperty(
    forms,
    byteEdits,
    async (body, edits) => void (await upload(withByteEdits(body, edits))),
  ),
  'multipart files': fc.asyncProperty(fc.array(contents), async (files) => {
    const { data } = await upload(bodyOf(...files.map((content) => [FILE, content])));
    assert.deepEqual(
      data,
      files.map((content) => ['a', Buffer.from(content).toString('hex')]),
    );
  }),
};
