import { Expose } from 'class-transformer';
import { AsInt, AsString, annotate, Mask, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

class Staff {
  @AsString() name;
  @Expose({ groups: ['payroll'] }) @AsInt() salary;
}
const row = { name: 'Ann', salary: 7 };

onBothVersions('fields by caller', ({ serve }) => {
  test("a view function decides both directions for each caller, and the app's groups do not stand in", async () => {
    const contract = { body: Staff, returns: Staff, view: (req) => req.get('x-role') };
    const { post, app } = await serve({ transformOptions: { groups: ['payroll'] } }, (app) =>
      app.post(
        '/',
        route(contract, (req) => ({ salary: 1, ...req.body })),
      ),
    );
    const answers = await Promise.all(
      ['payroll', undefined, 'other'].map((role) => post('/', row, { 'x-role': role })),
    );
    expect(answers.map(({ data }) => data)).toEqual([row, { name: 'Ann' }, { name: 'Ann' }]);
    const { Staff: output, StaffInput: input } = openApi(app, { info: { title: 'x', version: '1' } }).components
      .schemas;
    for (const { properties, required } of [output ?? input, input])
      expect([Object.keys(properties), required]).toEqual([['name', 'salary'], ['name']]);
  });

  test.for([() => JSON.parse('{'), async () => 'payroll', () => true, () => [['payroll']]])(
    'a view function that fails is a 500 before the handler (%#)',
    async (view) => {
      const { get, reported } = await serve({}, (app) => app.get('/', route({ view }, expect.unreachable)));
      expect([(await get('/')).status, reported.length, reported[0].message]).toEqual([
        500,
        1,
        expect.stringMatching(/JSON|view function/),
      ]);
    },
  );

  test("an inner route's view function holds under an outer returns", async () => {
    const { get } = await serve({}, (app) =>
      app.use(route({ returns: Staff })).get(
        '/',
        route({ view: (req) => req.query.as }, () => ({ ...row, other: 1 })),
      ),
    );
    expect([(await get('/?as=payroll')).data, (await get('/')).data]).toEqual([row, { name: 'Ann' }]);
  });

  test('a hook sees the view that the function gave', async () => {
    const use = [{ beforeBodyWrite: (_, { contract }) => contract.view }];
    const { get } = await serve({ use }, (app) =>
      app.get(
        '/',
        route({ view: () => 'payroll' }, () => 1),
      ),
    );
    expect((await get('/')).data).toEqual(['payroll']);
  });

  test('a mask is lifted only by true, and its failure is reported', async () => {
    const verdicts = { yes: () => true, truthy: () => 'true', late: async () => true, broken: () => JSON.parse('{') };
    const returns = annotate(class {}, { pin: [Mask({ unless: ({ req }) => verdicts[req.query.as]() })] });
    const warnings = [];
    const { get } = await serve({ onWarning: ({ message }) => warnings.push(message) }, (app) =>
      app.get(
        '/',
        route({ returns }, () => ({ pin: '123' })),
      ),
    );
    const pins = [];
    for (const name of Object.keys(verdicts)) pins.push((await get(`/?as=${name}`)).data.pin);
    expect([pins, warnings.length]).toEqual([['123', '***', '***', '***'], 2]);
  });

  test("a lifted mask of returns does not lift the entity's own", async () => {
    const returns = annotate(class {}, { pin: [Mask({ unless: () => true })] });
    const entity = Object.assign(new (annotate(class {}, { pin: [Mask()] }))(), { pin: '123' });
    const { get } = await serve({}, (app) =>
      app.get(
        '/',
        route({ returns }, () => entity),
      ),
    );
    expect((await get('/')).data).toEqual({ pin: '***' });
  });
});
