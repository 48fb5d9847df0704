import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import autocannon from 'autocannon';
import { makeAccounts } from './accounts';
import { documentsOf } from './in-process';
import { type Figures, inProportion } from './measure';
import { makeNestOrders } from './nest-orders';
import { MAIN } from './workload';

const ROUNDS = 5;
const WARM_UP_REQUESTS = 4000;

interface Load {
  readonly name: string;
  readonly path: string;
  /** If the baseline's is another. */
  readonly baselinePath?: string;
  readonly body?: string;
  /** The requests in each round. */
  readonly count?: number;
}

/** Our rate of requests, as a share of bare Express's. */
export function measureOverHttp(): Promise<Figures> {
  return compareRates('servers.js', 'bare', [
    { name: 'GET 100 orders', path: '/orders' },
    { name: 'POST 100 orders', path: '/orders', body: documentsOf(MAIN).body },
    { name: 'GET 100 accounts', path: '/accounts' },
    { name: 'POST 100 accounts', path: '/accounts', body: JSON.stringify(makeAccounts(100)) },
    { name: 'GET, small, no DTO', path: '/small' },
  ]);
}

/** The rate of a NestJS app with the module, as a multiple of its rate with NestJS's own pipe and serializer. */
export function measureNest(): Promise<Figures> {
  const orders = makeNestOrders();
  return compareRates('nest-server.js', 'stock', [
    { name: 'GET 100 orders', path: '/orders', count: 300 },
    { name: 'POST 100 orders', path: '/orders', body: `{"orders":${documentsOf(MAIN).body}}`, count: 300 },
    { name: 'GET 100 plain orders', path: '/plain', count: 300 },
    { name: 'POST 100 plain orders', path: '/plain', body: JSON.stringify({ orders }), count: 300 },
    { name: 'GET 100 plain orders ÷ no serializer', path: '/plain', baselinePath: '/finished' },
    { name: 'GET one small object', path: '/item', count: 2000 },
    { name: 'POST one small object', path: '/item', body: JSON.stringify(orders[0]?.items[0]), count: 2000 },
  ]);
}

async function compareRates(server: string, baseline: string, requests: readonly Load[]): Promise<Figures> {
  const children = [baseline, 'advice'].map((name) => fork(join(__dirname, server), [name]));
  try {
    const ports = await Promise.all(children.map(async (child) => (await once(child, 'message'))[0] as number));
    const figures: Figures = {};
    for (const { name, path, baselinePath = path, body, count = 1000 } of requests) {
      const init = body ? { method: 'POST' as const, body, headers: { 'content-type': 'application/json' } } : {};
      const urls = [baselinePath, path].map((each, index) => `http://127.0.0.1:${ports[index]}${each}`);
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
            amount: round < 0 ? WARM_UP_REQUESTS : count,
            sampleInt: 5,
          });
          assert.equal(result.errors + result.non2xx, 0);
          if (round >= 0) rates[index]?.push(count / (performance.now() - start));
        }
      }
      const [theirs, ours] = inProportion(rates) as [number, number];
      figures[name] = ours / theirs;
    }
    return figures;
  } finally {
    for (const child of children) child.kill();
  }
}
