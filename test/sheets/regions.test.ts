import { Transform } from 'class-transformer';
import { IsDateString, IsDecimal, IsNumber, IsNumberString, IsOptional } from 'class-validator';
import {
  AsBoolean,
  AsDate,
  AsDecimal,
  AsInt,
  AsLocalDate,
  AsLong,
  AsNumber,
  AsString,
  Dict,
  Mask,
} from 'express-advice';
import { Column, csv } from 'express-advice/sheets';
import iconv from 'iconv-lite';
import multer from 'multer';
import { describe, expect, test } from 'vitest';
import { classOf, column, importer } from '../support/imports';

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const AMBIGUOUS = expect.stringMatching(/ambiguous.*region/);

/** What becomes of each of some texts in one column: its value, or the message of its refusal. */
async function outcomes(decorators, texts, { region = undefined, delimiter = ';', ...options } = {}) {
  const { each } = await importer(classOf({ a: [Column(), ...decorators], n: [Column(), AsInt()] }), {
    sheets: { region },
    ...options,
  });
  const { rows, summary } = await each(
    [`a${delimiter}n`, ...texts.map((text, n) => `"${text}"${delimiter}${n}`)].join('\n'),
  );
  return texts.map(
    (_, n) => rows.find((row) => row.n === n)?.a ?? summary.issues.find(({ row }) => row === n + 2)?.message,
  );
}

describe('numbers', () => {
  test.for([
    ['12,50', '12.50'],
    ['1.250,50', '1250.50'],
    ['1,250.50', '1250.50'],
    ['1.250.000', '1250000'],
    ['0,125', '0.125'],
    ['1234,567', '1234.567'],
    [',5', '0.5'],
    ['1\u202f250,5', '1250.5'],
    ['1’250.50', '1250.50'],
    ['12,34,567.80', '1234567.80'],
    ['(4.25)', '-4.25'],
    ['4.25-', '-4.25'],
    ['−4,25', '-4.25'],
    ['$4.25', '4.25'],
    ['-$4.25', '-4.25'],
    [' $(1,250.50)', '-1250.50'],
    ['4,25 €', '4.25'],
    ['R$ 4,25', '4.25'],
    ['S/.250', '250'],
    ['1.250,-', '1250.00'],
    ['Fr. 12.-', '12.00'],
    [' $-   ', '0'],
    ['\u200f4.25 \u200f₪', '4.25'],
    ['R 4,25', '4.25'],
    ['CHF 4.25', '4.25'],
    ['4,25 kr.', '4.25'],
    ['kr.4,25', '4.25'],
    ['１２，５０', '12.50'],
    ['1,5E-03', '0.0015'],
  ])('%s has one reading', async ([text, value]) => {
    expect([await outcomes([AsDecimal()], [text]), await outcomes([AsDecimal()], [text], { region: 'en-US' })]).toEqual(
      [[value], [value]],
    );
  });

  test.for([
    '1,2,3',
    '1.25,0.5',
    '12%',
    '50¢',
    '5 kg',
    '--5',
    '(5)-',
    '(5',
    '$5€',
    '1 2',
    '1,250 500',
    '5 T€',
    '5 M$',
    '5K$',
    '4-5',
  ])('%s is no number', async (text) => expect(await outcomes([AsDecimal()], [text])).toEqual(matching(/^a /)));

  test('two readings are settled by the region, else by the column, else refused', async () => {
    for (const decorators of [[AsNumber()], [IsNumber()]]) {
      const read = (texts, region?) => outcomes(decorators, texts, { region });
      expect(await read(['1,250', '1.250'])).toEqual([AMBIGUOUS, AMBIGUOUS]);
      expect(await read(['1,250', '1.250'], 'de-DE')).toEqual([1.25, 1250]);
      expect(await read(['1,250', '1.250'], 'en-US')).toEqual([1250, 1.25]);
      expect(await read(['1,250', '1.250', '3,5'])).toEqual([1.25, 1250, 3.5]);
      expect(await read(['1,250', '3.5'])).toEqual([1250, 3.5]);
      expect(await read(['1,250', '3.5', '3,5'])).toEqual([AMBIGUOUS, 3.5, 3.5]);
      expect(await read(['1.250', '3.5'], 'de-DE')).toEqual([AMBIGUOUS, 3.5]);
      expect(await read(['1,250', '1.250'], 'fr-FR')).toEqual([1.25, AMBIGUOUS]);
    }
  });

  test('the cell that settles a column may be its last', async () => {
    const read = await outcomes([AsNumber()], ['1,250', ...Array(1200).fill('7'), '0,5']);
    expect([read[0], read.length]).toEqual([1.25, 1202]);
  });

  test('a whole number is not taken for one with three zeros after its point', async () => {
    for (const decorators of [[AsInt()], [AsLong()]]) {
      const { all } = await importer(classOf({ a: decorators, b: [AsString(), IsOptional()] }));
      for (const file of ['a\tb\n2.000\tx', 'a\n2.000', 'a,b\n2.000,x', await column('2.000')])
        expect(await all(file)).toEqual([AMBIGUOUS]);
    }
    expect(await outcomes([AsInt()], ['2.000', '1.000.000'])).toEqual([2000, 1e6]);
  });

  test('between commas, what the field writes itself is read so, unless the file has decimal commas', async () => {
    const grouped = [AsDecimal({ grouping: true, prefix: 'Rs.' })];
    expect(await outcomes(grouped, ['Rs.1,250', '1.250'], { delimiter: ',' })).toEqual(['1250', '1.250']);
    expect(await outcomes(grouped, ['1,250'])).toEqual([AMBIGUOUS]);
    expect(await outcomes([AsDecimal({ grouping: true })], ['35,347 kr'], { delimiter: ',' })).toEqual([AMBIGUOUS]);
    expect(await outcomes([AsDecimal({ scale: 2 })], ['952.890'], { delimiter: ',' })).toEqual([AMBIGUOUS]);
    expect(await outcomes([AsDecimal()], ['1,250'], { delimiter: ',' })).toEqual([AMBIGUOUS]);
    expect(await (await importer(classOf({ a: [AsDecimal()], b: [AsDecimal()] }))).all('a,b\n1.250,"3,5"')).toEqual([
      AMBIGUOUS,
    ]);
  });

  test('our own export is not read by the region', async () => {
    const rows = [{ a: '1.250', b: 'x' }];
    const { all, exported } = await importer(classOf({ a: [AsDecimal({ scale: 3 })], b: [AsString()] }), {
      sheets: { region: 'de-DE' },
    });
    expect([await all(await exported(rows, 'csv')), await all('a,b\n1.250,x')]).toEqual([
      rows,
      [{ a: '1250.000', b: 'x' }],
    ]);
  });

  test('a file that only may be an export is settled by its column or refused', async () => {
    const { all } = await importer(classOf({ a: [AsNumber()], b: [AsString()] }), { sheets: { region: 'de-DE' } });
    expect(await all('\ufeffb,a\r\nx,1.250\r\n')).toEqual([AMBIGUOUS]);
    expect((await all('\ufeffb,a\nx,1.250\nx,0.5'))[0].a).toBe(1.25);
  });

  test('a field of numeric text is read as a number is', async () => {
    for (const rule of [IsDecimal, IsNumberString])
      expect(await outcomes([rule()], ['1.250', '12,50', '+007'], { region: 'de-DE' })).toEqual([
        '1250',
        '12.50',
        '+007',
      ]);
    expect(await outcomes([IsDecimal({ locale: 'de-DE' })], ['12,50'])).toEqual(['12,50']);
  });

  test('a column has one currency, which is that of the field if it has one', async () => {
    expect(await outcomes([AsNumber()], ['$4.25', '5', '€6'])).toEqual([
      expect.stringMatching(/also has €/),
      5,
      expect.stringMatching(/also has \$/),
    ]);
    expect(await outcomes([AsNumber()], ['4 EUR', '€6'])).toEqual([4, 6]);
    expect(await outcomes([AsDecimal({ prefix: '$' })], ['€6'])).toEqual(matching(/one currency/));
  });

  test('a comma in a list of fractions is not taken for the end of an item', async () => {
    expect(await outcomes([AsNumber({ each: true })], ['1,5', '1, 5'])).toEqual([
      expect.stringMatching(/ambiguous/),
      [1, 5],
    ]);
    expect(await outcomes([AsInt({ each: true })], ['1,5'])).toEqual([[1, 5]]);
  });

  test("an app's own transform or hook still sees the text as it was typed", async () => {
    const german = (text) => text.replaceAll('.', '').replace(',', '.');
    expect(await outcomes([Transform(({ value }) => Number(german(value))), IsNumber()], ['1.250,50'])).toEqual([
      1250.5,
    ]);
    const afterBodyRead = (rows) => rows.map((row) => (row.n === '0' ? { ...row, a: german(row.a) } : row));
    const options = { contract: { use: [{ afterBodyRead }] } };
    expect(await outcomes([AsNumber()], ['1.250,50', '7,5', '1.250'], options)).toEqual([1250.5, 7.5, 1250]);
    expect(
      await (await importer(classOf({ a: [AsNumber()], n: [AsInt()] }), options)).all('a;n\n1.250,50;0\n7,5;1'),
    ).toEqual([
      { a: 1250.5, n: 0 },
      { a: 7.5, n: 1 },
    ]);
  });

  test('a refusal quotes the number as it was typed', async () => {
    expect(await outcomes([AsDecimal({ scale: 2 })], ['1,234'], { region: 'de-DE' })).toEqual(
      matching(/holds "1,234"/),
    );
    expect(await outcomes([AsInt()], ['12,5'])).toEqual(matching(/not "12,5"/));
  });

  test('the refusal of a hidden value does not repeat it', async () => {
    for (const [decorator, text] of [
      [AsDecimal(), '7,654'],
      [AsLocalDate(), '07/06/1954'],
      [AsDecimal({ scale: 1 }), '7,65'],
    ])
      expect(await outcomes([decorator, Mask()], [text])).toEqual(matching(/^[^7]*\*\*\*[^7]*$/));
  });
});

describe('dates', () => {
  const days = (texts, region?, options?) => outcomes([AsLocalDate(options)], texts, { region });

  test.for([
    '25.03.2024',
    '25. 3. 2024',
    '25.3.2024.',
    '3/25/2024',
    '25/03/2024',
    '25-03-2024',
    '3/25/24',
    '25-Mar-24',
    'Mar 25, 24',
    '2024. 3. 25.',
    '25.03.2024 00:00',
  ])('%s has one reading', async (text) => expect(await days([text])).toEqual(['2024-03-25']));

  test('two readings are settled by the region, else by the column, else refused', async () => {
    expect(await days(['03/04/2024', '04/04/2024'])).toEqual([AMBIGUOUS, '2024-04-04']);
    expect(await days(['03/04/2024'], 'en-US')).toEqual(['2024-03-04']);
    expect(await days(['03/04/2024'], 'en-GB')).toEqual(['2024-04-03']);
    expect(await days(['03/04/2024'], 'ja-JP')).toEqual([AMBIGUOUS]);
    expect(await days(['03/04/2024', '25/03/2024'])).toEqual(['2024-04-03', '2024-03-25']);
    expect((await days(['03/04/2024', '25/03/2024', '3/25/2024']))[0]).toEqual(AMBIGUOUS);
    expect((await days(['03/04/2024', '3/25/2024'], 'en-GB'))[0]).toEqual(AMBIGUOUS);
    expect((await days(['03/04/2024', '25.03.2024']))[0]).toEqual(AMBIGUOUS);
  });

  test('points mean that the day comes first, unless something speaks against it', async () => {
    expect(await days(['03.04.2024'])).toEqual(['2024-04-03']);
    expect(await days(['03.04.2024', '03.25.2024'])).toEqual(['2024-03-04', '2024-03-25']);
    expect(await days(['03.04.2024'], 'en-US')).toEqual([AMBIGUOUS]);
  });

  test('a year of two digits may stand first, and may be of either century', async () => {
    expect(await days(['25.03.24'])).toEqual([AMBIGUOUS]);
    expect(await days(['25.03.24', '25.03.85', '25.03.45'], 'de-DE')).toEqual([
      '2024-03-25',
      '1985-03-25',
      expect.stringMatching(/century/),
    ]);
    for (const [text, region] of [
      ['05/03/24', 'en-CA'],
      ['25.03.24', 'sv-SE'],
      ['24-03-05', 'de-DE'],
    ])
      expect(await days([text], region)).toEqual([AMBIGUOUS]);
    expect(await days(['05/03/24', '25/03/2024'], 'en-CA')).toEqual(['2024-03-05', '2024-03-25']);
    expect(await days(['05/03/24'], 'de-DE')).toEqual(['2024-03-05']);
    expect(await days(['24/03/25'], 'ja-JP')).toEqual(['2024-03-25']);
  });

  test("a region's months and calendar are known", async () => {
    expect(await days(['25. März 2024', '25-Mrz-24', '25-Mar-24'], 'de-DE')).toEqual(Array(3).fill('2024-03-25'));
    expect(await days(['25 de marzo de 2024'], 'es-MX')).toEqual(['2024-03-25']);
    expect(await days(['25/03/2567', '31/12/9999'])).toEqual([expect.stringMatching(/another calendar/), '9999-12-31']);
    expect(await days(['25/03/2567', '2567/03/25'], 'th-TH')).toEqual(['2024-03-25', '2024-03-25']);
    expect(await days(['2024. március 25.', '25MAR2024'], 'hu-HU')).toEqual(['2024-03-25', '2024-03-25']);
    expect(await days(['1403/01/15', '25/03/1445', '25/03/2567'], 'fa-IR')).toEqual(
      matching(/calendar/, /calendar/, /calendar/),
    );
  });

  test('a day that does not exist is refused as it was typed', async () => {
    expect(await days(['30.02.2024', '13/13/2024'])).toEqual(matching(/"30.02.2024" does not exist/, /does not exist/));
  });

  test("a field's own format counts as a region does", async () => {
    const format = 'DD/MM/YYYY';
    expect(await days(['03/04/2024', '25.03.2024'], undefined, { format })).toEqual(['2024-04-03', '2024-03-25']);
    expect(await days(['03/04/2024', '03/25/2024'], undefined, { format })).toEqual([
      AMBIGUOUS,
      expect.stringMatching(/not exist/),
    ]);
    expect(await days(['03/04/2024'], 'en-US', { format })).toEqual([AMBIGUOUS]);
    expect(await days(['03/04/2024', '03/25/2024'], 'en-US', { format })).toEqual(['2024-03-04', '2024-03-25']);
    expect(await days(['25.03.2024'], 'de-DE', { strict: true })).toEqual(matching(/must be a date/));
  });

  test('a time is read in the spellings that go with those dates', async () => {
    const texts = [
      '25/3/2024 02:30:00 p. m.',
      '2024. 3. 25. 오후 2:30',
      '25.3.2024 14.30',
      '25.03.2024 14:30 Uhr',
      '25/03/2024 14 h 30',
    ];
    expect(await outcomes([AsDate()], texts)).toEqual(texts.map(() => new Date('2024-03-25T14:30Z')));
  });

  test('a day and a minute in twelve digits are no milliseconds', async () => {
    expect(await outcomes([AsDate()], ['202403251430', '01022024'])).toEqual(
      matching(/must be a date/, /must be a date/),
    );
    expect(await outcomes([AsDate({ accepts: 'YYYYMMDDHHmm' })], ['202403251430'])).toEqual([
      new Date('2024-03-25T14:30Z'),
    ]);
  });

  test('the time stays, and a field of ISO text gets that', async () => {
    expect(await outcomes([AsDate()], ['3/25/2024 2:30 PM', '25.03.2024, 14:30:00'])).toEqual(
      Array(2).fill(new Date('2024-03-25T14:30Z')),
    );
    expect(await outcomes([IsDateString()], ['25.03.2024'])).toEqual(['2024-03-25']);
  });
});

test('yes and no are read in other words, and a label in full width', async () => {
  expect(await outcomes([AsBoolean()], ['Y', 'n', 'WAHR', 'Faux', '是', 'x'])).toEqual([
    true,
    false,
    true,
    false,
    true,
    expect.stringMatching(/true or false/),
  ]);
  expect(await outcomes([AsString(), Dict({ p: 'Paid (A)' })], ['Ｐａｉｄ （Ａ）'])).toEqual(['p']);
});

test('JSON stays strict under a region', async () => {
  const { post } = await importer(classOf({ a: [AsDecimal()], b: [AsLocalDate()], c: [AsBoolean()] }), {
    sheets: { region: 'de-DE' },
  });
  for (const path of ['/all', '/each'])
    expect((await post(path, [{ a: '12,50', b: '25.03.2024', c: 'Y' }])).json.errors?.length ?? 3).toBe(3);
});

test('a region is a known tag, or a function that may give none', async () => {
  expect(() => csv({ region: 'Germany!' })).toThrow(/region must be a known tag such as 'de-DE'/);
  expect(() => csv({ region: 'xx-XX' })).toThrow(/known tag/);
  const { all, warnings } = await importer(classOf({ a: [AsNumber()] }), {
    sheets: { region: ({ req }) => req.get('x-region') },
  });
  const read = (region?) => all('a\n1.250', region && { 'x-region': region });
  expect([await read('de_DE'), await read(), await read('xx')]).toEqual([[{ a: 1250 }], [AMBIGUOUS], [AMBIGUOUS]]);
  expect(warnings).toEqual(matching(/no known tag/));
});

describe('CSV text', () => {
  const Named = classOf({ a: [AsString()] });

  test.for([
    ['de-DE', 'windows-1252', 'Müller €'],
    ['pl-PL', 'windows-1250', 'Łódź'],
    ['ru-RU', 'windows-1251', 'Её имя'],
    ['tr-TR', 'windows-1254', 'Işık'],
    ['ja-JP', 'shift_jis', '東京'],
    ['zh-CN', 'gbk', '女\n男\n女\n女'],
    ['zh-TW', 'big5', '臺北'],
    ['ko-KR', 'cp949', '서울'],
  ])('%s gives the code page %s', async ([region, charset, text]) => {
    const { all } = await importer(Named, { sheets: { region } });
    for (const encoding of [charset, 'utf8'])
      expect(await all(iconv.encode(`a\n${text}`, encoding))).toEqual(text.split('\n').map((a) => ({ a })));
  });

  test.for(['gb18030', 'utf-16', 'shift_jis'])('a long file in %s has no character cut in two', async (charset) => {
    const names = Array.from(
      { length: 40_000 },
      (_, index) => `${(charset === 'shift_jis' ? '表東京' : '😀订😀').repeat(2)}${index}`,
    );
    const read = await (await importer(Named)).all(iconv.encode(['a', ...names].join('\n'), charset), {
      'content-type': `text/csv; charset=${charset}`,
    });
    expect(read.map(({ a }) => a).join()).toBe(names.join());
  });

  test('one stray byte in UTF-8 is refused with its place, not read by the code page', async () => {
    const file = Buffer.concat([Buffer.from('a\r\nMüller\r\nJos'), Buffer.from([0xe9])]);
    for (const text of [{ charset: 'GBK' }, { region: 'de-DE' }, {}])
      expect(await (await importer(Named, { text })).all(file)).toEqual(matching(/^400 Line 3 .*after 3 characters/));
  });

  test('an upload through multer is not told to name a charset, which would not arrive', async () => {
    const { url } = await importer(Named, { before: [multer().any()] });
    const body = new FormData();
    body.append('file', new Blob([iconv.encode('a\nMüller', 'latin1')]), 'a.csv');
    expect((await (await fetch(`${url}/all`, { method: 'POST', body })).json()).message).toMatch(
      /save it as CSV UTF-8$/,
    );
  });

  test('a stray quotation mark does not swallow the rows up to the next one', async () => {
    const { all } = await importer(classOf({ a: [AsString()], b: [AsInt()] }));
    for (const text of ['a,b\nx,1\n"Acme,5\nBob,6\n"Cy",7', 'a,b\nx,1\n"Acme,5,"Cy",7', 'a, b\nx, 1\ny, "5\nz, "6"'])
      expect(await all(text)).toEqual(matching(/row 3 is never closed/));
    expect(await all('a,b\n5" disk,1\n"Big" Bob,2\n"a\n""b"", c",3\n\x1a')).toMatchObject([
      { a: '5" disk' },
      { a: '"Big" Bob' },
      { a: 'a\n"b", c' },
    ]);
  });

  test('a line with another delimiter does not pass for a blank row, and a footer does', async () => {
    const { all } = await importer(classOf({ a: [AsString()], b: [AsInt()] }));
    expect(await all('id;a;b\n1;x;5\n2,y,6')).toEqual(matching(/Row 3 is all in its first cell/));
    expect(await all('id;a;b\n1;x;5;\nEnd of report, page 1')).toEqual([{ a: 'x', b: 5 }]);
  });

  test('a formula that only keeps zeros is its text', async () => {
    expect(await (await importer(Named)).all('a\n="01067"\n"=""01067"""\n="a"&"b"')).toEqual([
      { a: '01067' },
      { a: '01067' },
      { a: '="a"&"b"' },
    ]);
  });

  test('a row that is longer than the others is refused, though its last cell is blank', async () => {
    const { all } = await importer(
      classOf({ name: [AsString()], price: [AsNumber()], note: [AsString(), IsOptional()] }),
    );
    for (const lines of ['Lamp,5,\nDesk,1,250.00,', 'Lamp,5\nDesk,1,250.00,', 'Lamp,5,,\nDesk,1,250.00,,\n'])
      expect(await all(`name,price,note\n${lines}`)).toEqual(matching(/Row 3 has more cells/));
    expect(await all('name,price,note\nLamp,5,,\nDesk,6,x,')).toHaveLength(2);
  });
});
