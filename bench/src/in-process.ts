import assert from 'node:assert/strict';
import { adviceContender } from './contenders/advice';
import { datesIn } from './contenders/dayjs';
import { fastJsonContender, present, zodContender } from './contenders/schemas';
import { transformerContender } from './contenders/transformer';
import { allocated, type Job, printTable, race, toBytes } from './measure';
import { type Contender, MAIN, makeOrders, type Workload } from './workload';

const THOUSAND = { ...MAIN, name: '1,000 orders', count: 1000 };
const TEN_THOUSAND = { ...MAIN, name: '10,000 orders', count: 10_000 };
const WORKLOADS: Workload[] = [
  THOUSAND,
  TEN_THOUSAND,
  { ...MAIN, name: '100, America/New_York', zone: 'America/New_York' },
  { ...MAIN, name: '100, non-ASCII text', isAscii: false },
];

/** The finished document, and the body that a client would post for it. */
export function documentsOf(workload: Workload): { document: unknown[]; body: string } {
  const dates = datesIn(workload.zone);
  const text = JSON.stringify(makeOrders(workload).map((order) => present(order, dates)));
  const body = JSON.stringify(JSON.parse(text), (key, value) => (key.endsWith('Name') ? undefined : value));
  return { document: JSON.parse(text), body: Buffer.from(body).toString() };
}

/** The jobs of a workload, the bare call first and ours second, after checking that all give the same data. */
async function jobsOf(workload: Workload): Promise<Record<'write' | 'read', Job[]>> {
  const orders = makeOrders(workload);
  const { document, body } = documentsOf(workload);
  const contenders: Contender[] = [adviceContender, transformerContender, fastJsonContender, zodContender].map((make) =>
    make(orders, workload),
  );
  const jobs = {
    write: [toBytes(() => JSON.stringify(document))],
    read: [() => JSON.parse(body)] as Job[],
  };
  for (const { name, write, read } of contenders) {
    if (write) {
      assert.deepEqual(JSON.parse(await write()), document, `${name} writes other data`);
      jobs.write.push(toBytes(write));
    }
    if (read) {
      assert.deepEqual(structuredClone(await read(body)), orders, `${name} reads other data`);
      jobs.read.push(() => read(body));
    }
  }
  return jobs;
}

/** A large job meets a full collection only now and then, so its turns must be long enough to hold their share of those. */
const LONG_TURN_MS = 400;

async function printCostPerOrder(): Promise<void> {
  const sizes = [await jobsOf(THOUSAND), await jobsOf(TEN_THOUSAND)];
  const rows: string[][] = [];
  for (const job of ['write', 'read'] as const) {
    const cells = { time: [] as string[], allocated: [] as string[] };
    const growth = ([small, large]: number[]) => ((large as number) / (small as number) / 10).toFixed(2);
    for (const contender of [0, 1]) {
      const [small, large] = sizes.map((jobs) => jobs[job][contender]) as [Job, Job];
      cells.time.push(growth(await race([small, large], 9, LONG_TURN_MS)));
      cells.allocated.push(growth([await allocated(small), await allocated(large)]));
    }
    rows.push([job, ...cells.time, ...cells.allocated]);
  }
  printTable(
    'Cost per order at 10,000 orders ÷ at 1,000',
    ['Job', 'time, bare', 'time, ours', 'allocated, bare', 'allocated, ours'],
    rows,
  );
}

export async function runInProcess(): Promise<void> {
  const rows = { write: [] as string[][], read: [] as string[][] };
  for (const workload of WORKLOADS) {
    const jobs = await jobsOf(workload);
    for (const job of ['write', 'read'] as const) {
      const times = workload.count > 100 ? await race(jobs[job], 7, LONG_TURN_MS) : await race(jobs[job], 41);
      const [bare, ours, ...others] = times as [number, number, ...number[]];
      const lead = others.map((time) => (time / ours).toFixed(1));
      rows[job].push([workload.name, bare.toFixed(1), ours.toFixed(1), (ours / bare).toFixed(2), ...lead]);
    }
  }

  const head = (bare: string, other: string) => [
    'Workload',
    `${bare}, µs`,
    'ours, µs',
    'ours ÷ bare',
    'class-transformer ÷ ours',
    `${other} ÷ ours`,
  ];
  printTable('Write to bytes', head('JSON.stringify', 'fast-json-stringify'), rows.write);
  printTable('Parse, bind and validate', head('JSON.parse', 'Zod compiled'), rows.read);
  await printCostPerOrder();
}
