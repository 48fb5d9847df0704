import { Type } from 'class-transformer';
import { IsEmail, IsString, ValidateBy, ValidateNested } from 'class-validator';
import { ApiError, AsInt, AsString, annotate, ndjson, route } from 'express-advice';
import { importOf } from 'express-advice/sheets';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';

const rule = (validate, options = {}) => ValidateBy({ name: 'own', validator: { validate } }, options);
const DOWN = new Error('connect ECONNREFUSED');
const throwing = (error) => () => {
  throw error;
};

onBothVersions('a rule that throws', ({ serve }) => {
  async function post(fields, body, options = {}) {
    const type = annotate(class {}, fields);
    const { post, reported } = await serve(options, (app) =>
      app.post(
        '/',
        route({ body: type }, () => 'handled'),
      ),
    );
    const { status, issues, text } = await post('/', body);
    return { status, issues, reported, text };
  }

  describe.each([
    ['at once', (validate, options = {}) => rule(validate, options)],
    ['later', (validate, options = {}) => rule(async (...args) => validate(...args), options)],
  ])('%s', (_, own) => {
    test.each([
      DOWN,
      new TypeError('fetch failed', { cause: DOWN }),
      new TypeError("Cannot read properties of undefined (reading 'findOne')"),
      'a text',
    ])('is a 500 that is reported and not shown: %s', async (error) => {
      const { text, ...rest } = await post({ email: [IsEmail(), own(throwing(error))] }, { email: 'a@example.com' });
      expect(rest).toEqual({ status: 500, issues: undefined, reported: [error] });
      expect(JSON.parse(text).message).toBe('Internal Server Error');
    });

    test('is a 500 as the only rule, for each item, and beside an issue of another field', async () => {
      const answers = [
        await post({ email: [own(throwing(DOWN))] }, { email: 'a' }),
        await post({ tags: [own(throwing(DOWN), { each: true })] }, { tags: ['a', 'b'] }),
        await post({ email: [own(throwing(DOWN))], age: [AsInt()] }, { email: 'a', age: 'x' }),
      ];
      for (const answer of answers) expect(answer).toMatchObject({ status: 500, reported: [DOWN] });
    });

    test('keeps the status of an ApiError', async () => {
      const busy = own(throwing(new ApiError(503, 'Try later')));
      expect(await post({ email: [IsEmail(), busy] }, { email: 'a' })).toMatchObject({ status: 503, reported: [] });
    });

    test('leaves a value that another rule refuses to that rule, in either order', async () => {
      for (const validate of [(value) => value.trim(), throwing(DOWN)]) {
        for (const email of [
          [IsEmail(), own(validate)],
          [own(validate), IsEmail()],
        ]) {
          const answer = await post({ email }, { email: 5 });
          expect(answer).toMatchObject({ status: 400, issues: ['email isEmail'], reported: [expect.any(Error)] });
        }
      }
    });

    test('is a 400 where it trips over a refused child or neighbour', async () => {
      const Item = annotate(class {}, { sku: [IsString()] });
      const items = [Type(() => Item), ValidateNested(), own((list) => list.every(({ sku }) => sku.trim()))];
      expect((await post({ items }, { items: [{}] })).issues).toEqual(['items[0].sku isString']);
      const repeat = [AsString(), own((value, { object }) => value === object.password.trim())];
      expect((await post({ password: [AsString()], repeat }, { repeat: 'a' })).issues).toEqual([
        'password required',
        'repeat own',
      ]);
    });

    test("ends an import, though another row has an issue, and blames no row for the server's fault", async () => {
      const Row = annotate(class {}, { email: [IsEmail(), own(throwing(new TypeError('The connection is closed')))] });
      const taken = [];
      const { post, reported } = await serve({}, (app) =>
        app.post(
          '/',
          route({ body: importOf(Row), formats: [ndjson()] }, async ({ body }) => {
            for await (const rows of body) taken.push(...rows);
            return body.summary();
          }),
        ),
      );
      const { status } = await post('/', '{"email":5}\n{"email":"a@example.com"}\n', {
        'content-type': 'application/x-ndjson',
      });
      expect([status, taken, reported.map(String)]).toEqual([500, [], ['TypeError: The connection is closed']]);
    });
  });

  test.each([BigInt, JSON.parse, (text) => new URL(text)])(
    'is a 400 if it cannot parse the text: %o',
    async (parse) => {
      const value = [AsString(), rule((text) => Boolean(parse(text)))];
      expect(await post({ value }, { value: 'x' })).toMatchObject({ status: 400, issues: ['value own'] });
    },
  );

  test("is a 500 if it cannot parse a service's answer", async () => {
    const value = [AsString(), rule(() => new Response('<html>').json())];
    expect((await post({ value }, { value: 'x' })).status).toBe(500);
  });
});
