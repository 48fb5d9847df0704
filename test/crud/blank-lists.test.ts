import { IsOptional } from 'class-validator';
import { AsInt, AsObject, AsString, annotate, PartialType, route } from 'express-advice';
import { expect, test } from 'vitest';
import { FORM, onBothVersions } from '../support/http';

const Job = annotate(class {}, { title: [AsString()] });
const Post = annotate(class {}, {
  tags: [AsString({ each: true })],
  ids: [AsInt({ each: true })],
  jobs: [AsObject(() => Job, { each: true })],
  notes: [AsString({ each: true }), IsOptional()],
});

onBothVersions('a PATCH by a form', ({ serve }) => {
  test('a blank empties a list, or clears one that takes null', async () => {
    const { post } = await serve({}, (app) =>
      app.post(
        '/',
        route({ body: PartialType(Post) }, (req) => req.body),
      ),
    );
    expect((await post('/', 'tags=&ids=&jobs=&notes=', FORM)).data).toEqual({
      tags: [],
      ids: [],
      jobs: [],
      notes: null,
    });
    expect((await post('/', 'tags=a', FORM)).data).toEqual({ tags: ['a'] });
  });
});
