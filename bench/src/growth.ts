import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express from 'express';
import { advice, adviceErrors, route } from '../../dist';
import { Order } from './contenders/advice';
import { documentsOf } from './in-process';
import { allocated, printTable, race } from './measure';
import { MAIN } from './workload';

const JSON_TYPE = 'application/json';
const orders = (size: number) => documentsOf({ ...MAIN, count: 300 * size }).body;

/** Each makes a body of about 100 kB at size 1. */
const BODIES: [name: string, type: string, status: number, make: (size: number) => string | Buffer][] = [
  ['orders', JSON_TYPE, 200, orders],
  ['orders with unquoted ids', JSON_TYPE, 200, (size) => orders(size).replace(/"(\d{19})"/g, '$1')],
  ['orders in UTF-16', JSON_TYPE, 200, (size) => Buffer.from(orders(size / 2), 'utf16le')],
  ['orders, cut off at the end', JSON_TYPE, 400, (size) => orders(size).slice(0, -1)],
  [
    'a percent-encoded form',
    'application/x-www-form-urlencoded',
    200,
    (size) =>
      Array(100 * size)
        .fill(`notes[]=${'%E4%B8%AD'.repeat(110)}`)
        .join('&'),
  ],
];

/** Whether time and memory grow in step with a body's size, through HTTP. */
export async function runGrowth(): Promise<void> {
  const app = express().use(advice({ timeZone: MAIN.zone }));
  app.post(
    `/${JSON_TYPE}`,
    route({ body: [Order] }, () => true),
  );
  app.post(
    '/application/x-www-form-urlencoded',
    route({ body: { notes: [String] } }, () => true),
  );
  const server = app.use(adviceErrors()).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const rows: string[][] = [];
  for (const [name, type, status, make] of BODIES) {
    const bodies = [Buffer.from(make(1)), Buffer.from(make(10))];
    const jobs = bodies.map((body) => async () => {
      const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/${type}`;
      const response = await fetch(url, { method: 'POST', headers: { 'content-type': type }, body });
      assert.equal(response.status, status, await response.text());
    });
    const times = await race(jobs, 11);
    const bytes: number[] = [];
    for (const job of jobs) bytes.push(await allocated(job));
    const growth = ([small, large]: number[]) => ((large as number) / (small as number)).toFixed(1);
    rows.push([name, growth(bodies.map((body) => body.length)), growth(times), growth(bytes)]);
  }
  server.close();
  printTable('A body of about 1 MB ÷ one of about 100 kB', ['Body', 'size', 'time', 'allocated'], rows);
}
