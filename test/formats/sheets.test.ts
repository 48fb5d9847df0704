import { Expose, Type } from 'class-transformer';
import { IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import express from 'express';
import {
  AsBoolean,
  AsDate,
  AsDecimal,
  AsEnum,
  AsInt,
  AsLocalDate,
  AsLocalTime,
  AsLong,
  AsNumber,
  AsString,
  annotate,
  createDictionary,
  Dict,
  Mask,
  route,
} from 'express-advice';
import { Column, csv, xlsx } from 'express-advice/sheets';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import multer from 'multer';
import { expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { bookOf, CSV_TYPE, cellsOf, convert, edited, soffice, workbookOf, XLSX_TYPE } from '../support/sheets';

class Order {
  @Column('order.no') @AsLong() id;
  @Column({ title: 'Status', width: 12 }) @AsEnum(['new', 'paid']) @Dict('status') status;
  @Column('Due') @AsDate() @IsOptional() dueAt;
  @Column('Total') @AsDecimal({ scale: 2 }) @Min(-100) @IsOptional() total;
  @Column('Note') @IsString() @IsOptional() note;
  @AsString() @IsOptional() internal;
}
const ORDER = {
  id: 1522492702905954306n,
  status: 'paid',
  dueAt: new Date('2024-03-05T10:00:00Z'),
  total: '-25.50',
  note: '=1+1',
};
const SHEET = 'xl/worksheets/sheet1.xml';
const TYPES = { csv: CSV_TYPE, xlsx: XLSX_TYPE };

const options = {
  locales: ['en', 'zh-CN'],
  messages: { en: { 'order.no': 'No.' }, 'zh-CN': { 'order.no': '订单号', orders: '订单 (é)' } },
  timeZone: (req) => req.get('x-zone') ?? 'Asia/Shanghai',
  dictionary: createDictionary({
    timeoutMs: 20_000,
    source: (_, { locale }) => (locale === 'en' ? { new: 'New', paid: 'Paid up' } : { new: '新建', paid: '已付款' }),
    lookups: { owner: (codes) => (codes.includes('7') ? { 7: 'Ann' } : {}) },
  }),
};

onBothVersions('sheets', ({ serve, version }) => {
  async function start({
    type = Order,
    rows = [ORDER],
    sheet = {},
    workbook = {},
    text = {},
    before = [],
    contract = {},
  } = {}) {
    const formats = [
      xlsx({ filename: 'orders', ...sheet, ...workbook }),
      csv({ filename: 'orders', ...sheet, ...text }),
    ];
    const state = { rows, bound: undefined };
    const client = await serve(options, (app) => {
      app.get(
        '/',
        route({ returns: [type], formats }, () => state.rows),
      );
      app.post(
        '/',
        ...before,
        route({ body: [type], formats, ...contract }, (req) => {
          state.bound = req.body.map((row) =>
            Object.fromEntries(Object.entries(row).filter(([, value]) => value !== undefined)),
          );
        }),
      );
    });
    /** The bound rows, or the issues. */
    async function send(body, headers = typeof body === 'string' ? CSV_TYPE : XLSX_TYPE) {
      const { status, json } = await client.post('/', body, headers);
      return status === 200
        ? state.bound
        : (json.errors?.map(({ cell, message }) => `${cell ?? status} ${message}`) ?? client.reported);
    }
    return { ...client, state, send };
  }
  const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

  test('a workbook has titles and labels in the language, dates in the zone, numbers, and ids and formulas as text', async () => {
    const { bytes, headers } = await (await start()).get('/?format=xlsx', { 'accept-language': 'zh' });
    expect(cellsOf(bytes)).toEqual([
      ['订单号', 'Status', 'Due', 'Total', 'Note'],
      ['1522492702905954306', '已付款', '2024-03-05 18:00:00', '-25.50', '=1+1'],
    ]);
    const {
      Sheets: { Sheet1 },
      files,
    } = bookOf(bytes);
    expect([...'ABCDE'].map((letter) => Sheet1[`${letter}2`].t + (Sheet1[`${letter}2`].f ?? ''))).toEqual([...'ssnns']);
    expect(Sheet1['!cols'].map(({ width }) => width)).toEqual([21, 12, 21, 10, 10]);
    expect(Buffer.from(files[SHEET].content).toString()).toContain('state="frozen"');
    expect(headers['content-disposition']).toBe(
      `attachment; filename="__ (_).xlsx"; filename*=UTF-8''%E8%AE%A2%E5%8D%95%20%28%C3%A9%29.xlsx`,
    );
  });

  test('a CSV file has a byte-order mark, guards formulas, and keeps negative amounts', async () => {
    expect((await (await start()).get('/?format=csv')).text).toBe(
      "\ufeffNo.,Status,Due,Total,Note\r\n1522492702905954306,Paid up,2024-03-05 18:00:00,-25.50,'=1+1\r\n",
    );
  });

  test('without @Column, each single value of the view is a column, and shows no more than JSON does', async () => {
    const type = annotate(class {}, {
      born: [AsDate({ format: 'MM-DD' })],
      phone: [Mask({ last: 1 })],
      tags: [AsString({ each: true })],
      salary: [Expose({ groups: ['hr'] })],
      owner: [Dict('owner')],
    });
    const { get } = await start({
      type,
      rows: [{ born: ORDER.dueAt, phone: '123', tags: ['a'], salary: 1, owner: 7 }],
    });
    expect(cellsOf((await get('/?format=xlsx')).bytes)).toEqual([
      ['born', 'phone', 'owner'],
      ['03-05', '**3', 'Ann'],
    ]);
  });

  test('a template has drop-downs for dictionaries and enums, long ones too, and is imported when filled', async () => {
    const many = Object.fromEntries(Array.from({ length: 500 }, (_, code) => [code, `Place, no. ${code}`]));
    const type = annotate(class {}, { place: [Dict(many)], size: [AsEnum(['S', 'M'])], name: [AsString()] });
    const { get, send } = await start({ type, rows: [], workbook: { dropDowns: true } });
    const { bytes } = await get('/?format=xlsx');
    const choices = cellsOf(bytes, 'Choices');
    expect([choices.length, choices[1], await send(bytes)]).toEqual([500, ['Place, no. 1', 'M'], []]);
    const saved = soffice && version === 5 ? await convert(bytes, 'xlsx', 'xlsx') : bytes;
    expect(
      Buffer.from(bookOf(saved).files[SHEET].content)
        .toString()
        .match(/(?<=<formula1>)[^<]+/g),
    ).toEqual(['Choices!$A$1:$A$500', 'Choices!$B$1:$B$2']);
  });

  test.for(['csv', 'xlsx'])('what we export as %s we import again, unchanged', async (format) => {
    const Child = annotate(class {}, { id: [AsLong({ shape: 'number' })] });
    const fields = {
      text: [AsString()],
      id: [AsLong()],
      int: [AsInt()],
      number: [AsNumber()],
      on: [AsBoolean()],
      money: [AsDecimal({ scale: 2, grouping: 3, prefix: 'Rs.' })],
      at: [AsDate()],
      strict: [AsDate({ strict: true })],
      day: [AsLocalDate({ format: 'DD.MM.YYYY', strict: true })],
      time: [AsLocalTime()],
      size: [AsInt(), Dict({ 1: '2', 2: 'Same', 3: 'Same', 4: '-Four, or so' })],
      flags: [AsString(), Dict({ a: 'One', b: 'Two' })],
      tags: [AsString({ each: true })],
      child: [Type(() => Child), ValidateNested()],
    };
    const type = annotate(
      class {},
      Object.fromEntries(Object.entries(fields).map(([name, own]) => [name, [Column(), ...own]])),
    );
    const unit = fc.oneof(
      fc.constantFrom(...'\'"=+-@,;\t\r\n &<>[{\0\ufffe', '_x0041_', '1.5E+18', '007'),
      fc.string({ unit: 'binary', maxLength: 1 }),
    );
    const text = fc.string({ unit, maxLength: 5 }).filter((each) => each.trim() !== '');
    const date = fc.oneof(
      fc.date({ min: new Date('1850-01-01'), max: new Date('9000-01-01'), noInvalidDate: true }),
      fc.constant(new Date('2023-10-29T01:30Z')),
    );
    const id = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
    const row = fc.record({
      text,
      id,
      int: fc.maxSafeInteger(),
      number: fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
      on: fc.boolean(),
      money: fc.oneof(id, fc.integer()).map((whole) => `${whole}.50`),
      at: date,
      strict: date,
      day: date.map((at) => at.toISOString().slice(0, 10)),
      time: date.map((at) => at.toISOString().slice(11, 23).replace('.000', '')),
      size: fc.integer({ min: 1, max: 5 }),
      flags: fc.constantFrom('a', 'b,a', 'a,z'),
      tags: fc.array(text, { maxLength: 2 }),
      child: fc.record({ id }),
    });
    const rows = fc.sample(row, { seed: version, numRuns: 1500 });
    const { get, send } = await start({ type, rows });
    const zone = { 'x-zone': 'Europe/London' };
    const bound = await send((await get(`/?format=${format}`, zone)).bytes, { ...TYPES[format], ...zone });
    for (const [index, each] of bound.entries()) expect(each).toEqual(rows[index]);
    expect(bound).toHaveLength(rows.length);
  });

  test.runIf(soffice && version === 5)('LibreOffice shows our files rightly, and we import what it saves', async () => {
    const rows = [ORDER, { ...ORDER, id: 2n, dueAt: new Date('2031-07-09T03:04:05.678Z'), note: 'a<b & "c"\n中' }];
    const { get, send } = await start({ rows });
    const { bytes } = await get('/?format=xlsx');
    expect(String(await convert(bytes, 'xlsx', 'csv:Text - txt - csv (StarCalc):59,34,76'))).toMatch(
      /\n"?1522492702905954306"?;"?Paid up"?;2024-03-05 18:00:00;-25.50;"?=1\+1/,
    );
    expect(await send(await convert(bytes, 'xlsx', 'xlsx'))).toEqual(rows);
    const in1904 = await edited(bytes, {
      'xl/workbook.xml': (xml) => xml.replace('<bookViews>', '<workbookPr date1904="1"/>$&'),
    });
    expect((await send(await convert(in1904, 'xlsx', 'xlsx')))[0].dueAt).toEqual(new Date('2028-03-06T10:00:00Z'));
    expect(await send(await convert(bytes, 'xlsx', 'xls'))).toEqual(matching(/^415 .*old .xls.*save it as .xlsx/));
    const typed = 'No.,Status,Total\n1522492702905954306,New,=0.1+0.2\n2,New,=1/0\n3,New,=0.1+0.2';
    expect(await send(await convert(typed, 'csv', 'xlsx'))).toEqual(
      matching(/^A2 No. was rounded.*as text/, /^C3 Total holds the error #DIV\/0!/),
    );
  });

  test('CSV is read as people keep it', async () => {
    const { send } = await start({ text: { charset: 'GBK' } });
    const lines = [
      ['Orders of March'],
      [],
      [' note ', '订单号*', 'Extra', 'STATUS'],
      ['"a,;\t""b"""', '1', 'x', '已付款'],
      ['', '', '3'],
      ['中', '2', '', 'new'],
    ];
    const textOf = (separator, end = '\r\n') => lines.map((cells) => cells.join(separator)).join(end) + end;
    const files = [
      [textOf(',')],
      [textOf(', ')],
      [textOf(';', '\n')],
      [textOf('\t', '\r')],
      [`sep=|\n${textOf('|')}`],
      [iconv.encode(textOf('\t'), 'utf16le', { addBOM: true })],
      [iconv.encode(textOf(','), 'utf16be')],
      [iconv.encode(textOf(','), 'gbk')],
      [iconv.encode(textOf(','), 'gb18030'), 'text/csv; charset=GB18030'],
      [textOf(','), 'application/vnd.ms-excel'],
      [textOf(','), 'application/octet-stream'],
    ];
    for (const [file, type = 'text/csv'] of files)
      expect(await send(file, { 'content-type': type })).toEqual([
        { id: 1n, status: 'paid', note: 'a,;\t"b"' },
        { id: 2n, status: 'new', note: '中' },
      ]);
  });

  test("a workbook is read with shared and rich strings, stored results, and without a double's noise", async () => {
    const rows = [
      ['Orders'],
      ['No.', 'Status', 'Total', 'Note', 'Due'],
      [1, 'RICH', { t: 'n', v: 0.1 + 0.2, f: '0.1+0.2' }, 7, { t: 'n', v: 45356.1, z: 'm/d/yy h:mm' }],
    ];
    const file = await edited(workbookOf({ Help: [['Fill in the next sheet']], Data: rows }), {
      'xl/sharedStrings.xml': (xml) =>
        xml.replace('<t>RICH</t>', '<r><t>Paid</t></r><r><t xml:space="preserve"> up</t></r><rPh><t>x</t></rPh>'),
      'xl/worksheets/sheet2.xml': (xml) =>
        xml
          .replace('</sheetData>', '<row r="1048576" s="1"><c r="XFD1048576" s="1"/></row>$&')
          .replace(/ r="[A-E]3"/g, ''),
    });
    expect(await (await start()).send(file)).toEqual([
      { id: 1n, status: 'paid', total: '0.30', note: '7', dueAt: new Date('2024-03-04T18:24:00Z') },
    ]);
  });

  test('every bad cell comes back with its place, and the handler does not run', async () => {
    const { post, state } = await start();
    const { json } = await post(
      '/',
      'Orders\n\nDue,No.,Status,Total\n03/04/2021,1.52249E+18,New,-101\n\n,2,Lost,\n,,New,"1,5,0"',
      CSV_TYPE,
    );
    expect(json.errors.map(({ path, code, row, column, cell }) => [path, code, row, column, cell].join(' '))).toEqual([
      '[0].id cell 4 No. B4',
      '[0].dueAt date 4 Due A4',
      '[0].total min 4 Total D4',
      '[1].status enum 6 Status C6',
      '[2].id required 7 No. B7',
      '[2].total decimal 7 Total D7',
    ]);
    expect(state.bound).toBeUndefined();
    expect((await post('/', `No.,Status\n${'x,New\n'.repeat(500)}`, CSV_TYPE)).json.errors).toHaveLength(100);
  });

  test('what could be misread is refused with its cause', async () => {
    const { send } = await start();
    const head = ['No.', 'Status', 'Due', 'Note'];
    const locked = Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.from('EncryptedPackage', 'utf16le')]);
    for (const [file, ...causes] of [
      ['No.,Note\n1,a\n2,b', /column Status is missing/],
      ['No.,Status,id\n1,New,1', /^C1 .*more than once/],
      ['a,b\n1,2', /No row near the top.*No., Status/],
      ['No.,Status,Note\n1,New,a,b', /Row 2 has more cells/],
      ['No.,Status,Note\n1,New,a\n2,New,"b\n3,New,c', /row 3 is never closed/],
      ['No.;Status;Total\n1;New;1.000', /^C2 .*may group thousands/],
      [
        workbookOf({ A: [head, [1, 'New', 45356, { t: 'n', v: 45356, z: 'm/d/yy' }]] }),
        /^C2 .*not a date/,
        /^D2 .*turned into the date/,
      ],
      [
        workbookOf({ A: [head, [1, 'New', { t: 'n', f: 'NOW()' }, { t: 'e', v: 0x2a }]] }),
        /^C2 .*no stored result/,
        /^D2 .*#N\/A/,
      ],
      [workbookOf({ A: [head, [1, 'New']], B: [head, [2, 'New']] }), /Several sheets.*A, B/],
      [workbookOf({ A: [head] }).subarray(0, 900), /damaged/],
      [locked, /^415 .*password/],
    ])
      expect(await send(file)).toEqual(matching(...causes));
    expect(await send(iconv.encode('No.,Status\n1,新建', 'gbk'), CSV_TYPE)).toEqual(
      matching(/not UTF-8.*save it as CSV UTF-8/),
    );
    expect(await send('<a/>', { 'content-type': 'text/xml' })).toEqual(matching(/^415 .*text\/csv/));
  });

  test("a lookup's column takes codes, and a label is not bound as one", async () => {
    const { send } = await start({ type: annotate(class {}, { owner: [IsString(), Dict('owner')] }) });
    expect([await send('owner\n7'), await send('owner\n7\nAnn')]).toEqual([
      [{ owner: '7' }],
      matching(/^A3 .*takes the code/),
    ]);
  });

  test('an ambiguous label is refused with its choices, which a masked field does not show', async () => {
    const shared = () => Dict({ 1: 'Same', 2: 'Same' });
    const { send } = await start({ type: annotate(class {}, { open: [shared()], hidden: [shared(), Mask()] }) });
    expect(await send('open,hidden\nSame,Same')).toEqual(
      matching(/^A2 .*Same \[1\], Same \[2\]/, /^B2 (?!.*Same).*several codes/),
    );
  });

  test('each limit refuses with its name', async () => {
    const rows = (count) => [['No.', 'Status'], ...Array(count).fill([1, 'New'])];
    for (const [sheet, name] of [
      [{ maxRows: 99 }, /^413 .*maxRows/],
      [{ maxCells: 150 }, /^413 .*maxCells/],
      [{ maxBytes: 500 }, /^413 .*maxBytes/],
    ]) {
      const { send } = await start({ sheet });
      for (const file of [rows(100).join('\n'), workbookOf({ A: rows(100) })])
        expect(await send(file)).toEqual(matching(name));
    }
    expect(await (await start({ workbook: { maxUnpackedBytes: 5000 } })).send(workbookOf({ A: rows(100) }))).toEqual(
      matching(/^413 .*maxUnpackedBytes/),
    );
    expect(await (await start({ sheet: { maxRows: 100 } })).send(rows(100).join('\n'))).toHaveLength(100);
  });

  test('an upload after multer, or a body after express.raw, is known by its content and passes the hooks', async () => {
    const seen = [];
    const use = [
      { beforeBodyRead: (bytes) => void seen.push(bytes.length), afterBodyRead: (rows) => void seen.push(rows) },
    ];
    const { url, state, send } = await start({ before: [multer().any(), express.raw()], contract: { use } });
    const upload = (...files) => {
      const body = new FormData();
      for (const file of files) body.append('file', new Blob([file]), 'any.bin');
      return fetch(url, { method: 'POST', body }).then(({ status }) => status);
    };
    for (const [id, file] of [
      [1n, 'No.,Status\n1,New'],
      [
        2n,
        workbookOf({
          A: [
            ['No.', 'Status'],
            [2, 'New'],
          ],
        }),
      ],
    ])
      expect([await upload(file), state.bound[0].id]).toEqual([200, id]);
    expect([await upload(), await upload('a', 'b'), seen.slice(0, 2)]).toEqual([
      400,
      400,
      [16, [{ id: '1', status: 'new' }]],
    ]);
    expect(await send('No.,Status\n3,New', { 'content-type': 'application/octet-stream' })).toEqual([
      { id: 3n, status: 'new' },
    ]);
  });
});
