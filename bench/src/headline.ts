import assert from 'node:assert/strict';
import { createMapper } from '../../dist';
import { Account, makeAccounts } from './accounts';
import { adviceContender, useOtherClasses } from './contenders/advice';
import { presentAccount, presentOrder, readAccounts, readOrders } from './contenders/by-hand';
import { fastJsonContender, zodContender } from './contenders/schemas';
import { transformerContender } from './contenders/transformer';
import { documentsOf } from './in-process';
import { type Figures, type Job, race, toBytes } from './measure';
import { MAIN, makeOrders } from './workload';

type Write = () => string | Promise<string>;
type Read = (text: string) => unknown;

const ROUNDS = 21;
const TURN_MS = 15;

/** Races jobs that give the same data. Ours is the first; the result is its time, divided by each of the others'. */
async function compare(name: string, jobs: Record<string, Job>, figures: Figures): Promise<void> {
  const [ours, ...others] = (await race(Object.values(jobs), ROUNDS, TURN_MS)) as [number, ...number[]];
  Object.keys(jobs)
    .slice(1)
    .forEach((other, index) => {
      figures[`${name} ÷ ${other}`] = ours / (others[index] as number);
    });
}

async function writing(document: unknown, writes: Record<string, Write | undefined>): Promise<Record<string, Job>> {
  const all = { ...writes, 'JSON.stringify': () => JSON.stringify(document) } as Record<string, Write>;
  for (const [name, write] of Object.entries(all))
    assert.deepEqual(JSON.parse(await write()), document, `${name} writes other data`);
  return Object.fromEntries(Object.entries(all).map(([name, write]) => [name, toBytes(write)]));
}

async function reading(
  body: string,
  data: unknown,
  reads: Record<string, Read | undefined>,
): Promise<Record<string, Job>> {
  for (const [name, read] of Object.entries(reads))
    assert.deepEqual(structuredClone(await read?.(body)), data, `${name} reads other data`);
  const all = Object.entries({ ...reads, 'JSON.parse': JSON.parse } as Record<string, Read>);
  return Object.fromEntries(all.map(([name, read]) => [name, () => read(body)]));
}

export async function measureInProcess(): Promise<Figures> {
  const figures: Figures = {};
  await useOtherClasses(50);

  const orders = makeOrders(MAIN);
  const { document, body } = documentsOf(MAIN);
  const ours = adviceContender(orders, MAIN);
  const theirs = transformerContender(orders, MAIN);
  const byHand = () => JSON.stringify(orders.map(presentOrder));
  const asRows = adviceContender(orders, { ...MAIN, asRows: true }).write;
  await compare(
    'Write 100 orders',
    await writing(document, { ours: ours.write, 'by hand': byHand, 'class-transformer': theirs.write }),
    figures,
  );
  await compare('Write 100 order rows', await writing(document, { ours: asRows, 'by hand': byHand }), figures);
  await compare(
    'Read 100 orders',
    await reading(body, orders, {
      ours: ours.read,
      'by hand': readOrders,
      'Zod compiled': zodContender(orders, MAIN).read,
      'class-transformer': theirs.read,
    }),
    figures,
  );

  const mapper = createMapper();
  const rows = makeAccounts(100);
  const accounts = rows.map((row) => Object.assign(new Account(), row));
  const text = Buffer.from(JSON.stringify(rows)).toString();
  const accountsByHand = () => JSON.stringify(rows.map(presentAccount));
  await compare(
    'Write 100 accounts',
    await writing(JSON.parse(text), { ours: () => mapper.stringify(accounts), 'by hand': accountsByHand }),
    figures,
  );
  await compare(
    'Write 100 account rows',
    await writing(JSON.parse(text), {
      ours: () => mapper.stringify(rows, { type: [Account] }),
      'by hand': accountsByHand,
    }),
    figures,
  );
  await compare(
    'Read 100 accounts',
    await reading(text, rows, { ours: (json) => mapper.parse(json, [Account]), 'by hand': readAccounts }),
    figures,
  );

  const single = { ...MAIN, count: 1 };
  const [order, small] = [makeOrders(single), documentsOf(single)];
  const one = adviceContender(order, single);
  await compare(
    'Write 1 order',
    await writing(small.document, { ours: one.write, 'fast-json-stringify': fastJsonContender(order, single).write }),
    figures,
  );
  await compare(
    'Read 1 order',
    await reading(small.body, order, { ours: one.read, 'Zod compiled': zodContender(order, single).read }),
    figures,
  );
  return figures;
}
