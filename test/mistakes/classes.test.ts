import { Exclude, Type } from 'class-transformer';
import { IsBoolean, IsOptional, IsString } from 'class-validator';
import { AsBoolean, AsInt, AsString, annotate, OmitType, route } from 'express-advice';
import { expect, test } from 'vitest';
import { FORM, onBothVersions } from '../support/http';

onBothVersions('an input class', ({ serve, express, version }) => {
  async function serving(contract, options = {}, path = '/') {
    const warnings = [];
    const echo = route(contract, (req) => ({ ...req[Object.keys(contract)[0].replace('headers', 'boundHeaders')] }));
    const client = await serve({ onWarning: ({ message }) => warnings.push(message), ...options }, (app) =>
      app.all(path, echo),
    );
    return { ...client, warnings };
  }
  const untyped = () => annotate(class Filter {}, { active: [IsOptional()] });
  const UNTYPED =
    'Filter.active has no known type, so the handler gets text; add @AsBoolean(), or @AsString() if text is meant';

  test.for([
    ['query', ({ get }) => get('/x?active=false')],
    ['params', ({ get }) => get('/false')],
    ['headers', ({ get }) => get('/x', { active: 'false' })],
    ['body', ({ post }) => post('/x', 'active=false', FORM)],
  ])('with a field of no known type is reported once when %s gives it "false"', async ([part, send]) => {
    const client = await serving({ [part]: untyped() }, {}, '/:active');
    await send(client);
    expect([(await send(client)).data, client.warnings]).toEqual([{ active: 'false' }, [UNTYPED]]);
  });

  test('with a number as the default of such a field is reported at any text', async () => {
    const Paging = annotate(
      class Paging {
        size = 20;
      },
      { size: [IsOptional()] },
    );
    const { get, warnings } = await serving({ query: Paging });
    await get('/');
    expect(warnings).toEqual([]);
    await get('/?size=5');
    expect(warnings).toEqual([expect.stringMatching(/^Paging.size has no known type.*@AsInt/)]);
  });

  test('is not reported for ordinary text, for JSON, or where the type is known', async () => {
    const query = annotate(class {}, {
      name: [IsOptional()],
      a: [AsBoolean()],
      b: [IsBoolean()],
      c: [IsString()],
      d: [IsOptional(), Reflect.metadata('design:type', Boolean)],
      e: [IsOptional(), Reflect.metadata('design:type', String)],
    });
    const { post, warnings } = await serving({ query, body: untyped() });
    const { data } = await post('/?name=12&a=false&b=false&c=false&d=false&e=false', { active: 'false' });
    expect([data, warnings]).toEqual([{ name: '12', a: false, b: false, c: 'false', d: false, e: 'false' }, []]);
  });

  const userClass = () =>
    annotate(
      class User {
        nickName = undefined;
        role = 'user';
      },
      { name: [AsString()], role: [Exclude({ toClassOnly: true })] },
    );

  test('with an undecorated field is reported once, when that field is sent', async () => {
    const { post, warnings } = await serving({ body: userClass() }, { naming: 'snake_case' });
    await post('/', { name: 'a', role: 'admin', stranger: 1 });
    expect(warnings).toEqual([]);
    await post('/', { name: 'a', nick_name: 'b' });
    expect((await post('/', { name: 'a', nick_name: 'b' })).data).toEqual({ name: 'a', role: 'user' });
    expect(warnings).toEqual([
      expect.stringMatching(/^User.nickName was sent but is dropped, because it has no decorator/),
    ]);
  });

  test('is not reported where the app has said what becomes of the field', async () => {
    for (const [body, options] of [
      [userClass(), { unknownFields: 'keep' }],
      [userClass(), { validatorOptions: { whitelist: true } }],
      [OmitType(userClass(), ['nickName']), {}],
    ]) {
      const { post, warnings } = await serving({ body }, options);
      expect([(await post('/', { name: 'a', nickName: 'b' })).status, warnings]).toEqual([200, []]);
    }
  });

  test('with no field in sight is reported', async () => {
    const { post, warnings } = await serving({ body: class Bare {} });
    await post('/', { name: 'a' });
    expect(warnings).toEqual([expect.stringMatching(/^Bare declares no field, so all that is sent is dropped/)]);
  });

  test('is not reported for the key that chooses it as a subtype', async () => {
    class Cash {}
    class Gift {
      kind = 'gift';
    }
    const subTypes = [
      { name: 'cash', value: Cash },
      { name: 'gift', value: Gift },
    ];
    const body = annotate(class {}, { paid: [Type(() => Object, { discriminator: { property: 'kind', subTypes } })] });
    const { post, warnings } = await serving({ body });
    expect([(await post('/', { paid: [{ kind: 'cash' }, { kind: 'gift' }] })).status, warnings]).toEqual([200, []]);
  });

  class ById {
    @AsInt() id;
    @AsInt() @IsOptional() line;
  }

  test('for params is reported if the path lacks a required field', async () => {
    const { get, warnings } = await serving({ params: ById }, {}, '/users/:userId');
    await get('/users/1');
    expect((await get('/users/2')).status).toBe(400);
    expect(warnings).toEqual([
      expect.stringContaining('ById.id is required in params, but the path /users/:userId has no :id'),
    ]);
  });

  test("for params is reported if a router does not merge its parent's", async () => {
    for (const mergeParams of [false, true]) {
      const warnings = [];
      const router = express.Router({ mergeParams }).get(
        '/lines',
        route({ params: ById }, (req) => req.params.id),
      );
      const { get } = await serve({ onWarning: ({ message }) => warnings.push(message) }, (app) =>
        app.use('/:id', router),
      );
      await get('/x/lines');
      expect(warnings).toEqual(mergeParams ? [] : [expect.stringContaining('mergeParams')]);
    }
  });

  test('for params is not reported when the client is at fault', async () => {
    const { get, warnings } = await serving({ params: ById }, {}, version === 4 ? '/users/:id?' : '/users{/:id}');
    expect([(await get('/users')).status, (await get('/users/x')).status, warnings]).toEqual([400, 400, []]);
  });
});
