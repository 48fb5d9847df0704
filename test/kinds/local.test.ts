import { AsLocalDate, AsLocalDateTime, AsLocalTime } from 'express-advice';
import { expect, test } from 'vitest';
import { field } from '../support/mapping';

const far = { timeZone: 'Pacific/Auckland', dateFormat: 'epoch-millis' };
const date = field(AsLocalDate(), far);
const time = field(AsLocalTime(), far);
const dateTime = field(AsLocalDateTime(), far);

test('local values are held as ISO text, whatever the zone', async () => {
  for (const text of ['2024-03-05', '2024/3/5', '5 Mar 2024', '20240305', '2024-03-05T00:00:00'])
    expect(await date.read(text)).toBe('2024-03-05');
  for (const text of ['18:30', '18:30:00', '6:30 pm']) expect(await time.read(text)).toBe('18:30:00');
  expect(await time.read('18:30:00.123456')).toBe('18:30:00.123456');
  expect(await dateTime.read('2024-09-29 02:30')).toBe('2024-09-29T02:30:00');
});

test('what would have to be shifted or cut is refused', async () => {
  expect(await date.refusal('2024-03-05T23:00:00Z')).toMatch(/has no time zone/);
  expect(await date.refusal('2024-03-05 10:00')).toMatch(/must be a date such as 2024-03-25/);
  expect(await date.refusal('2023-02-29')).toMatch(/not a real date/);
  expect(await dateTime.refusal(1709632800000)).toMatch(/has no time zone/);
  expect(await time.refusal('25:00')).toMatch(/not a real/);
  expect(await time.refusal('2024-03-05 10:00')).toMatch(/must be a time/);
});

test('a format is for the wire only', async () => {
  const { read, write } = field(AsLocalDate({ format: 'dd.MM.yyyy' }));
  expect(await read('05.03.2024')).toBe('2024-03-05');
  expect(await write('2024-03-05')).toBe('05.03.2024');
  expect(await field(AsLocalTime({ format: 'h:mm A' })).write('00:05:00')).toBe('12:05 AM');
});

test('strict takes only the full ISO form', async () => {
  const { read, refusal } = field(AsLocalDate({ strict: true }));
  expect(await read('2024-03-05')).toBe('2024-03-05');
  for (const text of ['2024-3-5', '20240305', '2024-03-05T00:00:00'])
    expect(await refusal(text)).toMatch(/must be a date/);
});

test.each([
  [2024, 3, 5],
  [2024, 7, 1],
  [2017, 10, 15],
  [1890, 1, 1],
])('a date column for %i-%i-%i is that day, from pg and from Prisma', async (year, month, day) => {
  const utcMidnight = new Date(Date.UTC(year, month - 1, day));
  const expected = utcMidnight.toISOString().slice(0, 10);
  expect(await date.write(new Date(year, month - 1, day))).toBe(expected);
  expect(await date.write(utcMidnight)).toBe(expected);
  expect(await date.write(utcMidnight.toISOString())).toBe(expected);
});

test('a Date at any other time is not guessed to be a day', async () => {
  await expect(date.write(new Date('2024-03-05T10:17:00Z'))).rejects.toThrow(/give the field timeZone/);
  expect(await field(AsLocalDate({ timeZone: 'Asia/Shanghai' })).write(new Date('2024-03-05T20:00:00Z'))).toBe(
    '2024-03-06',
  );
});

test('timeZone says where a timestamp column shows its value', async () => {
  expect(await field(AsLocalDateTime({ timeZone: 'host' })).write(new Date(2024, 6, 1, 18, 30))).toBe(
    '2024-07-01T18:30:00',
  );
  expect(await field(AsLocalDateTime({ timeZone: 'UTC' })).write(new Date('2024-07-01T18:30Z'))).toBe(
    '2024-07-01T18:30:00',
  );
  expect(await dateTime.write('2024-07-01 18:30:00')).toBe('2024-07-01T18:30:00');
  expect(await time.write(new Date('1970-01-01T18:30Z'))).toBe('18:30:00');
});

test('without it, a timestamp is written only where both readings agree', async () => {
  const stored = new Date(2024, 6, 1, 18, 30);
  if (stored.getTimezoneOffset() === 0) expect(await dateTime.write(stored)).toBe('2024-07-01T18:30:00');
  else await expect(dateTime.write(stored)).rejects.toThrow(/give the field timeZone/);
});
