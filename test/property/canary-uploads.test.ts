import { inspect } from 'node:util';
import { Exclude, Expose } from 'class-transformer';
import { Equals, IsOptional } from 'class-validator';
import { AsFile, AsMap, annotate, Injected, route } from 'express-advice';
import multer from 'multer';
import { afterAll, expect, test, vi } from 'vitest';
import { generateClass, ROLES } from '../support/canary/classes';
import { Canaries, generateInput } from '../support/canary/data';
import { onBothVersions } from '../support/http';
import { randomFrom, seeds } from '../support/random';
import { dto, file, formOf, shown } from '../support/uploads';

// Many of the generated classes draw a warning at start-up.
const silenced = vi.spyOn(console, 'error').mockImplementation(() => {});
afterAll(() => silenced.mockRestore());

const bracketed = (name, value) =>
  typeof value === 'object'
    ? Object.entries(value).flatMap(([key, held]) => bracketed(`${name}[${key}]`, held))
    : [[name, value]];

const FILES = {
  upload: [AsFile(), Expose(), IsOptional()],
  excludedUpload: [AsFile(), Exclude(), IsOptional()],
  adminUpload: [AsFile(), Expose({ groups: ['admin'] }), IsOptional()],
  injectedUpload: [Injected(() => 'ours'), Expose()],
};

onBothVersions('canaries in multipart bodies', ({ serve, version }) => {
  async function eachCase(count, check) {
    let handlers;
    const { post, reported } = await serve({ envelope: false, onWarning() {} }, (app) =>
      app.post(
        '/',
        (req, res, next) => handlers[0](req, res, next),
        (req, res, next) => handlers[1](req, res, next),
      ),
    );
    for (const seed of seeds(count)) {
      const random = randomFrom(`uploads:${version}:${seed}`);
      const view = random.pick([undefined, 'admin']);
      const isOurs = random.chance(0.7);
      async function call(spec, fields, pairs, handler) {
        const body = annotate(class extends spec.type {}, { ...fields, ...FILES }, spec.closed ? [Exclude()] : []);
        handlers = [isOurs ? (_req, _res, next) => next() : multer().any(), route({ body, view }, handler)];
        const answer = await post('/', ...(await formOf(...pairs)));
        return {
          ...answer,
          story: `SEED=${seed} ${answer.text} ${reported.at(-1)?.stack ?? ''} ${JSON.stringify(spec)}`,
        };
      }
      await check({ random, view, isOurs, call, canaries: new Canaries() });
    }
  }

  test('nothing injected, excluded, out of view or undeclared is bound, as text, JSON or a file', () =>
    eachCase(100, async ({ random, view, isOurs, call, canaries }) => {
      const spec = generateClass(random, { derivations: [], isInput: true });
      // multer would take a part that has a type for a file.
      const asJson = (value) => new Blob([JSON.stringify(value)], { type: 'application/json' });
      const fields = Object.entries(generateInput(random, spec, canaries, { view })).flatMap(([name, value]) =>
        typeof value === 'object' && isOurs && random.chance(0.5) ? [[name, asJson(value)]] : bracketed(name, value),
      );
      const fates = {
        upload: true,
        excludedUpload: false,
        adminUpload: view === 'admin',
        injectedUpload: false,
        undeclaredUpload: false,
      };
      const files = Object.entries(fates).map(([name, fate]) => [name, file(canaries.make(fate), canaries.make(fate))]);
      let bound;
      const { status, story } = await call(spec, {}, [...fields, ...files], async ({ body }) => {
        bound = inspect([body, await shown(Object.values(body).filter((value) => value instanceof File))], {
          depth: null,
        });
      });
      expect(status, story).toBe(200);
      canaries.expectIn(bound, story);
    }));

  test('a refusal echoes no hidden value', () =>
    eachCase(100, async ({ random, view, call, canaries }) => {
      const spec = generateClass(random, { derivations: [], depth: 0, isInput: true });
      const rules = Object.fromEntries(
        spec.fields.map(({ name }) => [name, [Equals('right', { message: '$value is wrong' })]]),
      );
      const pairs = spec.fields.map(({ name, role }) => {
        const value = canaries.make(ROLES[role].leaves(view) && undefined);
        return [name, random.chance(0.2) ? file(value, value) : value];
      });
      const { status, text, story } = await call(spec, rules, pairs, (_req) => null);
      if (spec.fields.some(({ role }) => ROLES[role].binds(view))) expect(status, story).toBe(400);
      canaries.expectNoSecretIn(text, story);
    }));

  test('a refusal while reading hides the keys of a hidden map', async () => {
    const body = dto({ keys: [AsFile({ maxBytes: 1 }), AsMap(), Exclude({ toPlainOnly: true })] });
    const { post } = await serve({}, (app) => app.post('/', route({ body })));
    const { issues, text } = await post('/', ...(await formOf(['keys[secret]', file('secret', 'secret')])));
    expect([issues, text.includes('secret')]).toEqual([['keys.*** limit'], false]);
  });
});
