import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, ValidateNested } from 'class-validator';
import { AsFile, AsInt, AsString, route } from 'express-advice';
import multer from 'multer';
import { afterAll, describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { bodyOf, dto, file, formOf, head, MULTIPART, shown } from '../support/uploads';

const dest = mkdtempSync(join(tmpdir(), 'uploads-'));
afterAll(() => rmSync(dest, { recursive: true }));

const Size = dto({ width: [IsInt()] });
const Post = dto({
  ids: [AsInt({ each: true }), IsOptional()],
  size: [Type(() => Size), ValidateNested(), IsOptional()],
  cover: [AsFile({ maxBytes: 5, types: ['text/*'] }), IsOptional()],
  pages: [AsFile({ each: true }), IsOptional()],
});

onBothVersions('after multer', ({ serve }) => {
  async function behind(middleware, body = Post, handler = (req) => shown(req.body)) {
    const { post } = await serve({}, (app) => app.post('/', middleware, route({ body }, handler)));
    return async (...pairs) => post('/', ...(await formOf(...pairs)));
  }

  test.for([
    ['Content-Type: text/plain; charset=gbk', [0xd5, 0xc5]],
    ['Content-Type: text/plain', [0x5a, 0xeb]],
  ])('text that multer has lost or damaged is refused: %s', async ([header, bytes]) => {
    const body = dto({ name: [AsString(), IsOptional()], cover: [AsFile(), IsOptional()] });
    const { post } = await serve({}, (app) =>
      app.post(
        '/',
        multer().any(),
        route({ body }, () => null),
      ),
    );
    const { status, json } = await post('/', bodyOf([head('name="name"', header), bytes]), MULTIPART);
    expect([status, json.message]).toEqual([400, expect.stringMatching(/^name has bytes that are not valid UTF-8/)]);
  });

  test("multer behind a route that has read the form is the app's mistake", async () => {
    const warnings = [];
    const { post } = await serve({ onWarning: ({ message }) => warnings.push(message) }, (app) =>
      app.post('/', route({ body: Post }), multer().any(), (_, res) => res.json()),
    );
    expect((await post('/', ...(await formOf(['cover', file('c')])))).status).toBe(500);
    expect(warnings).toEqual([expect.stringContaining('mount it before route()')]);
  });

  describe.each([
    ['memory', {}],
    ['disk', { dest }],
  ])('with %s storage', (_, storage) => {
    const cover = ['cover', file('c', '简历é.txt')];
    const pages = [
      ['pages', file('1')],
      ['pages', file('2')],
    ];
    const bound = { cover: '简历é.txt|text/plain|c', pages: ['a.txt|text/plain|1', 'a.txt|text/plain|2'] };

    test('the files of single, array, fields and any are bound with the fields', async () => {
      const taker = multer(storage);
      const single = await behind(taker.single('cover'));
      expect((await single(cover, ['ids', '1'], ['ids', '2'], ['size[width]', '3'])).data).toEqual({
        cover: bound.cover,
        ids: [1, 2],
        size: { width: 3 },
      });
      expect((await single(['size', '{"width":3}'])).data).toEqual({ size: { width: 3 } });
      expect((await (await behind(taker.array('pages')))(...pages)).data).toEqual({ pages: bound.pages });
      for (const middleware of [taker.fields([{ name: 'cover' }, { name: 'pages' }]), taker.any()])
        expect((await (await behind(middleware))(cover, ...pages)).data).toEqual(bound);
    });

    test('maxBytes and types are checked', async () => {
      const upload = await behind(multer(storage).any());
      const large = await upload(['cover', file('123456')]);
      expect([large.status, large.issues]).toEqual([413, ['cover limit']]);
      expect((await upload(['cover', file('1', 'a.png', 'image/png')])).issues).toEqual(['cover upload']);
      expect((await upload(['ids', file('1')])).issues).toEqual(['ids upload']);
    });
  });

  test('an upload that verify or beforeBodyRead could not see reaches no handler', async () => {
    for (const options of [{ parser: { verify() {} } }, { use: [{ beforeBodyRead() {} }] }]) {
      const { post, reported } = await serve(options, (app) =>
        app.post(
          '/',
          multer().any(),
          route({ body: Post }, () => 1),
        ),
      );
      expect((await post('/', ...(await formOf(['cover', file('c')])))).status).toBe(500);
      expect(reported[0].message).toMatch(/Another parser has read an upload/);
    }
  });

  test('a name that multer has read as UTF-8 stays as it is', async () => {
    const upload = await behind(multer({ defParamCharset: 'utf8' }).any());
    for (const name of ['简历.txt', 'é.txt'])
      expect((await upload(['cover', file('c', name)])).data.cover).toBe(`${name}|text/plain|c`);
  });

  test('without @AsFile, neither unknownFields nor bodyBytes applies to what multer has taken', async () => {
    const { post } = await serve({ unknownFields: 'reject', limits: { bodyBytes: 5 } }, (app) =>
      app.post(
        '/',
        multer().single('other'),
        route({ body: { title: String } }, (req) => [req.body, req.file.size]),
      ),
    );
    const form = await formOf(['title', 'a long title'], ['other', file('abc')]);
    expect((await post('/', ...form)).data).toEqual([{ title: 'a long title' }, 3]);
  });

  test('a file that the contract does not declare stays in req.file', async () => {
    for (const body of [Post, { ids: [Number] }]) {
      const upload = await behind(multer().single('other'), body, (req) => [req.body, req.file.size]);
      expect((await upload(['ids', '1'], ['other', file('abc')])).data).toEqual([{ ids: [1] }, 3]);
    }
  });
});
