import { afterAll, beforeAll, expect, test } from 'vitest';
import { fromBuffer } from 'yauzl';
import { clientOf } from '../support/http';
import { canSpawn, start } from '../support/processes';
import { CSV_TYPE, edited, workbookOf, XLSX_TYPE } from '../support/sheets';

let server;
let client;
beforeAll(async () => {
  server = await start(
    process.execPath,
    ['--max-old-space-size=96', '--import', 'tsx', 'test/support/sheet-server.ts'],
    /Listening on (\d+)/,
  );
  client = clientOf(Number(server.match[1]));
});
afterAll(() => server.stop());

function partOf(bytes, path) {
  return new Promise((resolve) =>
    fromBuffer(bytes, (_, zip) =>
      zip.on(
        'entry',
        (entry) =>
          entry.fileName === path &&
          zip.openReadStream(entry, (_, stream) => resolve(stream.toArray().then((chunks) => chunks.join('')))),
      ),
    ),
  );
}

test.runIf(canSpawn)("under a small heap, a workbook goes on in a further sheet past Excel's last row", async () => {
  const { bytes } = await client.get('/?format=xlsx&count=1048577');
  const [first, second] = [
    await partOf(bytes, 'xl/worksheets/sheet1.xml'),
    await partOf(bytes, 'xl/worksheets/sheet2.xml'),
  ];
  expect(first.slice(-200)).toMatch(/r="A1048576"[^>]*><v>1048575<\/v><\/c><\/row><\/sheetData>/);
  expect(second.match(/(?<=<[tv]>)[^<]+/g)).toEqual(['id', '1048576', '1048577']);
  expect((await client.post('/', bytes, XLSX_TYPE)).json.message).toMatch(/maxRows/);
});

test.runIf(canSpawn)(
  'under a small heap, 100,000 rows are imported, and files past the limits are refused',
  async () => {
    for (const [format, type] of [
      ['csv', CSV_TYPE],
      ['xlsx', XLSX_TYPE],
    ])
      expect((await client.post('/', (await client.get(`/?format=${format}&count=100000`)).bytes, type)).data).toBe(
        100_000,
      );
    const withSheet = (more) =>
      edited(workbookOf({ A: [['id'], [1]] }), {
        'xl/worksheets/sheet1.xml': (xml) => xml.replace('</sheetData>', `${more}$&`),
      });
    for (const [file, limit] of [
      [`id\n${'1\n'.repeat(5e6)}`, /maxRows/],
      [`id\n1${',1'.repeat(1e7)}`, /maxCells/],
      [`id${',1'.repeat(1e7)}\n1`, /maxCells/],
      [await withSheet('<row r="100000"><c r="XFD100000"><v>1</v></c></row>'), /maxCells/],
      [await withSheet('<row r="1000000"><c><v>1</v></c></row>'), /maxRows/],
      [await withSheet(' '.repeat(2e8)), /maxUnpackedBytes/],
    ]) {
      const { status, json } = await client.post('/', file, typeof file === 'string' ? CSV_TYPE : XLSX_TYPE);
      expect([status, json.message]).toEqual([413, expect.stringMatching(limit)]);
    }
  },
);
