import { IsEmail } from 'class-validator';
import express from 'express';
import { AsDecimal, AsInt, AsLocalDate, AsNumber, AsString, advice, adviceErrors, route } from 'express-advice';
import { csv, importOf, xlsx } from 'express-advice/sheets';
import { expect, test } from 'vitest';
import { listen } from '../support/http';
import { randomFrom, seeds } from '../support/random';
import { fileOf, REGIONS, rowsOf } from '../support/regional-files';
import { CSV_TYPE, edited, XLSX_TYPE } from '../support/sheets';

class Row {
  @AsInt() id!: number;
  @IsEmail() email!: string;
  @AsString() name!: string;
  @AsInt() qty!: number;
  @AsDecimal({ scale: 2 }) price!: string;
  @AsNumber() weight!: number;
  @AsDecimal({ grouping: true }) amount!: string;
  @AsLocalDate() day!: string;
}

const TAGS = Object.keys(REGIONS);
const mend = (text) => text.replaceAll('bad_host', 'example.com');

/**
 * The one presumption that the manual states: with commas between the cells and nothing to speak against it, a number that
 * the field itself would write is read as the field means it.
 */
function isPresumed(column, typed, value) {
  const own = { weight: /^-?\d{1,3}\.\d{3}$/, amount: /^-?\d{1,3}[.,]\d{3}$/ }[column];
  return own?.test(typed) && value === Number(typed.replace(',', ''));
}

async function start() {
  const region = ({ req }) => req.get('x-region');
  const formats = [csv({ region }), xlsx({ region })];
  async function importRows({ body }) {
    const rows = [];
    for await (const batch of body)
      rows.push(...batch.map((row) => ({ ...row, price: Number(row.price), amount: Number(row.amount) })));
    const file = await body.rejectedFile();
    return { rows, file: file && Buffer.from(await file.arrayBuffer()).toString('base64'), ...body.summary() };
  }
  const client = await listen(
    express()
      .use(advice())
      .post('/import', route({ body: importOf(Row), formats }, importRows))
      .get(
        '/export',
        route({ query: { rows: String }, returns: [Row], formats }, (req) => JSON.parse(req.query.rows)),
      )
      .use(adviceErrors()),
  );

  async function upload(bytes, type, tag) {
    const { status, data } = await client.post('/import', bytes, { ...type, 'x-region': tag });
    expect([200, 400]).toContain(status);
    return status === 200 ? data : { rows: [], issues: [] };
  }

  const tally = { sent: 0, read: 0, wrong: [], lost: [] };

  /** Imports a file, then its rejected rows with their addresses mended, and holds both against the rows that were meant. */
  async function roundTrip(label, rows, { bytes, type, table = undefined, delimiter = undefined }, tag) {
    const first = await upload(bytes, type, tag);
    const rejected = first.file && Buffer.from(first.file, 'base64');
    const mended =
      rejected &&
      (type === XLSX_TYPE
        ? await edited(rejected, { 'xl/worksheets/sheet1.xml': mend })
        : Buffer.from(mend(rejected.toString())));
    const second = mended ? await upload(mended, type, tag) : { rows: [] };

    for (const [leg, imported] of Object.entries({ first, second }))
      for (const row of imported.rows) {
        const meant = { ...rows[row.id - 1], email: mend(rows[row.id - 1].email) };
        for (const [index, [column, value]] of Object.entries(meant).entries()) {
          const typed = table?.[row.id][index] ?? String(value);
          if (!tag && delimiter === ',' && isPresumed(column, typed, row[column])) continue;
          if (row[column] !== value)
            tally.wrong.push(`${label}, ${leg} leg: ${column} "${typed}" is ${row[column]}, not ${value}`);
        }
      }
    for (const { id } of rows) {
      const paths = first.issues.filter(({ row }) => row === id + 1).map(({ column }) => column);
      if (String(paths) === 'email' && !second.rows.some((row) => row.id === id))
        tally.lost.push(
          `${label}: row ${id} is refused after mending: ${second.issues?.map(({ message }) => message)}`,
        );
    }
    tally.sent += rows.length;
    tally.read += first.rows.length + second.rows.length;
  }
  return { client, roundTrip, tally };
}

async function importRegionalFiles(isRegionGiven) {
  const { roundTrip, tally } = await start();
  for (const seed of seeds(300)) {
    const random = randomFrom(seed);
    const tag = random.pick(TAGS);
    const rows = rowsOf(random, REGIONS[tag][2]);
    const file = fileOf(random, tag, rows, isRegionGiven);
    await roundTrip(`Seed ${seed}, ${tag}, ${file.form}`, rows, file, isRegionGiven ? tag : undefined);
  }
  return tally;
}

test('with its region, a file imports as the rows that were meant, and nearly all of them', async () => {
  const { wrong, lost, read, sent } = await importRegionalFiles(true);
  expect(wrong).toEqual([]);
  expect(lost).toEqual([]);
  expect(read / sent).toBeGreaterThan(0.9);
});

test('without a region, a row imports as it was meant or is refused', async () => {
  const { wrong, lost, read, sent } = await importRegionalFiles(false);
  expect(wrong).toEqual([]);
  expect(lost).toEqual([]);
  expect(read / sent).toBeGreaterThan(0.25);
});

test.each([
  ['csv', CSV_TYPE],
  ['xlsx', XLSX_TYPE],
])('our own %s export imports as the same rows or is refused, under every region', async (format, type) => {
  const { client, roundTrip, tally } = await start();
  for (const seed of seeds(format === 'csv' ? 8 : 2)) {
    const rows = rowsOf(randomFrom(seed), 'Zoë 王');
    const { bytes } = await client.get(`/export?format=${format}&rows=${encodeURIComponent(JSON.stringify(rows))}`);
    for (const tag of [undefined, ...TAGS]) await roundTrip(`Seed ${seed}, ${tag}`, rows, { bytes, type }, tag);
  }
  expect(tally.wrong).toEqual([]);
  expect(tally.lost).toEqual([]);
  expect(tally.read / tally.sent).toBeGreaterThan(0.9);
});
