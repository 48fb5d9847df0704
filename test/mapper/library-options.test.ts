import { Exclude, Expose, plainToInstance, Transform, Type } from 'class-transformer';
import { IsEmail, IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import {
  AsInt,
  AsLong,
  advice,
  annotate,
  createDictionary,
  createMapper,
  dictionaryRouter,
  Injected,
  route,
} from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { codesOf } from '../support/mapping';

// test/property/differential.test.ts compares every option with the libraries themselves.

class Profile {
  @Expose() id;
  @IsOptional() @IsString() hash;
}
class Signup {
  @IsString() name;
  @AsInt() age;
  @Expose() role;
}

onBothVersions("the libraries' options", ({ serve }) => {
  const echo = (contract) => route(contract, (req) => ({ bound: Object.keys(JSON.parse(JSON.stringify(req.body))) }));

  test('excludeExtraneousValues holds in both directions, and a contract can turn it off', async () => {
    const row = { id: 1, hash: 'secret' };
    const { get, post } = await serve({ transformOptions: { excludeExtraneousValues: true } }, (app) => {
      app.post('/', echo({ body: Profile }));
      app.get(
        '/typed',
        route({ returns: { row: Profile } }, () => ({ row })),
      );
      app.get('/instance', (_req, res) => res.json(Object.assign(new Profile(), row)));
      app.get(
        '/off',
        route({ returns: Profile, transformOptions: { excludeExtraneousValues: false } }, () => row),
      );
    });
    const answers = [await post('/', row), await get('/typed'), await get('/instance'), await get('/off')];
    expect(answers.map(({ data }) => data)).toEqual([{ bound: ['id'] }, { row: { id: 1 } }, { id: 1 }, row]);
  });

  test("whitelist takes our @As… for a rule, and a contract's options add to the app's", async () => {
    const { post, app } = await serve({ validatorOptions: { whitelist: true } }, (app) => {
      app.post('/strip', echo({ body: Signup, unknownFields: 'keep' }));
      app.post('/refuse', echo({ body: Signup, validatorOptions: { forbidNonWhitelisted: true } }));
    });
    const body = { name: 'a', age: 1, role: 'admin', other: 1 };
    expect((await post('/strip', body)).data.bound).toEqual(['name', 'age']);
    expect((await post('/refuse', body)).issues).toEqual(['role unknownField', 'other unknownField']);
    const { schemas } = openApi(app, { info: { title: '', version: '' } }).components;
    expect(Object.keys(schemas.SignupInput.properties)).toEqual(['name', 'age']);
  });

  test('skipMissingProperties excuses what is missing, and still checks what is sent', async () => {
    const body = annotate(class Change {}, { email: [IsEmail()], id: [AsLong()] });
    const { post, app } = await serve({}, (app) =>
      app.post('/', echo({ body, validatorOptions: { skipMissingProperties: true } })),
    );
    expect([(await post('/', { id: null })).status, (await post('/', { email: 42 })).issues]).toEqual([
      200,
      ['email isEmail'],
    ]);
    expect(openApi(app, { info: { title: '', version: '' } }).components.schemas.ChangeInput.required).toBeUndefined();
  });

  test("strategy: 'excludeAll' leaves a dictionary's drop-down whole", async () => {
    const dictionary = createDictionary({ source: () => ({ 1: 'One' }) });
    const { get } = await serve({ transformOptions: { strategy: 'excludeAll' } }, (app) =>
      app.use(dictionaryRouter(dictionary, { types: ['n'] })),
    );
    expect((await get('/n')).data).toEqual([{ code: '1', label: 'One' }]);
  });
});

test('enableCircularCheck leaves out a reference back, and keeps an object that is only shared', async () => {
  const parent = Object.assign(new Profile(), { id: 1 });
  const child = { parent, siblings: [] };
  child.siblings.push(child, { id: 2 });
  Object.assign(parent, { children: [child, child] });
  const written = { siblings: [{ id: 2 }] };
  expect(await createMapper().write(parent, { transformOptions: { enableCircularCheck: true } })).toEqual({
    id: 1,
    children: [written, written],
  });
});

test('enableImplicitConversion goes through the strict readers', async () => {
  class Search {
    @Reflect.metadata('design:type', Boolean) @IsOptional() active;
    @Reflect.metadata('design:type', Date) @IsOptional() from;
  }
  const mapper = createMapper({ transformOptions: { enableImplicitConversion: true } });
  expect((await mapper.read({ active: 'false' }, Search)).active).toBe(false);
  expect(await codesOf(mapper.read({ from: '2024-02-30' }, Search))).toEqual(['from date']);
});

test.for([
  [
    { validatorOptions: { forbidUnknownValues: true } },
    /validatorOptions: forbidUnknownValues cannot be honoured; .*@Type/,
  ],
  [{ transformOptions: { targetMaps: [] } }, /transformOptions: targetMaps cannot be honoured; .*annotate/],
  [{ transformOptions: { strategy: 'none' } }, /strategy must be 'excludeAll' or 'exposeAll'/],
  [{ validatorOptions: { whiteList: true } }, /unknown option "whiteList"/],
])('%j fails at start-up with the remedy', ([options, message]) => {
  for (const define of [advice, route, createMapper]) expect(() => define(options)).toThrow(message);
});

describe('a child is checked and stripped, whatever a @Transform returned:', () => {
  class Child {
    @IsInt() @Expose({ name: 'n' }) count;
    @Transform(({ value }) => `${value}!`) @IsOptional() note;
    @Exclude() isAdmin;
    @Injected(() => 'ours') tenant;
  }
  const sent = { n: 1, note: 'a', isAdmin: true, tenant: 'theirs', other: 1 };
  const parentWith = (transform) =>
    annotate(class {}, { child: [ValidateNested(), Type(() => Child), Transform(transform)] });
  const mapper = createMapper();

  test.for([
    ['what it parsed', ({ value }) => JSON.parse(value), JSON.stringify],
    ["the client's object", ({ obj }) => obj.child],
    ['a copy', ({ value }) => ({ ...value })],
    ['a promise', async ({ obj }) => obj.child],
    ['what plainToInstance made', ({ value }) => plainToInstance(Child, JSON.parse(value)), JSON.stringify],
  ])('%s', async ([, transform, encode = (child) => child]) => {
    const type = parentWith(transform);
    const { child } = await mapper.read({ child: encode(sent) }, type);
    expect(child).toStrictEqual(Object.assign(new Child(), { count: 1, note: 'a!', tenant: 'ours' }));
    expect(await codesOf(mapper.read({ child: encode({ n: 'x' }) }, type))).toEqual(['child.n isInt']);
  });

  test('a list', async () => {
    const type = parentWith(({ value }) => JSON.parse(value));
    expect(await codesOf(mapper.read({ child: '[{"n":1},{"n":"x"}]' }, type))).toEqual(['child[1].n isInt']);
  });

  test('but what it looked up, where nothing is validated, is left as it is', async () => {
    const stored = Object.assign(new Child(), { isAdmin: true });
    const type = annotate(class {}, { child: [Type(() => Child), Transform(async () => stored)] });
    expect((await mapper.read({ child: 7 }, type)).child).toBe(stored);
  });

  test('and without a class to check it by, that is reported', async () => {
    const warnings = [];
    const type = annotate(class Order {}, { child: [ValidateNested(), Transform(({ value }) => value)] });
    await createMapper({ onWarning: ({ message }) => warnings.push(message) }).read({ child: { n: 1 } }, type);
    expect(warnings).toEqual([expect.stringMatching(/^Order.child: .*cannot be validated; name its class/)]);
  });
});
