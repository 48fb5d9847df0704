import type { AddressInfo } from 'node:net';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { IsEmail, IsIn, IsNotEmpty, IsOptional, Length, Matches, Max, MaxLength, Min } from 'class-validator';
import express from 'express';
import {
  AsBoolean,
  AsDecimal,
  AsEnum,
  AsInt,
  AsLocalDate,
  AsLong,
  AsNumber,
  AsString,
  advice,
  adviceErrors,
  createDictionary,
  Dict,
  type Format,
  ndjson,
  route,
} from '../../dist';
import { csv, importOf, xlsx } from '../../dist/sheets';
import { Channel, COUNTRIES, checksumOf } from './import-workload';

// It runs in a process of its own, and tells its parent its port.

class NewLine {
  @AsLong() id!: bigint;
  @AsString() @Matches(/^A\d+$/) orderNo!: string;
  @AsString({ trim: true }) @IsNotEmpty() @MaxLength(80) customer!: string;
  @IsEmail() email!: string;
  @AsString() @Dict('country') country!: string;
  @AsString() @MaxLength(40) city!: string;
  @AsString() @Length(5, 5) postcode!: string;
  @AsString() @IsNotEmpty() sku!: string;
  @AsInt() @Min(1) quantity!: number;
  @AsDecimal({ scale: 2, min: 0 }) price!: string;
  @AsNumber() @Min(0) @Max(1) discount!: number;
  @AsDecimal({ scale: 2 }) total!: string;
  @AsNumber() @Min(0) weight!: number;
  @IsIn(['EUR', 'USD']) currency!: string;
  @AsEnum(Channel) channel!: Channel;
  @AsLocalDate() orderedOn!: string;
  @AsLocalDate() dueOn!: string;
  @AsBoolean() paid!: boolean;
  @AsInt() warehouse!: number;
  @AsString() @IsOptional() @MaxLength(200) note?: string;
}

const sumOf = (rows: readonly NewLine[]) => rows.reduce((sum, row) => sum + checksumOf(row), 0);

const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
// Sampled, since on Linux the system's own peak starts at the size of the parent, which holds all the files.
let peakRss = 0;
setInterval(() => {
  peakRss = Math.max(peakRss, process.memoryUsage.rss());
}, 20);

const formats = [xlsx(), csv(), ndjson({ maxBytes: 128 * 1024 * 1024 })];
const app = express().use(advice({ dictionary: createDictionary({ source: () => COUNTRIES }) }));
let rejectedFile: File | undefined;

function importing(formats: Format[]) {
  return route({ body: importOf(NewLine), formats }, async ({ body }) => {
    let checksum = 0;
    for await (const rows of body) checksum += sumOf(rows);
    rejectedFile = await body.rejectedFile();
    const { accepted, rejected } = body.summary();
    return { accepted, rejected, checksum };
  });
}

app.post('/import', importing(formats));
// With its reasons and its inline strings, a workbook of this many rejected rows is past the default limit.
app.post('/again', importing([xlsx({ maxUnpackedBytes: 512 * 1024 * 1024 }), csv()]));
app.post(
  '/all',
  route({ body: [NewLine], formats }, async (req) => {
    await sleep(2000);
    return { accepted: req.body.length, rejected: 0, checksum: sumOf(req.body) };
  }),
);
app.post('/exceljs', async (req, res) => {
  // Loaded here, it is no part of the memory of our own runs.
  const { stream } = (await import('exceljs')).default;
  // Without the styles it cannot tell a date from a number.
  const book = new stream.xlsx.WorkbookReader(req, { sharedStrings: 'cache', styles: 'cache' });
  let [accepted, checksum] = [0, 0];
  for await (const sheet of book)
    for await (const row of sheet) {
      if (row.number === 1) continue;
      const [total, weight, orderedOn] = [12, 13, 16].map((column) => row.getCell(column).value);
      checksum += checksumOf({ total, weight, orderedOn } as Parameters<typeof checksumOf>[0]);
      accepted++;
    }
  res.json({ accepted, rejected: 0, checksum });
});
app.get('/rejected', async (_req, res) => res.end(Buffer.from(await (rejectedFile as File).arrayBuffer())));
app.get('/ping', (_req, res) => res.end());
app.get('/strain', (_req, res) => {
  const { user, system } = process.cpuUsage();
  res.json({ stallMs: delay.max / 1e6, rssMb: peakRss / 2 ** 20, cpuSeconds: (user + system) / 1e6 });
  delay.reset();
});

const server = app
  .use(adviceErrors())
  .listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));
process.on('disconnect', () => process.exit());
