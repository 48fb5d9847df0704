import { IsOptional } from 'class-validator';
import { AsInt, AsString } from 'express-advice';
import { Column } from 'express-advice/sheets';
import { expect, onTestFinished, test } from 'vitest';
import { turns } from '../../src/imports/turns';
import { FORM } from '../support/http';
import { classOf, importer, stored } from '../support/imports';
import { begin, bodyOf, file, formOf, head, MULTIPART } from '../support/uploads';

const Row = classOf({ no: [Column(), AsInt()], name: [Column(), AsString()] });
const CSV = 'no,name\n1,Zoë';
const ROWS = [{ no: 1, name: 'Zoë' }];
const FILE = head('name="file"; filename="a.csv"');

test("a form's file is imported without multer, whatever its name and type", async () => {
  const { all, each, warnings } = await importer(Row);
  const workbook = await stored({
    A: [
      ['no', 'name'],
      [1, 'Zoë'],
    ],
  });
  for (const content of [CSV, workbook]) {
    const form = await formOf(
      ['token', 'x'],
      ['none', new File([], '')],
      ['any', file(content, 'a', 'application/vnd.ms-excel')],
    );
    expect([await all(...form), (await each(...form)).rows]).toEqual([ROWS, ROWS]);
  }
  expect(await all(bodyOf([FILE, CSV]), { ...MULTIPART, 'transfer-encoding': 'chunked' })).toEqual(ROWS);
  expect(warnings).toEqual([]);
});

test("the part's charset counts", async () => {
  const { all } = await importer(Row);
  const part = head('name="file"; filename="a.csv"', 'Content-Type: text/csv; charset=latin1');
  expect(await all(bodyOf([part, Buffer.from(CSV, 'latin1')]), MULTIPART)).toEqual(ROWS);
});

test('a form must have exactly one file', async () => {
  const { all } = await importer(Row);
  expect(await all(...(await formOf(['file', CSV])))).toEqual(['400 No file was sent; choose a file and try again']);
  expect(await all(bodyOf([FILE, CSV], [FILE, CSV], [FILE, CSV]), MULTIPART)).toEqual([
    '400 Exactly one file must be uploaded, not 3',
  ]);
});

test("the format's maxBytes is enforced while reading, in place of the limits of @AsFile", async () => {
  const { all, port } = await importer(Row, {
    sheets: { maxBytes: Buffer.byteLength(CSV) },
    app: { limits: { fileBytes: 1, uploadBytes: 1 } },
  });
  expect(await all(bodyOf([FILE, CSV]), MULTIPART)).toEqual(ROWS);
  const { req, answer } = begin(port, `${FILE}${CSV}x`, {}, '/each');
  expect(await answer()).toMatchObject({ status: 413, json: { message: expect.stringContaining('maxBytes') } });
  req.destroy();
});

test('a large file needs a place in the queue', async () => {
  const { all } = await importer(Row);
  for (let leave = turns.enqueue(); leave; leave = turns.enqueue()) onTestFinished(leave);
  expect(await all(bodyOf([FILE, CSV + '\n'.repeat(1_100_000)]), MULTIPART)).toEqual([expect.stringMatching(/^503/)]);
  expect(await all(bodyOf([FILE, CSV]), MULTIPART)).toEqual(ROWS);
});

test("the hooks see the file's bytes", async () => {
  const use = [{ beforeBodyRead: (bytes) => Buffer.from(bytes.toString(), 'hex') }];
  const { all } = await importer(Row, { contract: { use } });
  expect(await all(bodyOf([FILE, Buffer.from(CSV).toString('hex')]), MULTIPART)).toEqual(ROWS);
});

test('verify sees the whole form once, and can refuse it', async () => {
  const seen = [];
  const verify = (req, _res, bytes) => {
    seen.push(bytes);
    if (req.headers['x-forged']) throw new Error('Bad signature');
  };
  const { all } = await importer(Row, { app: { parser: { verify } } });
  const form = bodyOf([head('name="token"'), 'x'], [FILE, CSV]);
  expect([await all(form, MULTIPART), seen]).toEqual([ROWS, [form]]);
  expect(await all(form, { ...MULTIPART, 'x-forged': '1' })).toEqual(['403 Bad signature']);
});

test('names that are not UTF-8 do not matter', async () => {
  const { all } = await importer(Row);
  const part = Buffer.from(head('name="größe"; filename="März.csv"'), 'latin1');
  expect(await all(bodyOf([part, CSV]), MULTIPART)).toEqual(ROWS);
});

test('a form without enctype is told so, unless it has a field of a row', async () => {
  const { all, each } = await importer(classOf({ no: [Column(), AsInt(), IsOptional()] }));
  const hint = ['415 The form was sent without its file; it needs enctype="multipart/form-data"'];
  for (const sent of ['file=a.csv', 'token=x&file='])
    expect([await all(sent, FORM), (await each(sent, FORM)).refused]).toEqual([hint, hint]);
  for (const sent of ['no=1&token=x', '0[no]=1']) expect(await all(sent, FORM)).toEqual([{ no: 1 }]);
});

test.each(['%PDF-1.7\n1 0 obj', '{\\rtf1 a,b}', 'GIF89a,,'])('%j is not taken for CSV', async (content) => {
  const { all } = await importer(Row);
  expect(await all(...(await formOf(['file', file(content)])))).toEqual([
    expect.stringMatching(/^415 The file is not of a format/),
  ]);
});
