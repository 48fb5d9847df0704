import { createDictionary, Dict, memoryCache } from 'express-advice';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { field, gate } from '../support/mapping';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

function setUp(options = {}) {
  const source = { answer: async (_context) => ({ 1: 'Old' }), faults: [] };
  const onError = (error, fault) => source.faults.push([error.message, fault]);
  const dictionary = createDictionary({
    source: (_type, context) => source.answer(context),
    ttlMs: 10_000,
    onError,
    ...options,
  });
  return { source, dictionary, label: (scope = undefined) => dictionary.label('size', 1, { scope }) };
}

const failing = async () => Promise.reject(new Error('down'));

test('an expired entry is served while one refresh runs', async () => {
  const { source, dictionary, label } = setUp();
  await label();
  const refresh = gate();
  source.answer = () => refresh.opened;
  await pass(10_000);
  expect([await label(), await label(), dictionary.stats().sourceLoads]).toEqual(['Old', 'Old', 2]);
  refresh.open({ 1: 'New' });
  await pass(1);
  expect(await label()).toBe('New');
});

test('an invalidated one is not, even if the source then fails', async () => {
  const { source, dictionary, label } = setUp();
  await label();
  source.answer = failing;
  await dictionary.invalidate('size');
  expect(await label()).toBeNull();
});

test('a failing source leaves the last known labels, which no longer validate', async () => {
  const { source, dictionary, label } = setUp();
  const { read } = field(Dict('size', { validate: true }), { dictionary });
  await label();
  source.answer = failing;
  await pass(10_000);
  await label();
  await pass(1);
  expect([await label(), await dictionary.entries('size')]).toEqual(['Old', [{ code: '1', label: 'Old' }]]);
  await expect(read(1)).rejects.toMatchObject({ status: 503 });
  expect([source.faults, dictionary.stats().sourceErrors]).toEqual([[['down', { origin: 'source', type: 'size' }]], 1]);

  source.answer = async () => ({ 1: 'New' });
  await pass(250);
  await label();
  await pass(1);
  expect([await label(), await read(1)]).toEqual(['New', 1]);
});

test('a failing source is asked ever more rarely, and only for the tenant that fails', async () => {
  const { source, dictionary, label } = setUp();
  source.answer = async ({ scope }) => (scope === 'good' ? { 1: 'Good' } : failing());
  for (let tick = 0; tick < 1000; tick++) {
    expect(await label()).toBeNull();
    await pass(10);
  }
  expect([dictionary.stats().sourceLoads, await label('good')]).toEqual([6, 'Good']);
});

test('a hanging source costs timeoutMs, is told to stop, and its late answer is still used', async () => {
  const { source, label } = setUp({ timeoutMs: 300 });
  const late = gate();
  let signal;
  source.answer = (context) => {
    signal = context.signal;
    return late.opened;
  };
  const waiting = label();
  await pass(301);
  expect([await waiting, signal.aborted, source.faults[0][0]]).toEqual([
    null,
    true,
    expect.stringMatching(/did not answer within 300 ms/),
  ]);
  late.open({ 1: 'Late' });
  await pass(1);
  expect(await label()).toBe('Late');
});

test('but not if it was invalidated meanwhile', async () => {
  const { source, dictionary, label } = setUp({ timeoutMs: 300 });
  const late = gate();
  source.answer = () => late.opened;
  void label();
  await pass(301);
  await dictionary.invalidate('size');
  source.answer = async () => ({ 1: 'New' });
  late.open({ 1: 'Late' });
  await pass(1);
  expect(await label()).toBe('New');
});

test.each([undefined, 'text', [{ value: 1 }]])(
  'a source that gives %j is a fault, and a broken onError is none',
  async (entries) => {
    const { source, dictionary, label } = setUp({ onError: failing });
    source.answer = () => entries;
    expect([await label(), dictionary.stats().sourceErrors]).toEqual([null, 1]);
  },
);

test('close ends a load and leaves no timer', async () => {
  const { source, dictionary, label } = setUp();
  source.answer = () => gate().opened;
  const waiting = label();
  await pass(1);
  await dictionary.close();
  expect(await waiting).toBeNull();
  await pass(0);
  expect([vi.getTimerCount(), source.faults]).toEqual([0, []]);
});

test('a cache that hangs is waited for 100 ms, then bypassed until it answers', async () => {
  const answer = gate();
  const values = new Map();
  const cache = {
    get: (key) => answer.opened.then(() => values.get(key)),
    set: (key, value) => values.set(key, value),
  };
  const { dictionary, label } = setUp({ cache });
  const waiting = label();
  await pass(101);
  expect([await waiting, await label('other'), dictionary.stats()]).toMatchObject([
    'Old',
    'Old',
    { cache: 'down', cacheErrors: 1 },
  ]);
  answer.open();
  await pass(200);
  expect(dictionary.stats().cache).toBe('up');
});

test('a slow first subscription is no fault, and costs no second load', async () => {
  const { get, set } = memoryCache();
  let listener;
  const subscribe = (given) => {
    listener = given;
    return () => {};
  };
  const { source, dictionary, label } = setUp({ cache: { get, set, subscribe } });
  const slow = gate();
  source.answer = () => slow.opened;
  const early = label();
  await pass(300);
  listener.connected();
  const late = label();
  slow.open({ 1: 'One' });
  expect([await early, await late, await label()]).toEqual(['One', 'One', 'One']);
  expect(dictionary.stats()).toMatchObject({ sourceLoads: 1, cacheHits: 1, cacheErrors: 0 });
});
