import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import autocannon from 'autocannon';
import { makeAccounts } from './accounts';
import { documentsOf } from './in-process';
import { type Figures, inProportion } from './measure';
import { MAIN } from './workload';

const ROUNDS = 5;
const WARM_UP_REQUESTS = 4000;
const REQUESTS = 1000;

/** Our rate of requests, as a share of bare Express's. */
export async function measureOverHttp(): Promise<Figures> {
  const children = ['bare', 'advice'].map((name) => fork(join(__dirname, 'servers.js'), [name]));
  try {
    const ports = await Promise.all(children.map(async (child) => (await once(child, 'message'))[0] as number));
    const requests = [
      { name: 'GET 100 orders', path: '/orders' },
      { name: 'POST 100 orders', path: '/orders', body: documentsOf(MAIN).body },
      { name: 'GET 100 accounts', path: '/accounts' },
      { name: 'POST 100 accounts', path: '/accounts', body: JSON.stringify(makeAccounts(100)) },
      { name: 'GET, small, no DTO', path: '/small' },
    ];
    const figures: Figures = {};
    for (const { name, path, body } of requests) {
      const init = body ? { method: 'POST' as const, body, headers: { 'content-type': 'application/json' } } : {};
      const urls = ports.map((port) => `http://127.0.0.1:${port}${path}`);
      const answers = await Promise.all(urls.map(async (url) => (await fetch(url, init)).json()));
      assert.deepEqual(answers[1], answers[0], `${name}: the servers answer differently`);

      const rates = urls.map((): number[] => []);
      for (let round = -1; round < ROUNDS; round++) {
        for (const [index, url] of urls.entries()) {
          const start = performance.now();
          const result = await autocannon({
            url,
            ...init,
            connections: 10,
            amount: round < 0 ? WARM_UP_REQUESTS : REQUESTS,
            sampleInt: 5,
          });
          assert.equal(result.errors + result.non2xx, 0);
          if (round >= 0) rates[index]?.push(REQUESTS / (performance.now() - start));
        }
      }
      const [bare, ours] = inProportion(rates) as [number, number];
      figures[name] = ours / bare;
    }
    return figures;
  } finally {
    for (const child of children) child.kill();
  }
}
