import { runInNewContext } from 'node:vm';
import { Type } from 'class-transformer';
import { AsDate, AsInt, AsMap, createMapper } from 'express-advice';
import { expect, onTestFinished, test, vi } from 'vitest';
import { field } from '../support/mapping';

const EPOCH = '1970-01-01T00:00:00.000Z';

test('under fake timers, dates from before and after are dates', async () => {
  const before = new Date(0);
  const early = createMapper({ types: [[Date, { write: () => 'codec' }]] });
  vi.useFakeTimers({ toFake: ['Date'], now: 0 });
  onTestFinished(() => vi.useRealTimers());
  const dates = [before, new Date()];
  const late = createMapper({ types: [[Date, { write: () => 'codec' }]] });
  expect([await createMapper().write(dates), await early.write(dates), await late.write(dates)]).toEqual([
    [EPOCH, EPOCH],
    ['codec', 'codec'],
    ['codec', 'codec'],
  ]);
  for (const decorator of [AsDate(), Type(() => Date)]) {
    const { read, write } = field(decorator);
    for (const date of dates)
      expect([+(await read(date)), await write(date), +(await read(EPOCH))]).toEqual([0, EPOCH, 0]);
  }
});

test('a Date is known by what it has, not by what it is called', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const stale = Date;
  vi.useRealTimers();
  for (const type of [stale, runInNewContext('Date')]) {
    Object.defineProperty(type, 'name', { value: 'a' });
    expect(await createMapper().read(EPOCH, type)).toEqual(new Date(0));
  }
  class ClockDate extends Date {}
  const mapper = createMapper({ types: [[ClockDate, { write: () => 'codec' }]] });
  expect(await mapper.write([new ClockDate(0), new Date(0)])).toEqual(['codec', EPOCH]);
});

test("another realm's dates, maps, sets, promises and bytes are what they are", async () => {
  const value = runInNewContext(
    '({ at: new Date(0), map: new Map([["a", 1]]), set: new Set([1n]), later: Promise.resolve([1]) })',
  );
  expect(await createMapper().write(value)).toEqual({ at: EPOCH, map: { a: 1 }, set: ['1'], later: [1] });
  expect([await field(AsDate()).write(value.at), await field([AsMap(), AsInt()]).write(value.map)]).toEqual([
    EPOCH,
    { a: 1 },
  ]);
});
