import { Expose } from 'class-transformer';
import { IsOptional, IsString } from 'class-validator';
import { AsJson, annotate, PageQuery, route } from 'express-advice';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

onBothVersions("Jeecg's sortInfoString", ({ serve }) => {
  const paging = () => PageQuery({ style: 'jeecg', sort: ['a', 'b', 'createTime'] });
  async function bind(list, query = paging()) {
    const { get } = await serve({}, (app) =>
      app.get(
        '/',
        route({ query }, (req) => JSON.stringify(req.query)),
      ),
    );
    const { data, issues } = await get(`/?column=createTime&order=desc&sortInfoString=${encodeURIComponent(list)}`);
    return data ? JSON.parse(data) : issues;
  }
  const BOTH = '[{"column":"a","order":"asc"},{"column":"b","order":"desc"}]';
  const DEFAULT = [{ field: 'createTime', direction: 'desc' }];

  test("gives every sort, in place of the table's default", async () => {
    const sort = [
      { field: 'a', direction: 'asc' },
      { field: 'b', direction: 'desc' },
    ];
    expect(await bind(BOTH)).toEqual({ page: 1, size: 20, offset: 0, sort });
    const spelt = '[{"column":"a_dictText"},{"column":"b","order":"descend"},{"column":"a","order":"desc"}]';
    expect((await bind(spelt)).sort).toEqual(sort);
  });

  test('leaves the default when it is empty', async () => {
    for (const list of ['', '[]']) expect(await bind(list)).toEqual({ page: 1, size: 20, offset: 0, sort: DEFAULT });
  });

  test.for([
    ['[{"column":"a"},{"column":"password"}]', 'sort'],
    ['[{"column":["a"]}]', 'sort'],
    ['[null]', 'sort'],
    ['[{"column":"a","order":"up"}]', 'enum'],
    ['{"column":"a"}', 'type'],
    ['[{"column"', 'json'],
  ])('refuses %s', async ([list, code]) => {
    expect(await bind(list)).toEqual([`sortInfoString ${code}`]);
  });

  test('is left to a class that declares it', async () => {
    const declaring = (...decorators) => annotate(class extends paging() {}, { sortInfoString: decorators });
    expect(await bind(BOTH, declaring(IsString(), IsOptional()))).toMatchObject({
      sortInfoString: BOTH,
      sort: DEFAULT,
    });
    const unlisted = '[{"column":"other"}]';
    const renaming = annotate(class extends paging() {}, { own: [Expose({ name: 'sortInfoString' }), IsString()] });
    expect((await bind(unlisted, declaring(IsString()))).sortInfoString).toBe(unlisted);
    expect(await bind(unlisted, renaming)).toEqual({ page: 1, size: 20, offset: 0, sort: DEFAULT, own: unlisted });
    expect(await bind(BOTH, declaring(AsJson()))).toMatchObject({ sortInfoString: JSON.parse(BOTH), sort: DEFAULT });
  });
});
