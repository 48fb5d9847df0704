import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import autocannon from 'autocannon';
import { documentsOf } from './in-process';
import { inProportion, printTable } from './measure';
import { MAIN } from './workload';

const ROUNDS = 11;
const SECONDS = 1;

export async function runOverHttp(): Promise<void> {
  const children = ['bare', 'advice', 'nest'].map((name) => fork(join(__dirname, 'servers.js'), [name]));
  try {
    const ports = await Promise.all(children.map(async (child) => (await once(child, 'message'))[0] as number));
    const requests = [
      { name: 'GET 100 orders', path: '/orders', ports },
      { name: 'POST 100 orders', path: '/orders', ports, body: documentsOf(MAIN).body },
      { name: 'GET, small, no DTO', path: '/small', ports: ports.slice(0, 2) },
      {
        name: 'POST, small, no DTO',
        path: '/small',
        ports: ports.slice(0, 2),
        body: '{"id":7,"name":"Desk lamp","tags":["a","b"]}',
      },
    ];
    const rows: string[][] = [];
    for (const { name, path, ports: served, body } of requests) {
      const init = body ? { method: 'POST' as const, body, headers: { 'content-type': 'application/json' } } : {};
      const urls = served.map((port) => `http://127.0.0.1:${port}${path}`);
      const answers = await Promise.all(urls.map(async (url) => (await fetch(url, init)).json()));
      for (const answer of answers) assert.deepEqual(answer, answers[0], `${name}: the servers answer differently`);

      const rates = urls.map((): number[] => []);
      // The first two rounds only warm up.
      for (let round = -2; round < ROUNDS; round++) {
        for (const [index, url] of urls.entries()) {
          const result = await autocannon({ url, ...init, connections: 10, duration: SECONDS });
          assert.equal(result.errors + result.non2xx, 0);
          if (round >= 0) rates[index]?.push(result.requests.total / result.duration);
        }
      }
      const [bare, ours, nest] = inProportion(rates) as [number, number, number?];
      const share = (rate: number) => `${rate.toFixed(0)} (${((100 * rate) / bare).toFixed(0)}%)`;
      rows.push([name, bare.toFixed(0), share(ours), nest ? share(nest) : '']);
    }
    printTable('Requests a second over HTTP', ['Request', 'bare Express', 'ours', 'NestJS'], rows);
  } finally {
    for (const child of children) child.kill();
  }
}
