import { IsEmail, IsOptional } from 'class-validator';
import { AsDecimal, AsLocalDate, AsLong, AsString } from 'express-advice';
import { Column } from 'express-advice/sheets';
import { expect, test } from 'vitest';
import { classOf, importer, stored } from '../support/imports';
import { bookOf, convert, edited, soffice } from '../support/sheets';

const Customer = classOf({
  email: [Column('E-mail'), IsEmail()],
  note: [Column('Note'), AsString(), IsOptional()],
  total: [Column('Total'), AsDecimal(), IsOptional()],
  day: [Column('Day'), AsLocalDate(), IsOptional()],
  id: [Column('Id'), AsLong(), IsOptional()],
});
const email = 'a@example.com';
const bytesOf = async (file) => Buffer.from(await file.arrayBuffer());
const mended = async (file) => `\ufeff${(await file.text()).replaceAll('nobody', email)}`;

test('without a rejected row there is no file', async () => {
  expect((await (await importer(Customer)).each(`E-mail\n${email}`)).file).toBeUndefined();
});

test('a CSV file has the header, the rows as typed and the reasons, and imports when mended', async () => {
  const { each } = await importer(Customer, { sheets: { region: 'de-DE' } });
  const { file } = await each(
    `Customers\nTotal;Colour;E-mail;Day\n1;;${email}\n-1.250,5;red;nobody;03.04.24\n2;;nobody`,
  );
  expect([file.name, file.type, String(await bytesOf(file))]).toEqual([
    'rejected.csv',
    'text/csv; charset=utf-8',
    '\ufeffTotal;Colour;E-mail;Day;Why the row was rejected\r\n' +
      '-1.250,5;red;nobody;03.04.24;E-mail must be an email\r\n' +
      '2;;nobody;;E-mail must be an email\r\n',
  ]);
  const { rows, summary } = await each(await mended(file));
  expect([rows, summary.ignoredColumns]).toEqual([
    [
      { email, total: '-1250.5', day: '2024-04-03' },
      { email, total: '2' },
    ],
    ['Colour'],
  ]);
  expect(await (await each(file)).file.text()).toBe(await file.text());
});

test('its reasons are no unknown column, in whatever language they were given', async () => {
  const { each } = await importer(Customer, { app: { unknownFields: 'reject', locales: ['en', 'zh-CN'] } });
  const { file } = await each('E-mail\nnobody', { 'accept-language': 'zh' });
  expect([await file.text(), (await each(await mended(file))).rows]).toEqual([
    expect.stringContaining('未导入的原因'),
    [{ email }],
  ]);
});

test('its reasons do not take it past maxCells', async () => {
  const rows = [['E-mail', 'Note'], ...Array(4).fill(['nobody', 'x'])];
  const { each } = await importer(Customer, { sheets: { maxCells: 10 } });
  for (const upload of [rows.join('\n'), await stored({ A: rows })])
    expect((await each((await each(upload)).file)).summary.rejected).toBe(4);
});

test('a sheet that has no column left for the reasons comes back without them', async () => {
  const { each } = await importer(Customer);
  const { file } = await each(`E-mail${','.repeat(16_383)}Last\nnobody`);
  expect((await each(file)).summary.rejected).toBe(1);
});

test('no cell of it is a formula, and each reads as it did', async () => {
  const { each } = await importer(Customer);
  const notes = {
    '=1+1': '=1+1',
    "'=2": '=2',
    '@x': '@x',
    '-1+2': '-1+2',
    '="007"': '007',
    '="=3"': '=3',
    ' +4': ' +4',
  };
  const { file } = await each(
    ['E-mail,Note,=title', ...Object.keys(notes).map((note) => `nobody,${note},=x`)].join('\n'),
  );
  expect(await file.text()).not.toMatch(/,"?\s*[=+\-@]/);
  expect((await each(await mended(file))).rows.map(({ note }) => note)).toEqual(Object.values(notes));
});

test('a cell that other rows settled keeps its meaning without them', async () => {
  const settled = `E-mail,Total,Day\n${email},"0,5",25/03/2024\nnobody,"1,250",03/04/2024\nnobody,1.250,`;
  const { each } = await importer(Customer);
  expect((await each(await mended((await each(settled)).file))).rows).toEqual([
    { email, total: '1.2500', day: '2024-04-03' },
    { email, total: '1250' },
  ]);
  const german = await importer(Customer, { sheets: { region: 'de-DE' } });
  for (const [mark, total] of [
    ['', '1250'],
    ['\ufeff', '1.2500'],
  ])
    expect(
      (await german.each(await mended((await german.each(`${mark}E-mail,Total\r\nnobody,1.250\r\n`)).file))).rows,
    ).toEqual([{ email, total }]);
});

test('a row that is not mended is rejected again', async () => {
  const { each } = await importer(Customer);
  const text = `E-mail,Note,Total,Id\n${email},ok,1,1\n${email},a,1,250,\n${email},1.5E+18,,\n${email},a,1,1,x`;
  const cells = [
    { t: 'e', v: '#REF!' },
    { v: '', f: 'NOW()' },
    { v: 45376, z: 14 },
    { v: '1.5224927029059543E+18' },
    { v: 1, f: 'SUM(B2:B3)' },
  ];
  const workbook = await stored({ A: [['E-mail', 'Note'], ...cells.map((cell) => [email, cell]), [email, 'ok']] });
  for (const [upload, count] of [
    [text, 3],
    [workbook, 5],
  ]) {
    const first = await each(upload);
    const second = await each(first.file);
    expect([first, second, await each(second.file)].map(({ summary }) => summary.rejected)).toEqual([
      count,
      count,
      count,
    ]);
  }
});

test('a number with two readings is respelt for a spreadsheet of any region, and keeps its currency', async () => {
  const { each } = await importer(Customer, { sheets: { region: 'de-DE' } });
  const { file } = await each('E-mail;Total\nnobody;1.250 €\nnobody;(1,250)');
  expect(await file.text()).toMatch(/;1250 €;.*;\(1,2500\);/s);
});

test('a cell that other rows have put in doubt stays in doubt without them', async () => {
  const { each } = await importer(Customer, { sheets: { region: 'en-GB' } });
  const { file } = await each(`E-mail;Day;Total\n${email};03/25/2024;0,5\n${email};03/04/2024;1\n${email};;1,250`);
  expect([await file.text(), (await each(file)).rows]).toEqual([
    expect.stringMatching(/;03\/04\/2024\?;.*;1,250\?;/s),
    [],
  ]);
});

test('a cell that nothing settled is read when the file comes back with a region', async () => {
  const { each } = await importer(Customer, { sheets: { region: ({ req }) => req.get('x-region') } });
  const { file } = await each(`E-mail,Day\n${email},03/04/2024`);
  expect((await each(file, { 'x-region': 'en-GB' })).rows).toEqual([{ email, day: '2024-04-03' }]);
});

test.runIf(soffice)('a row that was too long stays rejected after LibreOffice has saved the file', async () => {
  const { each } = await importer(Customer);
  const { file } = await each(`E-mail,Total\n${email},1,250.00\nnobody,5`);
  for (const target of ['csv', 'xlsx']) {
    const first = await each(await convert(await bytesOf(file), 'csv', target, '--infilter=CSV:44,34,76'));
    expect([first.summary, (await each(first.file)).summary]).toMatchObject([{ rejected: 2 }, { rejected: 2 }]);
  }
});

const ROWS = [
  ['E-mail', 'Note', 'Total', 'Day', null, 'Colour'],
  [
    'nobody',
    { v: 1067, z: '00000' },
    { v: '34.559999999999945', f: '1234.56-1200', z: '0.00' },
    { v: 45376, z: 'dd\\.mm\\.yyyy' },
    'aside',
  ],
  [null, '=1+1', 'much', null, null, null, 'beyond'],
  [email],
];
const workbook = () => stored({ 'Kunden &amp; Co': { rows: ROWS, merges: ['A2:A3'] } });
const MENDED = [
  { email, note: '01067', total: '34.56', day: '2024-03-25' },
  { email, note: '=1+1', total: '5' },
];
const mend = (xml) => xml.replaceAll('nobody', email).replace('>much<', '>5<');

test('a workbook keeps types, formats and its name, marks the bad cells, and imports when mended', async () => {
  const { each } = await importer(Customer, { workbook: { sheet: 'Kunden & Co' } });
  const { file, summary } = await each(await workbook());
  const sheet = bookOf(await bytesOf(file)).Sheets['Kunden & Co'];
  const cells = Object.entries(sheet).filter(([place]) => !place.startsWith('!'));
  expect([file.name, summary.sheet]).toEqual(['rejected.xlsx', 'Kunden & Co']);
  expect(['B2', 'C2', 'D2', 'E2', 'A3', 'B3', 'G3', 'H1'].map((place) => sheet[place].t + sheet[place].w)).toEqual([
    'n01067',
    'n34.56',
    'n25.03.2024',
    'saside',
    'snobody',
    's=1+1',
    'sbeyond',
    'sWhy the row was rejected',
  ]);
  expect(cells.filter(([, { f }]) => f)).toEqual([]);
  expect(cells.filter(([, { s }]) => s?.fgColor?.rgb === 'FFC7CE').map(([place]) => place)).toEqual(['A2', 'A3', 'C3']);
  expect((await each(await edited(await bytesOf(file), { 'xl/worksheets/sheet1.xml': mend }))).rows).toEqual(MENDED);
});

test.runIf(soffice)('LibreOffice opens and saves the workbook, and it still imports', async () => {
  const { each } = await importer(Customer);
  const saved = await convert(await bytesOf((await each(await workbook())).file), 'xlsx', 'xlsx');
  expect((await each(await edited(saved, { 'xl/sharedStrings.xml': mend }))).rows).toEqual(MENDED);
});
