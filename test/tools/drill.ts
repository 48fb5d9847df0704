import { setTimeout as sleep } from 'node:timers/promises';
import { droppingTransaction, startPostgres } from '../support/postgres';
import { until } from '../support/processes';
import { startRedis } from '../support/redis';
import { NEW_ORDER, startSample } from '../support/sample';

/*
 * Steady load on two instances of the sample while a label is edited and Redis is killed, frozen, filled and restored, and PostgreSQL drops a connection. Each edit
 * numbers the label, so an answer shows which edit it has seen. It is wrong if it lacks one that was acknowledged more
 * than SPREAD_MS before the request began.
 */

const SPREAD_MS = 100;
const PHASE_MS = 4000;
const EDIT_EVERY_MS = 400;
const READERS = 4;

const json = (body) => ({ headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });

async function call(url, method = 'GET', body = undefined) {
  const response = await fetch(url, { method, ...json(body), signal: AbortSignal.timeout(5000) });
  if (!response.ok) throw new Error(`${method} ${url}: ${response.status}`);
  return response.status === 204 ? undefined : response.json();
}

async function drill(redis, databaseUrl, urls) {
  const stats = () => Promise.all(urls.map(async (url) => (await call(`${url}/health`)).dictionary));
  const loads = async () => (await stats()).reduce((sum, { sourceLoads }) => sum + sourceLoads, 0);
  const connected = () => until(async () => (await stats()).every(({ cache }) => cache === 'up'));
  const { data: order } = await call(`${urls[0]}/api/orders`, 'POST', NEW_ORDER);
  const acknowledged = [];

  async function edit() {
    const number = acknowledged.length;
    await call(`${urls[number % 2]}/api/dictionaries/country/DE`, 'PUT', { label: `Edit ${number}` });
    acknowledged.push(performance.now());
  }

  async function read(url, row) {
    const start = performance.now();
    const seen = Number((await call(`${url}/api/orders/${order.id}`)).data.countryName?.slice('Edit '.length) ?? -1);
    const behind = start - (acknowledged[seen + 1] ?? start);
    row['oldest label, ms'] = Math.max(row['oldest label, ms'], Math.round(behind));
    if (behind > SPREAD_MS) row['wrong labels']++;
  }

  /** Load and edits for as long as `lasting` takes. */
  async function phase(lasting) {
    const row = {
      requests: 0,
      failures: 0,
      'wrong labels': 0,
      'oldest label, ms': 0,
      'source loads': 0,
      'longest wait, ms': 0,
    };
    const before = await loads();
    let isOver = false;
    async function repeat(step, pauseMs) {
      while (!isOver) {
        const start = performance.now();
        await step().catch(() => row.failures++);
        row.requests++;
        row['longest wait, ms'] = Math.max(row['longest wait, ms'], Math.round(performance.now() - start));
        await sleep(pauseMs);
      }
    }
    const workers = [
      repeat(edit, EDIT_EVERY_MS),
      ...Array.from({ length: READERS }, (_, index) => repeat(() => read(urls[index % 2], row), 5)),
    ];
    await lasting().finally(() => {
      isOver = true;
    });
    await Promise.all(workers);
    row['source loads'] = (await loads()) - before;
    return row;
  }

  /** Ends the connection of an order that is being saved. That one request must be a 500, and nothing else may fail. */
  async function dropConnection() {
    const status = await droppingTransaction(databaseUrl, () =>
      fetch(`${urls[0]}/api/orders`, { ...json(NEW_ORDER), method: 'POST' }).then((response) => response.status),
    );
    if (status !== 500) throw new Error(`The request whose connection was dropped got ${status}`);
  }

  const limitMemory = (bytes) => redis.call('CONFIG', 'SET', 'maxmemory', bytes);
  const steady = () => sleep(PHASE_MS);
  await connected();
  await edit();
  return {
    healthy: await phase(steady),
    killed: await phase(() => redis.kill().then(steady)),
    restarting: await phase(() => redis.restart().then(connected)),
    'healthy after restart': await phase(steady),
    frozen: await phase(() => steady(redis.freeze())),
    thawing: await phase(() => connected(redis.thaw())),
    'healthy after thaw': await phase(steady),
    'healthy, flushed': await phase(() => redis.call('FLUSHALL').then(steady)),
    full: await phase(() => limitMemory(1).then(steady)),
    emptying: await phase(() => limitMemory(0).then(connected)),
    'healthy, PostgreSQL drops a connection': await phase(() => dropConnection().then(steady)),
  };
}

async function main() {
  const [postgres, redis] = [await startPostgres(), await startRedis()];
  const samples = await Promise.all(
    [1, 2].map(() => startSample({ DATABASE_URL: postgres.url, REDIS_URL: redis.url }, '.', { hasDeadlines: true })),
  );
  try {
    const rows = await drill(
      redis,
      postgres.url,
      samples.map(({ url }) => url),
    );
    console.table(rows);
    const missed = Object.entries(rows).filter(
      ([name, row]) => row.failures > 0 || (/^(?:healthy|full)/.test(name) && row['wrong labels'] > 0),
    );
    console.log(
      missed.length === 0
        ? 'No failed request, and no wrong label while connected.'
        : `Missed in: ${missed.map(([name]) => name)}`,
    );
    process.exitCode = missed.length === 0 ? 0 : 1;
  } finally {
    await Promise.all(samples.map((sample) => sample.stop()));
    await Promise.all([postgres.stop(), redis.stop()]);
  }
}

main();
