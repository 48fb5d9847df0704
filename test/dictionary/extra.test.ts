import { Exclude } from 'class-transformer';
import { annotate, createDictionary, createMapper, Dict, dictionaryRouter } from 'express-advice';
import { redisCache } from 'express-advice/redis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { holdDeadlines, runDeadlines } from '../support/deadlines';
import { onBothVersions } from '../support/http';
import { until } from '../support/processes';
import { redisServer, startRedis } from '../support/redis';
import { CLIENTS } from '../support/redis-clients';
import { checkOutRelease, hasRelease } from '../support/released';

const entries = [
  { code: 'a', label: 'A', extra: { color: 'red', tags: ['x'] }, createdBy: 'secret' },
  { code: 'b', label: 'B', disabled: true, extra: null },
];
const type = annotate(class {}, {
  status: [Dict('status'), Dict('status', { from: 'color' }), Dict('status', { as: 'tags', from: 'tags' })],
});

test('a field has several @Dicts, in their order, from one load', async () => {
  const source = vi.fn(() => entries);
  const mapper = createMapper({ dictionary: createDictionary({ source }) });
  const written = await mapper.write([{ status: 'a' }, { status: 'b' }, { status: ['a', 'z'] }], { type: [type] });
  expect(JSON.stringify(written[0])).toBe('{"status":"a","statusName":"A","statusColor":"red","tags":["x"]}');
  expect([written[1].statusColor, written[2].statusColor, source.mock.calls.length]).toEqual([null, ['red', null], 1]);
  written[0].tags.push('changed');
  expect((await mapper.write({ status: 'a' }, { type })).tags).toEqual(['x']);
});

test('an extra that is no plain data is left out and reported, and costs no label', async () => {
  const user = Object.assign(new (annotate(class {}, { password: [Exclude()] }))(), { password: 'x' });
  const onError = vi.fn();
  const dictionary = createDictionary({
    onError,
    source: () => [
      { code: 1, label: 'A', extra: { user } },
      { code: 2, label: 'B', extra: { id: 1n } },
    ],
  });
  expect(await dictionary.entries('any')).toEqual([
    { code: 1, label: 'A' },
    { code: 2, label: 'B', extra: { id: '1' } },
  ]);
  expect(onError.mock.calls[0][0].message).toMatch(/extra is left out/);
});

onBothVersions('the router', ({ serve }) => {
  test.for([{}, { transformOptions: { strategy: 'excludeAll' } }])(
    'serves extra and no other key, or what map makes (%#)',
    async (options) => {
      const dictionary = createDictionary({ source: () => entries });
      const routerWith = (map) => dictionaryRouter(dictionary, { types: ['status'], map });
      const { get } = await serve(options, (app) =>
        app
          .use('/plain', routerWith(undefined))
          .use(
            '/mapped',
            routerWith(({ code, extra, disabled }) => (disabled ? undefined : { value: code, color: extra.color })),
          )
          .use(
            '/broken',
            routerWith(({ extra }) => extra.color),
          ),
      );
      expect((await get('/plain/status')).data).toEqual([
        { code: 'a', label: 'A', extra: entries[0].extra },
        { code: 'b', label: 'B', disabled: true },
      ]);
      expect([(await get('/mapped/status')).data, (await get('/broken/status')).status]).toEqual([
        [{ value: 'a', color: 'red' }],
        500,
      ]);
    },
  );
});

test.runIf(redisServer && hasRelease)(
  'the released version and this one share a Redis, invalidations included',
  async () => {
    const folder = checkOutRelease('src');
    const released = {
      ...(await import(`${folder}/src/dictionary/dictionary.ts`)),
      ...(await import(`${folder}/src/redis.ts`)),
    };
    const redis = await startRedis();
    onTestFinished(redis.stop);
    holdDeadlines();
    onTestFinished(runDeadlines);
    let label = 'One';
    async function instance(library = { createDictionary, redisCache }) {
      const { client, close } = await CLIENTS.ioredis(redis);
      const source = () => [{ ...entries[0], label }];
      const dictionary = library.createDictionary({ source, cache: library.redisCache(client), timeoutMs: 20_000 });
      onTestFinished(() => dictionary.close().then(close));
      await until(() => dictionary.stats().cache === 'up');
      return dictionary;
    }
    const colorIn = async (dictionary) =>
      (await createMapper({ dictionary }).write({ status: 'a' }, { type })).statusColor;
    const [old, next] = [await instance(released), await instance()];

    await old.label('status', 'a');
    expect([await next.label('status', 'a'), next.stats().sourceLoads]).toEqual(['One', 0]);
    expect([await colorIn(next), next.stats().sourceLoads]).toEqual(['red', 1]);
    const [otherOld, otherNext] = [await instance(released), await instance()];
    expect([await otherOld.label('status', 'a'), await colorIn(otherNext)]).toEqual(['One', 'red']);
    expect([otherOld.stats().sourceLoads, otherNext.stats().sourceLoads]).toEqual([0, 0]);

    for (const [from, to] of [
      [next, old],
      [old, next],
    ]) {
      label += '!';
      await from.invalidate('status');
      await until(async () => (await to.label('status', 'a')) === label);
      expect(await colorIn(next)).toBe('red');
    }
  },
);
