import dayjs from 'dayjs';
import advancedFormat from 'dayjs/plugin/advancedFormat';
import utc from 'dayjs/plugin/utc';
import { AsDate } from 'express-advice';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { field } from '../support/mapping';

dayjs.extend(utc);
dayjs.extend(advancedFormat);

const dates = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });

test.each([
  ['YYYY-MM-DD HH:mm:ss.SSS', 'yyyy-MM-dd HH:mm:ss.SSS'],
  ['YYYYMMDDHHmmssSSS', 'yyyyMMddHHmmssSSS'],
  ['D/M/YYYY H:m:s.SSS ZZ', 'd/M/yyyy H:m:s.SSS Z'],
  ['ddd, MMM D YYYY [at] hh:mm:ss.SSS A', "EEE, MMM d yyyy 'at' hh:mm:ss.SSS a"],
  ['dddd YYYY年MMMM DD h:mm:ss.SSS A Z', 'EEEE uuuu年MMMM dd h:mm:ss.SSS a xxx'],
])('%s and its Java twin write what dayjs does, and read it back', async (dayjsPattern, javaPattern) => {
  const fields = [dayjsPattern, javaPattern].map((format) => field(AsDate({ format, strict: true })));
  await fc.assert(
    fc.asyncProperty(dates, async (date) => {
      const expected = dayjs.utc(date).format(dayjsPattern);
      for (const { write, read } of fields) expect([await write(date), await read(expected)]).toEqual([expected, date]);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('ordinal days agree with dayjs', async () => {
  const { write } = field(AsDate({ format: 'Do MMM YY' }));
  for (let day = 1; day <= 31; day++) {
    const date = new Date(Date.UTC(2024, 0, day));
    expect(await write(date)).toBe(dayjs.utc(date).format('Do MMM YY'));
  }
});

test('two-digit years follow their dialect', async () => {
  expect(await field(AsDate({ format: 'DD.MM.YY' })).read('01.01.69')).toEqual(new Date('1969-01-01'));
  expect(await field(AsDate({ format: 'dd.MM.yy' })).read('01.01.69')).toEqual(new Date('2069-01-01'));
});

test.each([
  ['YYYY-MM-dd', /mixes dayjs letters \(YYYY\) with Java letters \(dd\)/],
  ['yyyy-MM-DD', /mixes/],
  ["YYYY-MM-DD'T'HH:mm", /mixes/],
  ['yyyy-mm-dd', /MM is the month/],
  ['yyyy-MM-dd HH:MM', /MM is the month/],
  ['yyyy-MM-dd hh:mm:ss', /12-hour clock without AM or PM/],
  ['YYYYMD', /ambiguous; double its letter/],
  ['HH h a', /hour twice/],
  ['epoch', /no known token/],
  ['--', /no date or time letters/],
])('%s is refused when the class is defined', (format, cause) => {
  expect(() => field(AsDate({ format }))).toThrow(cause);
});
