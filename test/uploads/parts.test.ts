import { Transform } from 'class-transformer';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { AsFile, AsInt, AsObject, route } from 'express-advice';
import multer from 'multer';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { dto, file, formOf, shown } from '../support/uploads';

const Size = dto({ width: [IsInt()], height: [IsInt(), IsOptional()] });
const Post = dto({
  no: [AsInt(), IsOptional()],
  ids: [AsInt({ each: true }), IsOptional()],
  title: [IsString(), IsOptional()],
  slug: [Transform(({ value }) => String(value))],
  size: [AsObject(() => Size), IsOptional()],
  cover: [AsFile(), IsOptional()],
});
const json = (value) => new Blob([JSON.stringify(value)], { type: 'application/json' });

onBothVersions('the parts of a form', ({ serve }) => {
  describe.each([
    ['read by the route', []],
    ['read by multer', [multer().any()]],
  ])('%s', (_, before) => {
    async function taking(options = {}) {
      const { post } = await serve(options, (app) =>
        app.post(
          '/',
          ...before,
          route({ body: Post }, (req) => shown(req.body)),
        ),
      );
      return async (...pairs) => post('/', ...(await formOf(...pairs)));
    }

    test('an undeclared file goes by unknownFields', async () => {
      const send = async (unknownFields) => (await taking({ unknownFields }))(['no', '1'], ['other', file('x')]);
      expect((await send('strip')).data).toEqual({ no: 1 });
      expect((await send('reject')).issues).toEqual(['other unknownField']);
      expect((await send('keep')).issues).toEqual(['other upload']);
    });

    test('an undeclared file inside a child does not make that child', async () => {
      const stray = ['size[scan]', file('x')];
      const upload = await taking();
      expect((await upload(['no', '1'], stray)).data).toEqual({ no: 1 });
      for (const size of [
        ['size[width]', '3'],
        ['size', '{"width":3}'],
      ])
        expect((await upload(size, stray)).data).toEqual({ size: { width: 3 } });
      const strict = await taking({ unknownFields: 'reject' });
      expect((await strict(['size[width]', '3'], stray)).issues).toEqual(['size.scan unknownField']);
    });

    test('a child may be a Blob of JSON', async () => {
      const upload = await taking();
      expect((await upload(['size', json({ width: 3 })])).data).toEqual({ size: { width: 3 } });
      expect((await upload(['size', json({ width: 'x' })])).issues).toEqual(['size.width isInt']);
      expect((await upload(['cover', json(1)])).data).toEqual({ cover: 'blob|application/json|1' });
    });

    test('a child that is sent as JSON and by names is refused', async () => {
      const upload = await taking();
      for (const whole of ['{"width":3}', json({ width: 3 })])
        for (const name of ['size[height]', 'size.height']) {
          const pairs = [
            ['size', whole],
            [name, '4'],
          ];
          for (const sent of [pairs, pairs.toReversed()])
            expect((await upload(...sent)).json.message).toBe(
              'size was sent both as JSON and as separate fields; send it in one way only',
            );
        }
    });

    test('a single file may be named with empty brackets', async () => {
      const upload = await taking();
      const cover = ['cover[]', file('c')];
      expect((await upload(cover)).data).toEqual({ cover: 'a.txt|text/plain|c' });
      expect((await upload(cover, cover)).issues).toEqual(['cover repeated']);
    });

    test('a file for a field that takes none is one issue among the others', async () => {
      const upload = await taking();
      for (const name of ['ids', 'ids[]', 'title', 'slug', 'size', 'size[width]'])
        expect((await upload(['no', 'x'], [name, file('x')])).issues).toEqual([
          expect.stringMatching(/^no /),
          `${name.replace('[]', '').replace('[width]', '.width')} upload`,
        ]);
    });

    test('a file inside a field that takes none is refused at once', async () => {
      expect((await (await taking())(['no', 'x'], ['ids[0]', file('x')])).issues).toEqual(['ids[0] upload']);
    });

    test('bodyBytes bounds the text, and not the files', async () => {
      const upload = await taking({ limits: { bodyBytes: 100 } });
      const long = 'x'.repeat(101);
      expect((await upload(['cover', file(long)])).status).toBe(200);
      for (const pair of [
        ['title', long],
        ['size', json({ long })],
      ])
        expect(await upload(pair)).toMatchObject({
          status: 413,
          json: { message: expect.stringContaining('100 bytes') },
        });
    });
  });
});
