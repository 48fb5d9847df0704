import { AsDate, AsLocalDate, AsLocalDateTime, AsLocalTime, createMapper } from 'express-advice';
import { DateTime } from 'luxon';
import { Temporal } from 'temporal-polyfill';
import { expect, test } from 'vitest';
import { field } from '../../support/mapping';

const luxon = DateTime.fromISO('2024-03-05T23:30:00.250', { zone: 'America/New_York' });
const zoned = Temporal.ZonedDateTime.from('2024-03-05T23:30:00.250[America/New_York]');

test.for([
  ['Luxon', AsDate(), luxon, '2024-03-06T04:30:00.250Z'],
  ['Luxon', AsLocalDate(), luxon, '2024-03-05'],
  ['Luxon', AsLocalTime(), luxon, '23:30:00.250'],
  ['Luxon', AsLocalDateTime(), luxon, '2024-03-05T23:30:00.250'],
  ['an invalid Luxon value', AsDate(), DateTime.invalid('none'), null],
  ['an invalid Luxon value', AsLocalDate(), DateTime.invalid('none'), null],
  ['Instant', AsDate({ format: 'epoch-millis' }), zoned.toInstant(), 1709699400250],
  ['Instant', AsLocalDateTime({ timeZone: '+08:00' }), zoned.toInstant(), '2024-03-06T12:30:00.250'],
  ['ZonedDateTime', AsDate(), zoned, '2024-03-06T04:30:00.250Z'],
  ['ZonedDateTime', AsLocalDateTime(), zoned, '2024-03-05T23:30:00.250'],
  ['PlainDateTime', AsLocalDateTime(), zoned.toPlainDateTime(), '2024-03-05T23:30:00.250'],
  ['PlainDateTime', AsDate({ timeZone: '+01:00' }), zoned.toPlainDateTime(), '2024-03-05T23:30:00.250+01:00'],
  ['PlainDate', AsLocalDate({ format: 'dd.MM.yyyy' }), zoned.toPlainDate(), '05.03.2024'],
  ['PlainTime', AsLocalTime(), zoned.toPlainTime(), '23:30:00.250'],
])('%s is written under a date kind (%#)', async ([, decorator, value, written]) => {
  expect(await field(decorator, { onWarning() {} }).write(value)).toBe(written);
});

test('without a kind they are written as in plain JSON', async () => {
  const values = [luxon, zoned, zoned.toInstant(), zoned.toPlainDate(), Temporal.Duration.from('PT1H')];
  expect(await createMapper().stringify(values)).toBe(JSON.stringify(values));
});
