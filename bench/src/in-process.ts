import assert from 'node:assert/strict';
import { adviceContender, useOtherClasses } from './contenders/advice';
import { datesIn } from './contenders/dayjs';
import { fastJsonContender, present, zodContender } from './contenders/schemas';
import { transformerContender } from './contenders/transformer';
import { allocated, type Job, printTable, race } from './measure';
import { type Contender, MAIN, makeOrders, type Workload } from './workload';

const THOUSAND = { ...MAIN, name: '1,000 orders', count: 1000 };
const TEN_THOUSAND = { ...MAIN, name: '10,000 orders', count: 10_000 };
const CROWDED = { ...MAIN, name: '100, with 50 other classes in use' };
const WORKLOADS: Workload[] = [
  MAIN,
  { ...MAIN, name: '1 order', count: 1 },
  THOUSAND,
  TEN_THOUSAND,
  { ...MAIN, name: '100, America/New_York', zone: 'America/New_York' },
  { ...MAIN, name: '100, non-ASCII text', isAscii: false },
  { ...MAIN, name: '100 plain rows with a type', asRows: true },
  // Last, because it cannot be undone.
  CROWDED,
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
    write: [() => Buffer.from(JSON.stringify(document))] as Job[],
    read: [() => JSON.parse(body)] as Job[],
  };
  for (const { name, write, read } of contenders) {
    if (write) {
      assert.deepEqual(JSON.parse(await write()), document, `${name} writes other data`);
      jobs.write.push(() => {
        const text = write();
        return typeof text === 'string' ? Buffer.from(text) : text.then(Buffer.from);
      });
    }
    if (read) {
      assert.deepEqual(structuredClone(await read(body)), orders, `${name} reads other data`);
      jobs.read.push(() => read(body));
    }
  }
  return jobs;
}

export async function runInProcess(only?: RegExp): Promise<void> {
  const rows = { write: [] as string[][], read: [] as string[][] };
  const perOrder = new Map<string, number[]>();
  for (const workload of WORKLOADS.filter(({ name }) => only?.test(name) ?? true)) {
    if (workload === CROWDED) await useOtherClasses(50);
    const jobs = await jobsOf(workload);
    for (const job of ['write', 'read'] as const) {
      const [bare, ours, ...others] = (await race(jobs[job], workload.count > 1000 ? 15 : 41)) as [
        number,
        number,
        ...number[],
      ];
      rows[job].push([
        workload.name,
        bare.toFixed(1),
        ours.toFixed(1),
        (ours / bare).toFixed(2),
        ...others.map((time) => (time / ours).toFixed(1)),
      ]);
      if (workload !== THOUSAND && workload !== TEN_THOUSAND) continue;
      const bytes = [await allocated(jobs[job][0] as Job), await allocated(jobs[job][1] as Job)];
      perOrder.set(
        job + workload.count,
        [bare, ours, ...bytes].map((amount) => amount / workload.count),
      );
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
  printTable('Parse, bind and validate', head('JSON.parse', 'Zod'), rows.read);
  if (perOrder.size < 4) return;
  const growth = (job: string) =>
    (perOrder.get(`${job}10000`) as number[]).map((large, index) =>
      (large / (perOrder.get(`${job}1000`)?.[index] as number)).toFixed(2),
    );
  printTable(
    'Cost per order at 10,000 orders ÷ at 1,000',
    ['Job', 'time, bare', 'time, ours', 'allocated, bare', 'allocated, ours'],
    ['write', 'read'].map((job) => [job, ...growth(job)]),
  );
}
