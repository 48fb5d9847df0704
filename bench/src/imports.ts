import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { csvOf, germanCsvOf, ndjsonOf, type Upload, workbookOf } from './import-files';
import { checksumOf, type Line, lineAt } from './import-workload';
import { median, printTable } from './measure';
import { withServer } from './server-process';

const ROWS = Number(process.env.ROWS ?? 199_000);
const SMALL_HEAP_MB = 128;
const LARGE_HEAP_MB = 512;

interface Counts {
  accepted: number;
  rejected: number;
  checksum: number;
}

/** A file, and what the server must say of it. */
interface Sample extends Upload {
  readonly expected: Counts;
}

interface Strain {
  stallMs: number;
  rssMb: number;
  cpuSeconds: number;
}

type Writer = (lines: readonly Line[]) => Upload | Promise<Upload>;

async function sampleOf(write: Writer, count: number, areBad = false): Promise<Sample> {
  const lines = Array.from({ length: count }, (_, index) => lineAt(index));
  if (areBad) for (const line of lines) line.email = line.email.replace('@', '.');
  const expected = areBad
    ? { accepted: 0, rejected: count, checksum: 0 }
    : { accepted: count, rejected: 0, checksum: lines.reduce((sum, line) => sum + checksumOf(line), 0) };
  return { ...(await write(lines)), expected };
}

/** Unlike fetch, it waits for as long as the server takes, and never meets a kept connection that has just been closed. */
async function ask(url: string, upload?: Upload): Promise<Buffer> {
  const options = upload && { method: 'POST', headers: { 'content-type': upload.type } };
  const [response] = await once(request(url, { ...options, agent: false }).end(upload?.bytes), 'response');
  const bytes = Buffer.concat(await response.toArray());
  if (response.statusCode !== 200) assert.fail(`${response.statusCode} ${bytes.subarray(0, 1000)}`);
  return bytes;
}

const dataOf = async (url: string, upload?: Upload) => JSON.parse(String(await ask(url, upload))).data;

/** Gives the seconds that an upload took. A refusal, or a wrong count or value, throws. */
async function send(url: string, sample: Sample): Promise<number> {
  const start = performance.now();
  assert.deepEqual(await dataOf(url, sample), sample.expected);
  return (performance.now() - start) / 1000;
}

/** What some work costs the server. Meanwhile another client asks for nothing, 20 times a second. */
async function strainOf(url: string, work: () => Promise<unknown>) {
  const before: Strain = await dataOf(`${url}/strain`);
  let [isDone, slowestMs] = [false, 0];
  async function ping(): Promise<void> {
    while (!isDone) {
      const start = performance.now();
      await ask(`${url}/ping`);
      slowestMs = Math.max(slowestMs, performance.now() - start);
      await sleep(50);
    }
  }
  async function timed(): Promise<number> {
    const start = performance.now();
    await work().finally(() => (isDone = true));
    return (performance.now() - start) / 1000;
  }
  const [seconds] = await Promise.all([timed(), ping()]);
  const after: Strain = await dataOf(`${url}/strain`);
  return { ...after, seconds, slowestMs, cpuSeconds: after.cpuSeconds - before.cpuSeconds };
}

type Cost = Awaited<ReturnType<typeof strainOf>>;

/** Each job has a new process, so that its peak of memory is its own. */
function underHeap<T>(megabytes: number, work: (url: string) => Promise<T>): Promise<T> {
  return withServer('import-server', [`--max-old-space-size=${megabytes}`], work);
}

/** One file, after a tenth of it has warmed the server up. The tenth is timed before and after, as the machine's speed drifts. */
function importing(whole: Sample, tenth: Sample) {
  return underHeap(SMALL_HEAP_MB, async (url) => {
    await send(`${url}/import`, tenth);
    const timeTenth = async () => (await strainOf(url, () => send(`${url}/import`, tenth))).seconds;
    const tenths = [await timeTenth()];
    const cost = await strainOf(url, () => send(`${url}/import`, whole));
    tenths.push(await timeTenth(), await timeTenth());
    return { ...cost, growth: cost.seconds / whole.expected.accepted / (median(tenths) / tenth.expected.accepted) };
  });
}

/** The file of rejected rows is uploaded again, untimed, to see that it has them all. */
function rejecting(sample: Sample): Promise<Cost> {
  return underHeap(SMALL_HEAP_MB, async (url) => {
    const cost = await strainOf(url, () => send(`${url}/import`, sample));
    await send(`${url}/again`, { ...sample, bytes: await ask(`${url}/rejected`) });
    return cost;
  });
}

function fourAtOnce(sample: Sample): Promise<Cost> {
  return underHeap(LARGE_HEAP_MB, (url) =>
    strainOf(url, () => Promise.all(Array.from({ length: 4 }, () => send(`${url}/all`, sample)))),
  );
}

export async function runImports(): Promise<void> {
  const head = ['Job', 'File, MiB', 'Seconds', 'CPU seconds', 'Longest stall, ms', 'Slowest ping, ms', 'Peak RSS, MiB'];
  printTable(`${ROWS.toLocaleString('en')} rows of 20 cells`, head, []);
  // A row is printed when it is known, so that a server that dies does not take the earlier figures with it.
  function print(job: string, { bytes }: Sample, { seconds, cpuSeconds, stallMs, slowestMs, rssMb }: Cost): void {
    const tenths = [bytes.length / 2 ** 20, seconds, cpuSeconds].map((value) => value.toFixed(1));
    console.log(`| ${[job, ...tenths, ...[stallMs, slowestMs, rssMb].map(Math.round)].join(' | ')} |`);
  }

  const ratios: string[][] = [];
  const writers = { xlsx: workbookOf, CSV: csvOf, 'German CSV, surveyed': germanCsvOf, NDJSON: ndjsonOf };
  for (const [name, write] of Object.entries(writers)) {
    const [whole, tenth] = [await sampleOf(write, ROWS), await sampleOf(write, Math.ceil(ROWS / 10))];
    const ours = await importing(whole, tenth);
    print(`importOf, ${SMALL_HEAP_MB} MB heap: ${name}`, whole, ours);
    ratios.push([`${name} ÷ a tenth of it, per row`, ours.growth.toFixed(2), '1.3']);
    if (write === workbookOf) {
      const theirs = await underHeap(LARGE_HEAP_MB, async (url) => {
        await send(`${url}/exceljs`, tenth);
        return strainOf(url, () => send(`${url}/exceljs`, whole));
      });
      print(`exceljs's streaming reader, ${LARGE_HEAP_MB} MB heap`, whole, theirs);
      ratios.push([
        'xlsx, bound and validated ÷ exceljs, only read',
        (ours.seconds / theirs.seconds).toFixed(2),
        '0.6',
      ]);
    }
    if (write !== workbookOf && write !== csvOf) continue;
    const bad = await sampleOf(write, ROWS, true);
    print(`Every row rejected, ${SMALL_HEAP_MB} MB heap: ${name}`, bad, await rejecting(bad));
    print(`Four at once as [Row], ${LARGE_HEAP_MB} MB heap: ${name}`, whole, await fourAtOnce(whole));
  }
  printTable("Our time ÷ the other's", ['Job', 'Ratio', 'Target'], ratios);
}
