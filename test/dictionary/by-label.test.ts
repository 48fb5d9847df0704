import { Exclude, Type } from 'class-transformer';
import { IsString } from 'class-validator';
import { AsLong, annotate, createDictionary, createMapper, Dict, Mask, route } from 'express-advice';
import { redisCache } from 'express-advice/redis';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { customerTable, down } from '../support/customers';
import { holdDeadlines, runDeadlines } from '../support/deadlines';
import { onBothVersions } from '../support/http';
import { until } from '../support/processes';
import { redisServer, startRedis } from '../support/redis';
import { CLIENTS } from '../support/redis-clients';
import { checkOut, hasRelease } from '../support/released';

const customers = () => [
  { code: 1, label: 'Ann', de: 'Anna' },
  { code: 2, label: 'Bob' },
  { code: 3, label: 'Bob' },
  { code: 4, label: 'Cy' },
  { code: 5, label: 'Cy', disabled: true },
  { code: 6, label: '1' },
  { code: 7, label: 'Smith, Jo' },
];
const named = (validate = true) => Dict('customer', { acceptLabel: true, validate });
const Order = annotate(class {}, { who: [IsString(), named()] });

/** The code that a name is bound to, else the message. */
const codeIn = (dictionary, who, scope = undefined) =>
  Promise.resolve(createMapper({ dictionary }).read({ who }, Order, { scope })).then(
    (order) => order.who,
    (error) => error.issues?.[0].message ?? error.message,
  );

test('the option is checked when the dictionary is made', () => {
  const find = () => [];
  expect(() => createDictionary({ source: find, lookupsByLabel: { customer: find } })).toThrow(
    /"customer" is in lookupsByLabel but not in lookups; add it there/,
  );
  expect(() => createDictionary({ lookups: { customer: find }, lookupsByLabel: { customer: 1 } })).toThrow(
    /lookupsByLabel.*an object of functions/,
  );
});

test('acceptLabel on a lookup without it names the remedy', async () => {
  const mapper = createMapper({ dictionary: createDictionary({ lookups: { customer: () => [] } }) });
  await expect(async () => mapper.read({}, Order)).rejects.toThrow(/who.*is a lookup; add it to lookupsByLabel/);
});

onBothVersions('acceptLabel on a lookup', ({ serve }) => {
  async function start(type, more = {}) {
    const table = customerTable(customers());
    const state = { bound: undefined };
    const dictionary = table.dictionary(more);
    const { post } = await serve({ dictionary, locales: ['en', 'de'] }, (app) =>
      app.post(
        '/',
        route({ body: [type] }, ({ body }) => {
          state.bound = body.map(({ who }) => who);
          return null;
        }),
      ),
    );
    async function send(values, headers = {}) {
      const { status, json } = await post(
        '/',
        values.map((who) => ({ who })),
        headers,
      );
      return status === 200 ? state.bound : (json.errors?.map(({ message }) => message) ?? status);
    }
    return { send, table, dictionary };
  }

  test('binds the names of a whole request with one call, and caches them and the misses', async () => {
    const { send, table, dictionary } = await start(annotate(class {}, { who: [AsLong(), named()] }));
    expect(await send(['Ann', 'cy', 'Bob [3]', 2, 'Ann'])).toEqual([1n, 4n, 3n, 2n, 1n]);
    expect(table.byLabel).toEqual([{ labels: ['Ann', 'cy', 'Bob [3]', 'Bob'], locale: 'en' }]);
    expect(table.byCode.flat().sort()).toEqual(['1', '2', '3', '4']);
    expect([await send(['Nobody']), await send(['Nobody', 'Ann'])].map(({ length }) => length)).toEqual([1, 1]);
    expect(table.byLabel).toHaveLength(2);
    expect(dictionary.stats().sourceLoads).toBe(table.byLabel.length + table.byCode.length);
  });

  test("asks in the request's language, in chunks", async () => {
    const { send, table } = await start(Order, { chunkSize: 2 });
    expect(await send(['Anna', 'Cy', 'cy'], { 'accept-language': 'de' })).toEqual(['1', '4', '4']);
    expect(table.byLabel).toEqual([
      { labels: ['Anna', 'Cy'], locale: 'de' },
      { labels: ['cy'], locale: 'de' },
    ]);
  });

  test('a code comes before a name, and needs no call by label', async () => {
    const { send, table } = await start(Order);
    expect([await send(['1', '2,3']), table.byLabel]).toEqual([['1', '2,3'], []]);
  });

  test('takes lists and joined names, and without validate leaves what is unknown', async () => {
    const { send } = await start(annotate(class {}, { who: [named(false)] }));
    expect(await send([['Ann', 2, 'Cy'], 'Ann,Smith, Jo,2', 'Nobody'])).toEqual([[1, 2, 4], '1,7,2', 'Nobody']);
  });

  test('refuses a shared name with both codes, whether or not it is cached', async () => {
    const { send } = await start(Order);
    const refused = ['[1].who could mean several entries; enter one such as Bob [2], Bob [3]'];
    expect([await send(['Ann', 'Bob']), await send(['Ann', 'Bob'])]).toEqual([refused, refused]);
  });

  test('shows no choices for a masked field, nor below a hidden one', async () => {
    const masked = await start(annotate(class {}, { who: [named(), Mask()] }));
    const below = await start(annotate(class {}, { who: [Type(() => Order), Exclude({ toPlainOnly: true })] }));
    const hidden = [expect.stringMatching(/who is the label of several codes: \*\*\*; send the code$/)];
    expect([await masked.send(['Bob']), await below.send([{ who: 'Bob' }])]).toEqual([hidden, hidden]);
  });

  test('a lookup that throws on names costs neither the names nor the labels of others', async () => {
    const { send, table, dictionary } = await start(Order);
    table.beforeCode = (codes) => codes.map(BigInt);
    expect(await send(['Ann', '2'])).toEqual(['1', '2']);
    expect(await send(['Nobody'])).toEqual(['[0].who is not a known code: "Nobody"']);
    expect([await dictionary.label('customer', 4), table.faults]).toEqual(['Cy', []]);
  });

  test('answers 503 while names cannot be had, and still takes codes and writes labels', async () => {
    const { send, table, dictionary } = await start(Order);
    table.beforeLabel = down;
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    expect([await send(['Ann']), await send(['2']), await dictionary.label('customer', 4)]).toEqual([503, ['2'], 'Cy']);
    expect(dictionary.stats().sourceErrors).toBe(1);
    table.beforeLabel = () => {};
    // A source that has failed is left alone for a moment.
    vi.advanceTimersByTime(1000);
    expect(await send(['Ann'])).toEqual(['1']);
  });

  test('a function that never answers is aborted, and is a 503', async () => {
    const signals = [];
    const customer = (_, { signal }) => new Promise(() => signals.push(signal));
    const { send } = await start(Order, { timeoutMs: 50, lookupsByLabel: { customer } });
    expect([await send(['Ann']), signals.map(({ aborted }) => aborted)]).toEqual([503, [true]]);
  });
});

test('an expired answer binds nothing', async () => {
  const table = customerTable(customers());
  const dictionary = table.dictionary();
  expect(await codeIn(dictionary, 'Ann')).toBe('1');
  table.rows = [{ code: 9, label: 'Ann' }];
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 300_000 });
  onTestFinished(() => vi.useRealTimers());
  expect(await codeIn(dictionary, 'Ann')).toBe('9');
});

test('names stay within the memory bound', async () => {
  const dictionary = customerTable(customers()).dictionary({ memoryBytes: 5000 });
  for (let count = 0; count < 30; count++) await codeIn(dictionary, `Nobody ${count}`);
  expect([dictionary.stats().bytes <= 5000, await codeIn(dictionary, 'Ann')]).toEqual([true, '1']);
});

describe.runIf(redisServer)('instances that share a Redis', () => {
  const RELEASE = '237df5a';

  beforeEach(holdDeadlines);
  afterEach(runDeadlines);

  async function fleet(rows) {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const table = customerTable(rows);
    async function instance(library = { createDictionary, redisCache }, more = {}) {
      const { client, close } = await CLIENTS.ioredis(redis);
      onTestFinished(close);
      const dictionary = table.dictionary({ cache: library.redisCache(client), ...more }, library.createDictionary);
      await until(() => dictionary.stats().cache === 'up');
      return dictionary;
    }
    return { table, instance };
  }

  async function invalidate(from, to, options) {
    const { invalidations } = to.stats();
    await from.invalidate('customer', options);
    await until(() => to.stats().invalidations > invalidations);
  }

  test('share answers and misses, within a tenant', async () => {
    const { table, instance } = await fleet(['a', 'b'].map((scope) => ({ code: `${scope}1`, label: 'Ann', scope })));
    const [one, two] = [await instance(), await instance()];
    const answersOf = (dictionary) => Promise.all(['a', 'b', 'c'].map((scope) => codeIn(dictionary, 'Ann', scope)));
    const answers = ['a1', 'b1', expect.stringContaining('not a known code')];
    expect([await answersOf(one), await answersOf(two), table.byLabel.length]).toEqual([answers, answers, 3]);
    await invalidate(one, two, { scope: 'a' });
    expect([await answersOf(two), table.byLabel.slice(3).map(({ scope }) => scope)]).toEqual([answers, ['a']]);
  });

  test.for([{}, { scope: 'a' }, { codes: [9] }, { scope: 'a', codes: [9] }])(
    'learn of a new namesake from invalidate(%j)',
    async (options) => {
      const { table, instance } = await fleet([{ code: 1, label: 'Ann', scope: 'a' }]);
      const [one, two] = [await instance(), await instance()];
      expect([await codeIn(one, 'Ann', 'a'), await codeIn(two, 'Ann', 'a')]).toEqual(['1', '1']);
      table.rows.push({ code: 9, label: 'Ann', scope: 'a' });
      await invalidate(one, two, options);
      for (const dictionary of [await instance(), two, one])
        expect(await codeIn(dictionary, 'Ann', 'a')).toContain('Ann [1], Ann [9]');
    },
  );

  test('do not keep an answer that was under way during an invalidation', async () => {
    const { table, instance } = await fleet([{ code: 1, label: 'Ann' }]);
    const [one, two] = [await instance(), await instance()];
    let resume;
    table.beforeLabel = () => new Promise((resolve) => (resume = resolve));
    const slow = codeIn(two, 'Ann');
    await until(() => resume);
    table.beforeLabel = () => {};
    table.rows.push({ code: 9, label: 'Ann' });
    await invalidate(one, two, { codes: [9] });
    resume();
    await slow;
    for (const dictionary of [two, one]) expect(await codeIn(dictionary, 'Ann')).toContain('Ann [1], Ann [9]');
  });

  test.runIf(hasRelease)('include a release without lookupsByLabel', async () => {
    const folder = checkOut(RELEASE, ['src']);
    const released = await import(`${folder}/src/dictionary/dictionary.ts`);
    const library = {
      ...(await import(`${folder}/src/redis.ts`)),
      createDictionary: ({ lookupsByLabel: _, ...options }) => released.createDictionary(options),
    };
    const { table, instance } = await fleet([{ code: 1, label: 'Ann' }]);
    const [old, next] = [await instance(library), await instance()];
    await old.label('customer', 1);
    expect([await next.label('customer', 1), next.stats().sourceLoads]).toEqual(['Ann', 0]);
    expect([await codeIn(next, 'Ann'), await old.label('customer', 'Ann')]).toEqual(['1', null]);

    table.rows.push({ code: 9, label: 'Ann' });
    await invalidate(old, next, { codes: [9] });
    for (const dictionary of [await instance(), next])
      expect(await codeIn(dictionary, 'Ann')).toContain('Ann [1], Ann [9]');
  });
});
