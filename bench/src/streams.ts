import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { inProportion, printTable } from './measure';
import { withServer } from './server-process';

const HEAP_MB = 96;
const ROUNDS = 3;

/** Gives the size. It rejects if the response is cut. */
async function drain(url: string): Promise<number> {
  const [response] = await once(get(url, { agent: false }), 'response');
  assert.equal(response.statusCode, 200);
  let size = 0;
  for await (const chunk of response) size += chunk.length;
  return size;
}

async function dataOf(url: string): Promise<number> {
  return ((await (await fetch(url)).json()) as { data: number }).data;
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
  await withServer('stream-server', [`--max-old-space-size=${HEAP_MB}`], async (url) => {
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

  await withServer('stream-server', [], async (url) => {
    const rows: string[][] = [];
    const add = (name: string, [ours, other]: number[]) =>
      rows.push([name, ((ours as number) / (other as number)).toFixed(2)]);
    const exporting = (path: string) => () => drain(url + path);
    add(
      'Stream 500,000 rows as JSON ÷ finished rows by hand',
      await timesOf(exporting('/ours?count=500000'), exporting('/by-hand?count=500000')),
    );
    add(
      "Export 100,000 rows as xlsx ÷ exceljs's streaming writer",
      await timesOf(exporting('/ours?count=100000&format=xlsx'), exporting('/exceljs?count=100000')),
    );
    printTable("Our time ÷ the other's", ['Job', 'Ratio'], rows);
  });
}
