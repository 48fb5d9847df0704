import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { Exclude, Expose } from 'class-transformer';
import { Equals } from 'class-validator';
import { ApiError, annotate, ndjson, reply, route } from 'express-advice';
import { Column, csv, importOf, xlsx } from 'express-advice/sheets';
import { expect, test } from 'vitest';
import { onBothVersions } from '../http';
import { randomFrom, seeds } from '../random';
import { CSV_TYPE, cellsOf, workbookOf } from '../sheets';
import { generateClass, lazyLoads, ROLES, TRAITS } from './classes';
import { Canaries, generateData, generateInput } from './data';

/** The ways in which a handler hands its data over. */
const SENDERS = [
  (data) => () => data,
  (data) => async () => reply(data, { message: 'Done' }),
  (data) => (_req, res) => res.json(data),
  (data) => (_req, res) => res.jsonp(data),
];

/** The ways in which data gets into an error response, which `returns` does not shape. */
const FAILURES = [
  (data) => (_req, res) => res.status(409).json(data),
  (data) => () => Promise.reject(new ApiError(409, 'Taken', { data })),
];

const keysIn = (text) => Array.from(text.matchAll(/"([^"]+)":/g), ([, key]) => key);

/** Generated classes, graphs, `toJSON` styles, derivations, views and contracts, with a unique value in every field. */
export function canarySuite(name, derivations = []) {
  onBothVersions(name, ({ serve, version }) => {
    async function eachCase(count, check) {
      let handler;
      const client = await serve({ envelope: false }, (app) =>
        app.all('/', (req, res, next) => handler(req, res, next)),
      );
      for (const seed of seeds(count)) {
        const random = randomFrom(`${version}:${seed}`);
        const view = random.pick([undefined, 'admin']);
        const call = (contract, respond, body = undefined, headers = {}) => {
          handler = route({ view: random.pick([view, (req) => req.get('x-view')]), ...contract }, respond);
          return client.send(body ? 'POST' : 'GET', '/', body, { 'x-view': view, ...headers });
        };
        const describe = (spec) => `SEED=${seed} ${client.reported.at(-1)?.stack ?? ''} ${JSON.stringify(spec)}`;
        await check({ random, view, call, describe, canaries: new Canaries() });
      }
    }
    test.beforeEach(({ onTestFinished }) => {
      const { error } = console;
      // Dropping a renamed secret is reported, hundreds of times here.
      console.error = () => {};
      onTestFinished(() => Object.assign(console, { error }));
    });

    const checkWriting =
      (options) =>
      async ({ random, view, call, describe, canaries }) => {
        const spec = generateClass(random, { derivations, ...options });
        const isTyped = random.chance(0.4);
        const data = generateData(random, spec, canaries, { view, isTyped, isDeclared: isTyped, fate: true });
        const [returns, value] = random.pick([
          [spec.type, data],
          [[spec.type], [data]],
          [{ rows: [spec.type] }, { rows: [data] }],
          [{ later: spec.type }, { later: Promise.resolve(data) }],
        ]);
        const { status, text } = await call(isTyped ? { returns } : {}, random.pick(SENDERS)(value));
        expect(status, describe(spec)).toBe(200);
        canaries.expectIn(text, describe(spec));
        expect(lazyLoads.splice(0), describe(spec)).toEqual([]);
      };

    test('no secret leaves, and every visible value does', () => eachCase(300, checkWriting({})));

    test.for(Object.entries(TRAITS).map(([trait, title]) => [title, trait]))('so it is with %s', ([, trait]) =>
      eachCase(30, checkWriting({ trait, depth: 1 })),
    );

    test('a stream and each format keep the secrets that a list does', () =>
      eachCase(200, async ({ random, view, call, describe, canaries }) => {
        const spec = generateClass(random, { derivations });
        const data = generateData(random, spec, canaries, { view, isTyped: true, isDeclared: true, fate: true });
        const columns = Object.fromEntries(spec.fields.map(({ name }) => [name, [Column()]]));
        const row = annotate(
          class extends spec.type {},
          { ...columns, id: [Expose(), Column()] },
          spec.closed ? [Exclude()] : [],
        );
        const format = random.pick([undefined, ndjson, csv, xlsx])?.({ default: true });
        const rows = random.pick([[data], Readable.from([data])]);
        const { status, text, bytes } = await call(
          { returns: [row], formats: format && [format] },
          random.pick(SENDERS)(rows),
        );
        expect(status, describe(spec)).toBe(200);
        canaries.expectIn(format?.name === 'xlsx' ? JSON.stringify(cellsOf(bytes)) : text, describe(spec));
      }));

    test('another class as `returns` sends only its own fields, and none that the object hides', () =>
      eachCase(150, async ({ random, view, call, describe, canaries }) => {
        const spec = generateClass(random, { derivations, depth: 0 });
        const data = new spec.type();
        const chosen = spec.fields.filter(() => random.chance(0.7));
        for (const field of spec.fields)
          data[field.name] = canaries.make(chosen.includes(field) && !field.isShut && ROLES[field.role].leaves(view));
        const returns = annotate(class {}, {
          id: [Expose()],
          ...Object.fromEntries(chosen.map(({ name }) => [name, [Expose()]])),
        });
        canaries.expectIn((await call({ returns }, () => data)).text, describe(spec));
      }));

    test('no secret is in an error response', () =>
      eachCase(150, async ({ random, view, call, describe, canaries }) => {
        const spec = generateClass(random, { derivations });
        const data = generateData(random, spec, canaries, { view, fate: true });
        const { status, text } = await call({ returns: spec.type }, random.pick(FAILURES)(data));
        expect(status, describe(spec)).toBe(409);
        canaries.expectIn(text, describe(spec));
      }));

    test('a refusal echoes no hidden value', () =>
      eachCase(100, async ({ random, view, call, describe, canaries }) => {
        const spec = generateClass(random, { derivations, depth: 0, isInput: true });
        const message = random.pick(['$value is wrong', ({ value }) => `${value} is wrong`]);
        const rules = Object.fromEntries(spec.fields.map(({ name }) => [name, [Equals('right', { message })]]));
        const body = annotate(class extends spec.type {}, rules, []);
        const input = Object.fromEntries(
          spec.fields.map(({ name, role }) => [name, canaries.make(ROLES[role].leaves(view) && undefined)]),
        );
        const { status, text } = await call({ body }, () => null, input);
        if (spec.fields.some(({ role }) => ROLES[role].binds(view))) expect(status, describe(spec)).toBe(400);
        canaries.expectNoSecretIn(text, describe(spec));
      }));

    test("an import's summary echoes no hidden value", () =>
      eachCase(100, async ({ random, view, call, describe, canaries }) => {
        const spec = generateClass(random, { derivations, depth: 0, isInput: true });
        const message = random.pick(['$value is wrong', ({ value }) => `${value} is wrong`]);
        const rules = Object.fromEntries(
          spec.fields.map(({ name }) => [name, [Column(), Equals('right', { message })]]),
        );
        const row = annotate(class extends spec.type {}, { ...rules, id: [Expose(), Column()] }, []);
        const values = spec.fields.map(({ role }) => canaries.make(ROLES[role].leaves(view) && undefined));
        const file = [
          ['id', ...spec.fields.map(({ name }) => name)],
          [1, ...values],
        ].join('\n');
        const summarize = async ({ body }) => {
          for await (const _ of body);
          return body.summary();
        };
        const { status, text } = await call({ body: importOf(row), formats: [csv()] }, summarize, file, CSV_TYPE);
        expect(status, `${describe(spec)} ${text}`).toBe(200);
        canaries.expectNoSecretIn(text, describe(spec));
      }));

    test('no key leaves that plain res.json would not send, unless a decorator asks for it', () =>
      eachCase(200, async ({ random, view, call, describe, canaries }) => {
        const spec = generateClass(random, { derivations });
        const data = generateData(random, spec, canaries, { view, fate: true });
        const opened = (_, value) =>
          value instanceof Set ? [...value] : value instanceof Map ? Object.fromEntries(value) : value;
        const plain = new Set(keysIn(JSON.stringify(data, opened)));
        const { text } = await call({}, () => data);
        // The fields of the `underscore` classes are exposed, and `maskedCode` has a label.
        const isAskedFor = (key) =>
          plain.has(`_${key}`) || (key.endsWith('Name') && keysIn(text).includes(key.slice(0, -4)));
        expect(
          keysIn(text).filter((key) => !plain.has(key) && !isAskedFor(key)),
          describe(spec),
        ).toEqual([]);
      }));

    test('nothing that may not be bound is bound from a file', () =>
      eachCase(150, async ({ random, view, call, describe, canaries }) => {
        const spec = generateClass(random, { derivations, depth: 0, isInput: true });
        const columns = Object.fromEntries(spec.fields.map(({ name }) => [name, [Column()]]));
        const row = annotate(
          class extends spec.type {},
          { ...columns, id: [Expose(), Column()] },
          spec.closed ? [Exclude()] : [],
        );
        const input = { ...generateInput(random, spec, canaries, { view }), id: canaries.make(true) };
        const cells = [Object.keys(input), Object.values(input)];
        const [format, file] = random.pick([
          [ndjson(), JSON.stringify(input)],
          [csv(), cells.join('\n')],
          [xlsx(), workbookOf({ A: cells })],
        ]);
        let bound;
        const keep = async (req) => {
          for await (const rows of req.body) bound = inspect(rows, { depth: null });
        };
        const body = random.pick([[row], importOf(row)]);
        const { status, text } = await call({ body, formats: [format] }, keep, file, {
          'content-type': format.mediaType,
        });
        expect(status, `${describe(spec)} ${text}`).toBe(200);
        canaries.expectIn(bound, describe(spec));
      }));

    test('nothing injected, excluded, out of view or undeclared is bound', () =>
      eachCase(300, async ({ random, view, call, describe, canaries }) => {
        const spec = generateClass(random, { derivations, isInput: true });
        let bound;
        const keep = (req) => {
          bound = inspect(req.body, { depth: null });
        };
        const { status, text } = await call({ body: spec.type }, keep, generateInput(random, spec, canaries, { view }));
        expect(status, `${describe(spec)} ${text}`).toBe(200);
        canaries.expectIn(bound, describe(spec));
      }));
  });
}
