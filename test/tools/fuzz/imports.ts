import assert from 'node:assert/strict';
import { isUtf8 } from 'node:buffer';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { bookOf, CSV_TYPE, XLSX_TYPE } from '../../support/sheets';
import { startImportApp, TAKEN_ID } from './import-app';
import { byteEdits, withByteEdits } from './mutated';
import { csvFiles, ndjsonFiles } from './text-files';
import { workbookWith, xmlEdits } from './workbooks';

// Each of these reads a rejected file without the library, throws if it holds a formula, and counts its rows.

function rowsInWorkbook(bytes) {
  const { files } = bookOf(bytes);
  let rows = 0;
  for (const [path, { content }] of Object.entries(files)) {
    if (!/\.(?:xml|rels)$/.test(path)) continue;
    const parser = new SaxesParser();
    parser.on('opentag', ({ name }) => {
      assert.notEqual(name, 'f', 'The rejected workbook has a formula');
      if (name === 'row') rows++;
    });
    parser.write(Buffer.from(content).toString()).close();
  }
  return rows - 1;
}

function rowsInCsv(bytes) {
  const text = bytes.toString().replace(/^\ufeff/, '');
  const [instruction = ''] = /^"?sep=."?\r?\n/i.exec(text) ?? [];
  const [, delimiter] = /(.)Why the row was rejected\r\n/.exec(text);
  const records = parse(text.slice(instruction.length), { delimiter, relax_column_count: true });
  // A spreadsheet takes a negative number for a number.
  for (const cell of records.flat())
    assert.doesNotMatch(cell, /^\s*(?:[=+@]|-(?![\d.,]+(?:e[+-]\d+)?$))/i, `The rejected file has the formula ${cell}`);
  return records.length - 1;
}

/** A line that was not JSON stays as it was typed. */
function rowsInNdjson(bytes) {
  assert.ok(isUtf8(bytes));
  return bytes.toString().split('\n').length - 1;
}

const XLSX = { type: XLSX_TYPE, rowsIn: rowsInWorkbook };
const CSV = { type: CSV_TYPE, rowsIn: rowsInCsv };
const NDJSON = { type: { 'content-type': 'application/x-ndjson' }, rowsIn: rowsInNdjson };

let starting;
let [readFiles, validFiles, rejectedFiles] = [0, 0, 0];

/** How far the runs since the last call got. If every file were refused at once, they would show little. */
export function takeReach() {
  const reach =
    readFiles > 0 ? ` (${readFiles} files read, ${validFiles} valid, ${rejectedFiles} with rejected rows)` : '';
  [readFiles, validFiles, rejectedFiles] = [0, 0, 0];
  return reach;
}

async function checkImport({ type, rowsIn }, bytes, region) {
  starting ??= startImportApp();
  const app = await starting;
  async function upload(path, file) {
    const answer = await app.post(path, file, { ...type, 'x-region': region });
    const errors = app.errors.splice(0);
    assert.ok(answer.status < 500, `${path} gave ${answer.status}: ${errors.map((error) => error.stack)}`);
    return answer;
  }

  const all = await upload('/all', bytes);
  const sifted = await upload('/import', bytes);
  if (sifted.status !== 200) return assert.notEqual(all.status, 200, `Only importOf refuses it: ${sifted.text}`);
  readFiles++;
  const { total, accepted, rejected, kept, file } = sifted.data;
  assert.equal(total, accepted + rejected);
  assert.equal(accepted, kept.length);
  if (all.status === 200) {
    validFiles++;
    assert.equal(total, all.data.length);
    assert.deepEqual(
      kept,
      all.data.filter(({ id }) => id !== TAKEN_ID),
    );
  } else assert.ok(rejected > 0, `Only [Row] refuses it: ${all.text}`);

  assert.equal(file !== undefined, rejected > 0);
  if (!file) return;
  rejectedFiles++;
  const rejectedFile = Buffer.from(file, 'base64');
  assert.equal(rowsIn(rejectedFile), rejected, 'The rejected file has another number of rows');
  const again = await upload('/import', rejectedFile);
  assert.equal(again.status, 200, `The rejected file is refused: ${again.text}`);
  assert.equal(again.data.total, rejected, 'The rejected file imports as another number of rows');
}

const regions = fc.constantFrom(undefined, 'de-DE', 'en-US', 'ja-JP');

export const IMPORT_TARGETS = {
  'import of zip bytes': fc.asyncProperty(byteEdits, async (edits) =>
    checkImport(XLSX, withByteEdits(await workbookWith([], { compress: true }), edits), undefined),
  ),
  'import of workbook XML': fc.asyncProperty(xmlEdits, fc.boolean(), regions, async (edits, isValid, region) =>
    checkImport(XLSX, await workbookWith(edits, { isValid }), region),
  ),
  'import of CSV': fc.asyncProperty(csvFiles, regions, (bytes, region) => checkImport(CSV, bytes, region)),
  'import of NDJSON': fc.asyncProperty(ndjsonFiles, (bytes) => checkImport(NDJSON, bytes, undefined)),
};
