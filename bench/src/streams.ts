import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { join } from 'node:path';
import { inProportion, printTable } from './measure';

const HEAP_MB = 96;
const ROUNDS = 3;

async function withServer(execArgv: string[], work: (url: string) => Promise<void>): Promise<void> {
  const child = fork(join(__dirname, 'stream-server.js'), { execArgv });
  try {
    await work(`http://127.0.0.1:${(await once(child, 'message'))[0]}`);
  } finally {
    child.kill();
  }
}

/** Gives the size. It rejects if the response is cut. */
async function drain(url: string): Promise<number> {
  const [response] = await once(get(url, { agent: false }), 'response');
  assert.equal(response.statusCode, 200);
  let size = 0;
  for await (const chunk of response) size += chunk.length;
  return size;
}

async function dataOf(url: string, body?: Buffer): Promise<number> {
  const init = body && { method: 'POST', body, headers: { 'content-type': 'application/octet-stream' } };
  return ((await (await fetch(url, init)).json()) as { data: number }).data;
}

/** The jobs' times in seconds. They take turns, after a round to warm up. */
async function timesOf(...jobs: (() => Promise<unknown>)[]): Promise<number[]> {
  const series = jobs.map((): number[] => []);
  for (let round = -1; round < ROUNDS; round++) {
    for (const [index, job] of jobs.entries()) {
      const start = performance.now();
      await job();
      if (round >= 0) series[index]?.push((performance.now() - start) / 1000);
    }
  }
  return inProportion(series);
}

export async function runStreams(): Promise<void> {
  await withServer([`--max-old-space-size=${HEAP_MB}`], async (url) => {
    const rows: string[][] = [];
    for (const format of ['json', 'ndjson', 'csv', 'xlsx']) {
      await drain(`${url}/ours?format=${format}&count=1`);
      await dataOf(`${url}/held`);
      const start = performance.now();
      const size = await drain(`${url}/ours?format=${format}&count=1000000`);
      rows.push([
        format,
        ((performance.now() - start) / 1000).toFixed(1),
        (size / 1e6).toFixed(0),
        (await dataOf(`${url}/held`)).toFixed(0),
      ]);
    }
    printTable(
      `1,000,000 rows under a heap of ${HEAP_MB} MB`,
      ['Format', 'Seconds', 'MB', 'Longest hold of the event loop, ms'],
      rows,
    );
  });

  await withServer([], async (url) => {
    const rows: string[][] = [];
    const add = (name: string, [ours, other]: number[], scale = 1) =>
      rows.push([name, ((ours as number) / (other as number) / scale).toFixed(2)]);
    const exporting = (path: string) => () => drain(url + path);
    add(
      'Stream 500,000 rows as JSON ÷ finished rows by hand',
      await timesOf(exporting('/ours?count=500000'), exporting('/by-hand?count=500000')),
    );
    add(
      "Export 100,000 rows as xlsx ÷ exceljs's streaming writer",
      await timesOf(exporting('/ours?count=100000&format=xlsx'), exporting('/exceljs?count=100000')),
    );
    for (const format of ['csv', 'xlsx']) {
      const importing = async (path: string, count: number) => {
        const file = Buffer.from(await (await fetch(`${url}/ours?format=${format}&count=${count}`)).arrayBuffer());
        return async () => assert.equal(await dataOf(url + path, file), count);
      };
      const [ours, parser, small] = (await timesOf(
        await importing('/ours', 100_000),
        await importing(`/parser/${format}`, 100_000),
        await importing('/ours', 10_000),
      )) as [number, number, number];
      add(`Import 100,000 rows of ${format} ÷ its parser alone`, [ours, parser]);
      add(`Import 100,000 rows of ${format} ÷ 10,000, per row`, [ours, small], 10);
    }
    printTable("Our time ÷ the other's", ['Job', 'Ratio'], rows);
  });
}
