import dayjs from 'dayjs';
import { AsDate } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { field } from '../support/mapping';

const TEN = new Date('2024-03-05T10:00:00Z');
const inShanghai = field(AsDate(), { timeZone: 'Asia/Shanghai' });

describe('reading a date', () => {
  test.each([
    '2024-03-05 18:00:00',
    '2024/3/5 18:00',
    '2024.03.05 18:00',
    '2024年3月5日 18:00:00',
    '2024年3月5日18时0分',
    '2024年3月5日 下午6:00:00',
    1709632800000,
    '1709632800000',
    '20240305180000',
    '20240305T100000Z',
    '2024-W10-2T18:00',
    '2024-065T18:00',
    '2024-03-05T18',
    '  2024-03-05 18:00:00\t',
    '２０２４－０３－０５　１８：００',
    '5 March 2024 18:00',
    'March 5th, 2024 at 6 pm',
    '05-Mar-2024 6:00 PM',
    '2024 Mar 5 18:00',
  ])('%s is 18:00 in Shanghai', async (text) => {
    expect(await inShanghai.read(text)).toEqual(TEN);
  });

  test.each([
    ['JavaScript', 'Tue Mar 05 2024 11:00:00 GMT+0100 (Central European Standard Time)'],
    ['JavaScript', 'Tue, 05 Mar 2024 10:00:00 GMT'],
    ['Java', 'Tue Mar 05 10:00:00 UTC 2024'],
    ['Java', 'Tue Mar 05 12:00:00 GMT+02:00 2024'],
    ['Java', '2024-03-05T11:00+01:00[Europe/Paris]'],
    ['Java', '2024-03-05T10:00Z[UTC]'],
    ['Java', '2024-03-05 18:00:00.0'],
    ['Java', 'Mar 5, 2024, 6:00:00\u202fPM'],
    ['Python', '2024-03-05 10:00:00.000000+00:00'],
    ['Python', 'Tue Mar  5 18:00:00 2024'],
    ['Go', '2024-03-05 18:00:00.000000001 +0800 CST m=+0.000012345'],
    ['Go', '2024-03-05 10:00:00 +0000 UTC'],
    ['Go', '2024-03-05 07:00:00 -0300 -03'],
    ['.NET', '2024-03-05T10:00:00.0000000Z'],
    ['.NET', '2024-03-05 10:00:00Z'],
    ['.NET', 'Tuesday, March 5, 2024 6:00:00 PM'],
    ['.NET', '/Date(1709632800000)/'],
    ['PostgreSQL', '2024-03-05 12:00:00+02'],
    ['PostgreSQL', '2024-03-05 15:30:00+05:30'],
  ])("%s's %s", async (_, text) => {
    expect(await inShanghai.read(text)).toEqual(TEN);
  });

  test.each([
    ['2017-01-40', /not a real date/],
    ['2023-02-29', /not a real date/],
    ['2025-13-01', /not a real date/],
    ['1900-02-29', /not a real date/],
    ['2024-03-05 24:00', /not a real date/],
    ['2024-03-05 13:00 AM', /not a real date/],
    ['2024-03-05T10:00:00+25:00', /not a real date/],
    ['2023-W53-1', /not a real date/],
    ['nope', /must be a date such as 2024-03-25T/],
    ['', /is required/],
    ['18:00', /must be a date/],
    ['2024-03', /must be a date/],
    ['2024-03-051', /must be a date/],
    [true, /must be a date/],
    [{}, /must be a date/],
    [['2024-03-05'], /must be a date/],
    ['03/04/2021', /ambiguous.*day from the month; send it as 2024-03-25/],
    ['25.03.2021', /must be a date such as 2024-03-25T/],
    ['03.03.2021', /must be a date such as 2024-03-25T/],
    ['30.02.2024', /not a real date/],
    ['02/30/2024', /not a real date/],
    ['29.02.2023', /not a real date/],
    ['31-02-24', /must be a date such as 2024-03-25T/],
    ['3/5/2024 6:00:00 PM', /ambiguous/],
    [1709632800, /ambiguous.*13-digit/],
    ['1709632800', /ambiguous/],
    [20240305, /ambiguous/],
    [0, /ambiguous/],
    ['Tue Mar 05 18:00:00 CST 2024', /abbreviation/],
    ['Mon, 05 Mar 2024 10:00:00 GMT', /wrong day of the week/],
    ['2016-12-31T23:59:60Z', /leap second/],
  ])('refuses %j', async (raw, cause) => {
    expect(await inShanghai.refusal(raw)).toMatch(cause);
  });

  test("an offset in the text wins, then the field's zone, then the app's", async () => {
    const inTokyo = field(AsDate({ timeZone: 'Asia/Tokyo' }), { timeZone: 'GMT+8' });
    expect(await inTokyo.read('2024-03-05 10:00:00 +0600')).toEqual(new Date('2024-03-05T04:00Z'));
    expect(await inTokyo.read('2024-03-05 19:00')).toEqual(TEN);
    expect(await field(AsDate(), { timeZone: 'GMT+8' }).read('2024-03-05 18:00')).toEqual(TEN);
    expect(await field(AsDate(), { timeZone: '-03:30' }).read('2024-03-05 06:30')).toEqual(TEN);
    expect(await field(AsDate()).read('2024-03-05 10:00')).toEqual(TEN);
  });

  test('a skipped time moves forward, and a repeated one takes the earlier instant', async () => {
    const { read } = field(AsDate(), { timeZone: 'America/New_York' });
    expect(await read('2024-03-10 02:30:00')).toEqual(new Date('2024-03-10T07:30Z'));
    expect(await read('2024-11-03 01:30:00')).toEqual(new Date('2024-11-03T05:30Z'));
  });

  test('years under 100 are not moved to the 1900s', async () => {
    expect((await field(AsDate()).read('0004-02-29')).toISOString()).toBe('0004-02-29T00:00:00.000Z');
  });

  test('a format settles what is otherwise ambiguous', async () => {
    const { read, refusal } = field(AsDate({ format: 'DD/MM/YYYY', accepts: 'epoch-seconds' }));
    expect(await read('03/04/2021')).toEqual(new Date('2021-04-03'));
    expect(await read('3/4/2021')).toEqual(new Date('2021-04-03'));
    expect(await read(1709632800)).toEqual(TEN);
    expect(await read(1709632800000)).toEqual(TEN);
    expect(await read('2024-03-05T10:00:00Z')).toEqual(TEN);
    expect(await refusal('04/13/2021')).toMatch(/not a real date/);
  });

  test('text that fits the format but names no day is not read another way', async () => {
    expect(await field(AsDate({ format: 'YYYY-DD-MM' })).refusal('2024-05-13')).toMatch(/not a real date/);
  });

  test('strict takes only the format and accepts', async () => {
    const { read, refusal } = field(AsDate({ format: 'YYYY-MM-DD HH:mm', accepts: ['epoch-millis'], strict: true }));
    expect([await read('2024-03-05 10:00'), await read(1709632800000)]).toEqual([TEN, TEN]);
    for (const text of ['2024-03-05T10:00:00Z', '2024-3-5 10:00', ' 2024-03-05 10:00'])
      expect(await refusal(text)).toMatch(/such as 2024-03-25 18:30/);
  });

  test("strict 'iso' is RFC 3339", async () => {
    const { read, refusal } = field(AsDate({ strict: true }));
    expect(await read('2024-03-05t10:00:00z')).toEqual(TEN);
    for (const text of ['2024-03-05', '2024-03-05T10:00:00', '2024-03-05T10:00Z', '2024-03-05T10:00:00+0000'])
      expect(await refusal(text)).toMatch(/must be a date/);
  });

  test("'dotnet' takes the number as the instant", async () => {
    expect(await field(AsDate({ format: 'dotnet' })).read('/Date(-2209165200000+0100)/')).toEqual(
      new Date(-2209165200000),
    );
  });
});

describe('writing a date', () => {
  test.each([
    ['iso', 'UTC', '2024-07-01T12:00:00.000Z'],
    ['iso', 'Europe/London', '2024-07-01T13:00:00.000+01:00'],
    ['iso', 'America/St_Johns', '2024-07-01T09:30:00.000-02:30'],
    ['epoch-millis', 'Asia/Shanghai', 1719835200000],
    ['epoch-seconds', 'Asia/Shanghai', 1719835200],
    ['dotnet', 'Asia/Shanghai', '/Date(1719835200000+0800)/'],
    ['YYYY-MM-DD HH:mm:ss', 'Asia/Shanghai', '2024-07-01 20:00:00'],
    ["yyyy-MM-dd'T'HH:mm:ss.SSSXXX", 'Asia/Shanghai', '2024-07-01T20:00:00.000+08:00'],
    ['EEE, d MMM yyyy h:mm a Z', 'Asia/Kolkata', 'Mon, 1 Jul 2024 5:30 PM +0530'],
    ['dddd [the] Do [of] MMMM YYYY, h a', 'UTC', 'Monday the 1st of July 2024, 12 pm'],
  ])('%s in %s', async (dateFormat, timeZone, expected) => {
    const { write, read } = field(AsDate(), { dateFormat, timeZone });
    expect(await write(new Date('2024-07-01T12:00Z'))).toBe(expected);
    expect(await read(expected)).toEqual(new Date('2024-07-01T12:00Z'));
  });

  test('takes the forms that drivers hand over', async () => {
    const { write } = field(AsDate());
    for (const value of [
      '2024-03-05T10:00:00Z',
      '2024-03-05 10:00:00',
      '2024-03-05 18:00:00+08',
      TEN.getTime(),
      dayjs(TEN),
    ]) {
      expect(await write(value)).toBe(TEN.toISOString());
    }
  });

  test('keeps the instant where an old offset has seconds', async () => {
    const old = new Date('1900-01-01T00:00:00Z');
    expect(new Date(await inShanghai.write(old))).toEqual(old);
  });

  test('writes years beyond 9999 as toISOString does', async () => {
    expect(await field(AsDate()).write(new Date(8.64e15))).toBe('+275760-09-13T00:00:00.000Z');
    expect(
      await field(AsDate({ format: 'YYYY-MM-DD', timeZone: '+08:00' })).write(new Date('9999-12-31T23:59:59Z')),
    ).toBe('10000-01-01');
  });

  test.for([new Date(Number.NaN), '0000-00-00 00:00:00', '2024-00-00'])('%s is null, and reported', async (stored) => {
    const warnings = [];
    expect(await field(AsDate(), { onWarning: ({ message }) => warnings.push(message) }).write(stored)).toBe(null);
    expect(warnings).toEqual([expect.stringMatching(/^value is written as null: it is an invalid date/)]);
  });
});
