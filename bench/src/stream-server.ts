import type { AddressInfo } from 'node:net';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import ExcelJS from 'exceljs';
import express from 'express';
import {
  AsBoolean,
  AsDate,
  AsDecimal,
  AsEnum,
  AsLong,
  AsString,
  advice,
  adviceErrors,
  Dict,
  ndjson,
  route,
} from '../../dist';
import { csv, xlsx } from '../../dist/sheets';
import { dictionary } from './contenders/advice';
import { presentOrder } from './contenders/by-hand';
import { DATE_FORMAT, MAIN, makeOrders, Status } from './workload';

// It runs in a process of its own, and tells its parent its port.

class Line {
  @AsLong() id!: bigint;
  @AsEnum(Status) @Dict('status') status!: Status;
  @AsDate({ format: DATE_FORMAT }) createdAt!: Date;
  @AsDecimal({ scale: 2 }) total!: string;
  @AsBoolean() paid!: boolean;
  @AsString() note!: string;
  @AsString() @Dict('country') country!: string;
}

const orders = makeOrders({ ...MAIN, count: 1000 });
const lines = orders.map(({ id, status, createdAt, total, paid, note, customer }) => ({
  id,
  status,
  createdAt,
  total,
  paid,
  note,
  country: customer.country,
}));
const finished = JSON.parse(
  JSON.stringify(
    orders
      .map(presentOrder)
      .map(({ customer: { country, countryName }, items: _, ...row }) => ({ ...row, country, countryName })),
  ),
);

async function* cursor<Row>(rows: readonly Row[], count: number): AsyncGenerator<Row> {
  for (let index = 0; index < count; index++) yield rows[index % rows.length] as Row;
}

/** In batches, as a careful user would have it. */
async function* jsonByHand(count: number): AsyncGenerator<string> {
  let batch: unknown[] = [];
  let before = '{"success":true,"code":200,"message":"OK","data":[';
  for await (const row of cursor(finished, count)) {
    if (batch.push(row) < 500) continue;
    yield before + JSON.stringify(batch).slice(1, -1);
    [batch, before] = [[], ','];
  }
  yield ']}';
}

const delay = monitorEventLoopDelay({ resolution: 1 });
const formats = [ndjson(), csv(), xlsx()];
const query = { count: Number };
const app = express().use(advice({ dictionary, timeZone: MAIN.zone }));
delay.enable();

app.get(
  '/ours',
  route({ query, returns: [Line], formats }, (req) => cursor(lines, req.query.count)),
);
app.get('/by-hand', (req, res) => pipeline(Readable.from(jsonByHand(Number(req.query.count))), res));
app.get('/exceljs', async (req, res) => {
  const book = new ExcelJS.stream.xlsx.WorkbookWriter({ stream: res, useStyles: true });
  const sheet = book.addWorksheet('Sheet1', { views: [{ state: 'frozen', ySplit: 1 }] });
  const numberFormats = {
    id: '@',
    status: '@',
    createdAt: 'yyyy-mm-dd hh:mm:ss',
    total: '0.00',
    paid: 'General',
    note: '@',
    country: '@',
  };
  sheet.columns = Object.entries(numberFormats).map(([header, numFmt]) => ({ header, width: 20, style: { numFmt } }));
  const cells = lines.map(({ createdAt }, index) => {
    const { id, statusName, total, paid, note, countryName } = finished[index];
    return [id, statusName, createdAt, Number(total), paid, note, countryName];
  });
  for await (const row of cursor(cells, Number(req.query.count))) sheet.addRow(row).commit();
  await book.commit();
});
app.get('/held', (_req, res) => {
  res.json(delay.max / 1e6);
  delay.reset();
});

const server = app
  .use(adviceErrors())
  .listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));
process.on('disconnect', () => process.exit());
