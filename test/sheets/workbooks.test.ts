import { Type } from 'class-transformer';
import { IsNumberString, IsOptional, IsString } from 'class-validator';
import {
  AsDate,
  AsDecimal,
  AsEnum,
  AsInt,
  AsLocalDate,
  AsLocalTime,
  AsNumber,
  AsString,
  Dict,
  Mask,
  Unwrapped,
} from 'express-advice';
import { Column } from 'express-advice/sheets';
import { SaxesParser } from 'saxes';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { classOf, column, importer, partsOf, stored, zipOf } from '../support/imports';
import { randomFrom } from '../support/random';
import { bookOf, convert, soffice, workbookOf } from '../support/sheets';

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const valuesOf = async (decorators, ...cells) =>
  (await (await importer(classOf({ a: decorators }))).all(await column(...cells))).map((row) => row.a ?? row);

const Item = classOf({
  name: [Column('Name'), AsString()],
  qty: [Column('Qty'), AsInt()],
  city: [Column('City'), AsString(), IsOptional()],
  billing: [Column('Billing city'), AsString(), IsOptional()],
});

describe('numbers', () => {
  test('a whole number that is stored with a fraction is its digits', async () => {
    const cells = [{ v: '10115.0' }, { v: '1.0115E4' }, { v: '100.0' }];
    const digits = ['10115', '10115', '100'];
    for (const decorators of [
      [AsString()],
      [IsString()],
      [AsDecimal()],
      [AsEnum(digits)],
      [AsString(), Dict({ 10115: 'x', 100: 'y' }, { validate: true })],
    ])
      expect(await valuesOf(decorators, ...cells)).toEqual(digits);
  });

  test.for([
    ['00000', 1067, '01067'],
    ['000\\-00\\-0000', 12345678, '012-34-5678'],
    ['"INV-"0000', 42, 'INV-0042'],
    ['[<=9999999]###\\-####;\\(###\\)\\ ###\\-####', 5551234567, '(555) 123-4567'],
    ['\\0General', 1711234567, '01711234567'],
    ['General" kg"', 5, '5'],
    ['0.00_ ', 1.1, '1.10'],
    ['00000', 1067.5, '1067.5'],
    ['0', 0.4, '0.4'],
    ['#,##0', 1067, '1067'],
    ['0.00" kg"', 5, '5'],
    ['0%', 0.12, '0.12'],
    ['0.00E+00', 1067, '1067'],
    ['0;[Red]0', -5, '-5'],
    ['G/通用格式', 7, '7'],
  ])('in a text field, the format %s shows %d as %s', async ([z, v, text]) => {
    expect(await valuesOf([AsString()], { v, z })).toEqual([text]);
  });

  test('a format adds zeros only where the field can have them', async () => {
    const cell = { v: 7, z: '000' };
    expect(await valuesOf([AsInt()], cell)).toEqual([7]);
    expect(await valuesOf([IsNumberString()], cell, { v: 7, z: '"x"000' })).toEqual(['007', '7']);
    expect(await valuesOf([AsString(), Dict({ '007': 'Bond' })], cell)).toEqual(['007']);
    expect(await valuesOf([AsString(), Dict({ 7: 'Seven' })], cell)).toEqual(['7']);
    expect(await valuesOf([AsEnum(['7'])], cell)).toEqual(['7']);
    expect(await valuesOf([Column()], cell, 7)).toEqual(['007', 7]);
  });

  test("a formula's noise is taken off, and true places are not", async () => {
    const results = [
      [{ v: '34.559999999999945', f: '1234.56-1200' }, 34.56],
      [{ v: '34.5599999999999', f: '1234.56-1200' }, 34.56],
      [{ v: '-34.559999999999945' }, -34.56],
      [{ v: '1.0000000009313226E-2', f: '1234567.89-1234567.88' }, 0.01],
      [{ v: '5.5511151231257827E-17', f: 'A1', z: '0.00' }, 0],
      [{ v: '1.1000000000000001' }, 1.1],
      [{ v: '0.33333333333333331', f: '1/3' }, 0.333333333333333],
      [{ v: '0.999999999999999' }, 0.999999999999999],
      [{ v: '1000000.000001', f: 'A1' }, 1000000.000001],
      [{ v: '3.3333333333333334E-9', f: 'A1', z: '0.000000000000' }, 3.33333333333333e-9],
    ];
    expect(await valuesOf([AsNumber()], ...results.map(([cell]) => cell))).toEqual(results.map(([, value]) => value));
    expect(await valuesOf([AsDecimal({ scale: 2 })], results[0][0])).toEqual(['34.56']);
    expect(await valuesOf([AsDecimal({ scale: 2 })], { v: '23.788099999999996', f: 'A1', z: '0.00' })).toEqual(
      matching(/^A2 .*2 decimal places.*23\.7881/),
    );
  });

  test('the 0 that stands for a formula which was never calculated is refused', async () => {
    const parts = partsOf({ A: [['a'], [{ v: 0, f: '10*2' }], [0]] });
    const { all } = await importer(classOf({ a: [AsInt()] }));
    expect(await all(await zipOf(parts))).toHaveLength(2);
    const workbook = parts['xl/workbook.xml'].replace('</sheets>', '$&<calcPr fullCalcOnLoad="1"/>');
    expect(await all(await zipOf({ ...parts, 'xl/workbook.xml': workbook }))).toEqual(
      matching(/^A2 .*no stored result/),
    );
  });

  test('an export has a number cell for every double that a spreadsheet can add up', async () => {
    const rows = [1 / 3, 0.1 + 0.2, 1e-7, -2.5e-200].map((a) => ({ a }));
    const { exported, all } = await importer(classOf({ a: [AsNumber()] }));
    const bytes = await exported(rows, 'xlsx');
    const { Sheet1 } = bookOf(bytes).Sheets;
    expect(rows.map((_, index) => ({ a: Sheet1[`A${index + 2}`].v }))).toEqual(rows);
    expect(await all(bytes)).toEqual(rows);
  });

  test('text that no cell can hold fails an export with an error that names the field', async () => {
    const { exported, reported } = await importer(classOf({ note: [AsString()] }));
    expect(JSON.parse(await exported([{ note: 'a' }, { note: 'x'.repeat(32_768) }], 'xlsx')).code).toBe(500);
    expect(reported.map(String)).toEqual(matching(/note in the cell A3.*32768 characters/));
  });
});

describe('dates', () => {
  test.for([
    'yyyymmdd',
    '[$-411]ggge"年"m"月"d"日"',
    'yyyy年m月d日',
    '[$-407]d\\.\\ mmmm\\ yyyy;@',
    'TT.MM.JJJJ',
    14,
    31,
    57,
    71,
    81,
  ])('the format %s is that of a date', async (z) =>
    expect(await valuesOf([AsLocalDate()], { v: 45376, z })).toEqual(['2024-03-25']),
  );

  test('a time that has drifted is the one that is shown', async () => {
    const early = 45376 - 5 / 86_400_000;
    const cells = ['yyyy-mm-dd', 'yyyy-mm-dd hh:mm', 'yyyy-mm-dd hh:mm:ss'].map((z) => ({ v: early, z }));
    expect(await valuesOf([AsLocalDate()], ...cells)).toEqual(cells.map(() => '2024-03-25'));
    expect(await valuesOf([AsDate()], ...cells, { v: early, z: 'yyyy-mm-dd hh:mm:ss.000' })).toEqual([
      ...cells.map(() => new Date('2024-03-25')),
      new Date('2024-03-24T23:59:59.995Z'),
    ]);
  });

  test('a field takes the part of a cell that is shown, and loses none that is', async () => {
    expect(await valuesOf([AsLocalDate()], { v: 45376.6, z: 14 })).toEqual(['2024-03-25']);
    expect(await valuesOf([AsLocalTime()], { v: 45376.5, z: 'hh:mm' }, { v: 0.25, z: 21 })).toEqual([
      '12:00:00',
      '06:00:00',
    ]);
    expect(await valuesOf([AsLocalDate()], { v: 45376.6, z: 22 })).toEqual(matching(/^A2 /));
    expect(await valuesOf([AsLocalTime()], { v: 1.5, z: '[h]:mm' })).toEqual(matching(/^A2 /));
  });

  test('a date that is stored as ISO text shows its clock, whatever zone it names', async () => {
    const { all } = await importer(classOf({ a: [AsDate({ timeZone: 'Europe/Berlin' })] }));
    expect(await all(await column({ t: 'd', v: '2024-03-25T09:30:00.000Z', z: 22 }))).toEqual([
      { a: new Date('2024-03-25T08:30Z') },
    ]);
    expect(await valuesOf([AsLocalDate()], { t: 'd', v: '2024-03-25T00:00:00Z' }, { t: 'd', v: '1850-01-02' })).toEqual(
      ['2024-03-25', '1850-01-02'],
    );
  });

  test('a time in a number field, and a number in a time field, are told their remedies', async () => {
    expect(await valuesOf([AsDecimal()], { v: 0.25, z: '[h]:mm' })).toEqual(matching(/formatted as a time/));
    expect(await valuesOf([AsLocalTime()], 9)).toEqual(matching(/a time such as 18:30, not "9"/));
  });

  test('in the 1904 system, a time alone is no day', async () => {
    const { all } = await importer(classOf({ a: [AsDate()] }));
    const file = (v) => stored({ A: [['a'], [{ v, z: 22 }]] }, { properties: 'date1904="true"' });
    expect([await all(await file(43914)), await all(await file(0.5))]).toEqual([
      [{ a: new Date('2024-03-25') }],
      matching(/time alone/),
    ]);
  });
});

describe('layout', () => {
  const read = async (sheets, options?) => (await importer(Item, options)).all(await stored(sheets));

  test('a merged value is in each row that it covers, whatever lies beneath it', async () => {
    const rows = [
      ['Name', 'Qty', 'City', 'Billing city'],
      ['Desk', 1, 'Bonn'],
      [null, 2, 'unseen'],
      ['Lamp', 3, 'Ulm'],
    ];
    expect(await read({ A: { rows, merges: ['A2:A3', 'C2:C3', 'C4:D4'] } })).toEqual([
      { name: 'Desk', qty: 1, city: 'Bonn' },
      { name: 'Desk', qty: 2, city: 'Bonn' },
      { name: 'Lamp', qty: 3, city: 'Ulm', billing: 'Ulm' },
    ]);
  });

  test('a tall row is one row, and a heading across a row is not the value of each column', async () => {
    const rows = [
      ['Name', 'Qty'],
      ['Desk', 1],
      [null, null, 'aside'],
    ];
    expect(await read({ A: { rows, merges: ['A2:A3', 'B2:B3'] } })).toEqual([{ name: 'Desk', qty: 1 }]);
    expect(await read({ A: { rows: [['Name', 'Qty'], ['2024']], merges: ['A2:B2'] } })).toEqual(
      matching(/^B2 .*required/),
    );
  });

  test('a header may have two rows, in CSV too', async () => {
    const rows = [
      ['Orders'],
      ['Name', 'Stock', null, 'Billing'],
      [null, 'Qty', 'City', 'City'],
      ['Desk', 1, 'Bonn', 'Ulm'],
    ];
    const expected = [{ name: 'Desk', qty: 1, city: 'Bonn', billing: 'Ulm' }];
    expect(await read({ A: { rows, merges: ['A2:A3', 'B2:C2'] } })).toEqual(expected);
    expect(await (await importer(Item)).all(rows.join('\n'))).toEqual(expected);
    expect(
      await read({
        A: [
          ['Billing city', 'Name', 'Qty'],
          ['billing', 'name', 'qty'],
          ['Ulm', 'Desk', 1],
        ],
      }),
    ).toEqual([{ name: 'Desk', qty: 1, billing: 'Ulm' }]);
  });

  test('a row of data that holds a title is still data', async () => {
    expect(
      await read({
        A: [
          ['Name', 'Qty', 'Field'],
          ['Desk', 1, 'City'],
        ],
      }),
    ).toEqual([{ name: 'Desk', qty: 1 }]);
    expect(await (await importer(classOf({ a: [AsString()] }))).all('a\nA')).toEqual([{ a: 'A' }]);
  });

  test('the totals at the end are passed over, others are refused, and a running total is data', async () => {
    const rows = [
      ['Name', 'Qty'],
      ['Desk', 1, { v: 1, f: 'SUM(B$2:B2)' }],
      ['Lamp', { v: 2, f: 'SUM(C2:C2)' }],
    ];
    const expected = [
      { name: 'Desk', qty: 1 },
      { name: 'Lamp', qty: 2 },
    ];
    for (const f of [
      'SUM(B2:B3)',
      'SUBTOTAL(9,$B$2:$B$3)',
      'SUBTOTAL(109,Table1[Qty])',
      'ROUND(SUM(B2:B3),2)',
      '+SUM(B2:B3)',
      'SUM(B2,B3)',
      'B2+B3',
      'SUM(B2+B3)',
      'SUMIF(B2:B3,">0")',
      'AGGREGATE(9,6,B2:B3)',
      'AVERAGE(B2:B3)',
      'SUM(B2:INDEX(B:B,ROW()-1))',
    ])
      expect(await read({ A: [...rows, ['Total', { v: 3, f }]] })).toEqual(expected);
    expect(await read({ A: [...rows, ['Total', { v: 3, f: 'SUM(B2:B3)' }], ['Pen', 4]] })).toEqual(
      matching(/Row 4 adds up/),
    );
  });

  test('a row with data of its own is never passed over for a sum', async () => {
    const rows = [
      ['Name', 'Qty', 'City'],
      ['Desk', 1, 'Ulm', null, 100],
      ['Lamp', 2, 'Ulm', null, 19],
    ];
    const aside = { v: 119, f: 'SUM(E2:E3)' };
    expect(await read({ A: [...rows, ['Pen', 3, null, null, aside]] })).toHaveLength(3);
    expect(await read({ A: [...rows, ['Set', { v: 3, f: 'SUM(B2:B3)' }, 'Ulm']] })).toEqual(matching(/Row 4 adds up/));
    expect(await read({ A: [rows[0], ['All', { v: 1, f: 'SUM(B3:B3)' }], rows[1]] })).toEqual(
      matching(/Row 2 adds up/),
    );
    expect(await read({ A: [rows[0], ['Desk', { v: 1, f: 'SUBTOTAL(3,B$1:B1)' }]] })).toHaveLength(1);
  });

  test('a label above the table is not its header', async () => {
    const { all } = await importer(classOf({ name: [AsString()], team: [AsString(), IsOptional()] }));
    for (const above of [
      [['Name:', 'Q1 joiners']],
      [['Name', 'Q1 joiners'], []],
      [['Name:', 'Zed', 'Team:', 'Sales']],
      [['Team', 'Sales']],
    ])
      expect(await all(await stored({ A: [...above, ['No', 'Name'], [1, 'Ann']] }))).toEqual([{ name: 'Ann' }]);
    expect(await all('Name:,Team:\nAnn,Name')).toEqual([{ name: 'Ann', team: 'Name' }]);
  });

  test('a header that is repeated is passed over, and one in another order is refused', async () => {
    const rows = [
      ['Name', 'Qty'],
      ['Desk', 1],
    ];
    expect(await read({ A: [...rows, ...rows] })).toHaveLength(2);
    expect(await read({ A: [...rows, ['Qty', 'Name'], [2, 'Lamp']] })).toEqual(
      matching(/Row 3 is the header of another table/),
    );
  });

  test('a second table loses no row of the first, and is not read under its header', async () => {
    const first = [['Name', 'Qty'], ['Desk', 1], []];
    expect(await read({ A: [...first, ['Name', 'Qty', 'City'], ['Lamp', 2]] })).toEqual(
      matching(/Row 4 is the header of another/),
    );
    expect(await read({ A: [...first, ['No', 'Name', 'Qty', 'City'], [1, 'Lamp', 2]] })).toEqual(
      matching(/Row 4 is the header of another/),
    );
    const rows = [
      ['Name', 'Qty', 'City'],
      ['Desk', 1, 'Ulm'],
      ['Name', 'Qty', 'Billing city'],
      ['Lamp', 2, 'Bonn'],
    ];
    expect(await read({ A: rows })).toEqual(matching(/Row 3 is the header of another table/));
  });

  test('the last row of a table is not taken for a part of the next header', async () => {
    for (const gap of ['', '\n'])
      expect(await (await importer(Item)).all(`Name,Qty\nDesk,1\n${gap}Name,Qty,City\nLamp,2,Ulm`)).toEqual(
        matching(/header of another table/),
      );
  });

  test('a form above the table and a line for signatures below it are no tables', async () => {
    const rows = [
      ['Name', 'City'],
      ['Ann', 'Ulm'],
      [],
      ['Name', 'Qty', 'City'],
      ['Desk', 1],
      [],
      ['City', null, 'Name'],
    ];
    for (const file of [await stored({ A: rows }), rows.join('\n')])
      expect(await (await importer(Item)).all(file)).toEqual([{ name: 'Desk', qty: 1 }]);
    expect(await read({ A: rows.with(2, ['Bob', 'Bonn']) })).toEqual(matching(/Qty is missing/));
  });

  test('bad rows come back together with bad cells', async () => {
    expect(await (await importer(Item)).all('Name,Qty\nDesk,x\nLamp,1,250\nPen,y')).toEqual(
      matching(/^B2 /, /Row 3 has more cells/, /^B4 /),
    );
  });

  test('a header of two rows is passed over when it is repeated', async () => {
    const head = [
      ['Name', 'Qty', 'Billing'],
      [null, null, 'City', 'Zip'],
    ];
    const merges = [1, 4].flatMap((row) => [`A${row}:A${row + 1}`, `B${row}:B${row + 1}`, `C${row}:D${row}`]);
    expect(await read({ A: { rows: [...head, ['Desk', 1, 'Ulm'], ...head, ['Lamp', 2]], merges } })).toEqual([
      { name: 'Desk', qty: 1, billing: 'Ulm' },
      { name: 'Lamp', qty: 2 },
    ]);
  });

  test('a title in a group is not the one that stands for itself', async () => {
    const rows = [
      ['Name', 'Supplier', null, 'Qty'],
      [null, 'Name', 'City'],
      ['Desk', 'Acme', 'Ulm', 1],
    ];
    expect(await read({ A: rows })).toEqual([{ name: 'Desk', qty: 1, city: 'Ulm' }]);
  });

  test('what works on a total is no data either', async () => {
    const rows = [
      ['Name', 'Qty'],
      ['Desk', 10],
      ['Lamp', 20],
      ['Net', { v: 30, f: 'SUM(B2:B3)' }],
      ['VAT', { v: 6, f: 'B4*0.2' }],
      ['All', { v: 36, f: 'B4+B5' }],
    ];
    expect(await read({ A: rows })).toHaveLength(2);
    for (const f of ['B2+1', 'B2+B2'])
      expect(await read({ A: [rows[0], rows[1], ['Lamp', { v: 11, f }]] })).toHaveLength(2);
  });

  test('columns that share a title are read in their order, and only if all are there', async () => {
    const Address = classOf({ city: [Column('City'), AsString()] });
    const child = (prefix) => [Unwrapped({ prefix }), Type(() => Address), IsOptional()];
    const { all, exported } = await importer(classOf({ home: child('home_'), work: child('work_') }));
    const rows = [{ home: { city: 'Ulm' }, work: { city: 'Bonn' } }];
    expect([await all(await exported(rows, 'xlsx')), await all('City\nUlm')]).toEqual([
      rows,
      matching(/Several columns are titled City/),
    ]);
  });

  test('a title that is merged across columns takes no value from one and drops another', async () => {
    const head = ['Name', 'Qty'];
    expect(await read({ A: { rows: [head, ['Desk', 1]], merges: ['B1:C1', 'B2:C2'] } })).toEqual([
      { name: 'Desk', qty: 1 },
    ]);
    expect(await read({ A: { rows: [head, ['Desk', 1, 2]], merges: ['B1:C1'] } })).toEqual(
      matching(/Qty is merged.*C2/),
    );
  });

  test('a hidden value is not merged into a column that is shown', async () => {
    const { all } = await importer(classOf({ n: [AsInt()], pin: [AsString(), Mask()], qty: [AsInt()] }));
    expect(
      await all(
        await stored({
          A: {
            rows: [
              ['n', 'pin', 'qty'],
              [1, 'hunter2'],
            ],
            merges: ['B2:C2'],
          },
        }),
      ),
    ).toEqual(matching(/qty is required/));
  });

  test('a space far below the data is passed over', async () => {
    const rows = Object.assign(
      [
        ['Name', 'Qty'],
        ['Desk', 1],
      ],
      { 299999: [' '] },
    );
    expect(await read({ A: rows })).toEqual([{ name: 'Desk', qty: 1 }]);
    expect(await (await importer(Item)).all(rows.join('\n'))).toEqual([{ name: 'Desk', qty: 1 }]);
  });

  test('the sheet with the most titles is read, even if it is wrong or empty', async () => {
    const Lists = [
      ['Name', 'Qty'],
      ['Choice', 9],
    ];
    const head = ['Name', 'Qty', 'City', 'Billing city'];
    expect(await read({ Lists, Data: [head, ['Desk', 1]] })).toEqual([{ name: 'Desk', qty: 1 }]);
    expect(await read({ Data: [head.with(1, 'Pieces'), ['Desk', 1]], Lists })).toEqual(matching(/Qty is missing/));
    expect(await read({ Data: [head], Lists })).toEqual([]);
    expect(await read({ Data: [Lists[0]], Lists })).toEqual(matching(/Several sheets.*Data, Lists/));
    expect(await read({ Lists, Copy: [Lists[0]], Old: { rows: Lists, state: 'hidden' } })).toHaveLength(1);
  });

  test('the option names the sheet', async () => {
    const sheets = {
      A: [
        ['Name', 'Qty'],
        ['Desk', 1],
      ],
      'B &amp; C': [
        ['Name', 'Qty'],
        ['Lamp', 2],
      ],
    };
    expect(await read(sheets, { workbook: { sheet: 'b & c' } })).toEqual([{ name: 'Lamp', qty: 2 }]);
    expect(await read(sheets, { workbook: { sheet: 'D' } })).toEqual(matching(/no sheet named "D"; it has A, B & C/));
  });

  test('a title that names no field is reported, or refused where unknown fields are', async () => {
    const type = classOf({ name: [AsString()], qty: [AsInt(), IsOptional()] });
    const file = 'name,Qty (pcs)\nDesk,1';
    expect((await (await importer(type)).each(file)).summary.ignoredColumns).toEqual(['Qty (pcs)']);
    for (const app of [
      { unknownFields: 'reject' },
      { validatorOptions: { whitelist: true, forbidNonWhitelisted: true } },
    ])
      expect(await (await importer(type, { app })).all(file)).toEqual(
        matching(/^B1 .*"Qty \(pcs\)" is not known.*name, qty/),
      );
  });
});

describe('the package', () => {
  const rows = [
    ['Name', 'Qty'],
    ['Desk', 1],
  ];
  const SHEET = 'xl/sheet0.xml';
  const changed = (change) => zipOf({ ...partsOf({ A: rows }), [SHEET]: change(partsOf({ A: rows })[SHEET]) });

  test('is read however it is laid out and encoded', async () => {
    const { all } = await importer(Item);
    for (const file of [
      stored({ A: rows }, { folder: 'book' }),
      changed((xml) => xml.replace('Desk', '<![CDATA[De]]>s<!-- x -->&#107;')),
      changed((xml) => xml.replace(/<(\/?)(?=\w)/g, '<$1x:').replace('xmlns=', 'xmlns:x=')),
      changed((xml) => Buffer.from(`\ufeff${xml}`, 'utf16le')),
      changed((xml) => `\ufeff<?xml version="1.0"?>${xml.replaceAll('><c', '>\n <c').replace(/ r="\w+"/g, '')}`),
      zipOf(
        Object.fromEntries(
          Object.entries(partsOf({ A: rows })).map(([path, xml]) => [path.replace('sheet', 'Sheet'), xml]),
        ),
      ),
    ])
      expect(await all(await file)).toEqual([{ name: 'Desk', qty: 1 }]);
    expect(await all(await changed((xml) => xml.replace('Desk', 'a\vb')))).toEqual([{ name: 'a\vb', qty: 1 }]);
  });

  test('plain cells, which pass by the parser, are read as it reads them', async () => {
    const random = randomFrom('plain cells');
    const cells = [
      null,
      7,
      'a b',
      '订单',
      '_x0041_',
      'a&amp;b',
      'a\r\nb',
      { v: '1.5E-3' },
      { v: 1, t: 'b' },
      { v: '' },
      { v: 7, z: '000' },
      { v: 2, f: 'A1' },
      { v: 'x', t: 'str' },
    ];
    const data = Array.from({ length: 3000 }, (_, n) => [n, random.pick(cells), random.pick(cells)]);
    const parts = partsOf({ A: [['n', 'a', 'b'], ...data] });
    const xml = parts[SHEET]
      .replaceAll(' xml:space="preserve"', '')
      .replace('</row>', '<!-- ><c r="A1"><v>1</v></c> -->$&');
    const { all } = await importer(
      classOf({ n: [AsInt()], a: [IsString(), IsOptional()], b: [IsString(), IsOptional()] }),
    );
    const read = async (text) => all(await zipOf({ ...parts, [SHEET]: text }));
    const parsed = await read(xml.replaceAll('<c r=', '<c  r='));
    expect([parsed.length, await read(xml)]).toEqual([3000, parsed]);
  });

  test('characters that a piece of it cuts in two stay whole', async () => {
    const names = Array.from({ length: 6000 }, (_, index) => `${'订单😀'.repeat(1 + (index % 7))}${index}`);
    for (const bookSST of [true, false]) {
      const file = workbookOf({ A: [['a'], ...names.map((name) => [name])] }, { bookSST, compression: true });
      expect(await (await importer(classOf({ a: [AsString()] }))).all(file)).toEqual(names.map((a) => ({ a })));
    }
  });

  test('is called damaged if it is, before a handler has any row', async () => {
    const { each } = await importer(Item, { each: () => expect.unreachable() });
    const flipped = await zipOf(partsOf({ A: rows }), { compress: false });
    flipped[flipped.indexOf('<v>1') + 3] = 0x37;
    for (const file of [
      flipped,
      changed((xml) => xml.slice(0, -40)),
      changed((xml) => xml.replace('</c>', '')),
      changed((xml) => xml.replace('r="2"', 'r="1"')),
      changed((xml) => xml.replace('s="0"', 't="s"')),
      changed((xml) => xml.replace('<sheetData>', '<a>'.repeat(500))),
      changed((xml) => Buffer.from(xml.replace('Desk', 'Désk'), 'latin1')),
      zipOf({ 'word/document.xml': '<document/>' }),
    ])
      expect((await each(await file)).refused).toEqual(matching(/^400 .*damaged/));
  });

  test('is not called damaged for a fault of ours', async () => {
    const { all, reported } = await importer(Item);
    const spy = vi.spyOn(SaxesParser.prototype, 'write').mockImplementation(() => {
      throw new RangeError('Maximum call stack size exceeded');
    });
    onTestFinished(() => spy.mockRestore());
    expect([await all(await stored({ A: rows })), reported.map(String)]).toEqual([
      matching(/^500/),
      matching(/call stack/),
    ]);
  });

  test('cannot make a little shared text into much', async () => {
    const file = workbookOf({ A: [['a'], ...Array(200).fill(['x'.repeat(30_000)])] });
    const { all } = await importer(classOf({ a: [AsString()] }), { workbook: { maxUnpackedBytes: 1e6 } });
    expect(await all(file)).toEqual(matching(/^413 .*maxUnpackedBytes/));
  });
});

test.runIf(soffice)('what LibreOffice saves is read as it shows it', async () => {
  const type = classOf({
    name: [AsString()],
    zip: [AsString()],
    rest: [AsDecimal({ scale: 2 })],
    day: [AsLocalDate()],
  });
  const rows = [
    ['name', 'Address', 'rest', 'day'],
    [null, 'zip'],
    ['Desk', { t: 'n', v: 1067, z: '00000' }, { t: 'n', f: '1234.56-1200' }, { t: 'n', v: 45376, z: 'yyyymmdd' }],
    [null, 10115, 1, { t: 'n', v: 45377, z: 'dd.mm.yyyy' }],
    ['Total', null, { t: 'n', f: 'SUM(C3:C4)' }],
  ];
  const merges = [{ s: { r: 2, c: 0 }, e: { r: 3, c: 0 } }];
  const saved = await convert(workbookOf({ A: rows }, {}, { '!merges': merges }), 'xlsx', 'xlsx');
  expect(await (await importer(type)).all(saved)).toEqual([
    { name: 'Desk', zip: '01067', rest: '34.56', day: '2024-03-25' },
    { name: 'Desk', zip: '10115', rest: '1.00', day: '2024-03-26' },
  ]);
});
