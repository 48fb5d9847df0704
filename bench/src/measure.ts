import { GCProfiler } from 'node:v8';

export type Job = () => unknown;

/** Ratios by name. */
export type Figures = Record<string, number>;

let bytes = Buffer.alloc(0);

/** One buffer serves every call. New ones make glibc grow and trim its heap in some runs, which doubles any job's time. */
function encode(text: string): number {
  if (bytes.length < 3 * text.length) bytes = Buffer.alloc(3 * text.length);
  return bytes.write(text);
}

/** A server's text ends as bytes, and only then is a string that was joined from parts paid for. */
export function toBytes(write: () => string | Promise<string>): Job {
  return () => {
    const text = write();
    return typeof text === 'string' ? encode(text) : text.then(encode);
  };
}

const WARM_UP_MS = 300;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

/**
 * One figure for each series of samples: the first's median, and for the others that times the median of their ratio to
 * it in each round. A shared machine changes speed between rounds, which plain medians would show as a difference.
 */
export function inProportion(series: readonly (readonly number[])[]): number[] {
  const first = series[0] as readonly number[];
  return series.map(
    (samples) => median(first) * median(samples.map((sample, round) => sample / (first[round] as number))),
  );
}

/** Microseconds a call, over at least `ms`. Only a job that returns a promise pays for an await. */
async function time(job: Job, ms: number): Promise<number> {
  const start = performance.now();
  let calls = 0;
  do {
    const result = job();
    if (result instanceof Promise) await result;
    calls++;
  } while (performance.now() - start < ms);
  return ((performance.now() - start) * 1000) / calls;
}

/** The median time of each job. They take turns, so that a busy moment of the machine hits them all alike. */
export async function race(jobs: readonly Job[], rounds: number, batchMs = 25): Promise<number[]> {
  for (const job of jobs) await time(job, WARM_UP_MS);
  const samples = jobs.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, job] of jobs.entries()) {
      // An untimed turn first, so that no job pays for the garbage or the cold caches that another left.
      await time(job, batchMs / 5);
      samples[index]?.push(await time(job, batchMs));
    }
  }
  return inProportion(samples);
}

/** The bytes that one call allocates on the heap, whether or not they are collected meanwhile. */
export async function allocated(job: Job): Promise<number> {
  const samples: number[] = [];
  for (let round = 0; round < 7; round++) {
    const profiler = new GCProfiler();
    profiler.start();
    const before = process.memoryUsage().heapUsed;
    await job();
    const after = process.memoryUsage().heapUsed;
    const freed = profiler
      .stop()
      .statistics.map(
        ({ beforeGC, afterGC }) => beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
      );
    samples.push(freed.reduce((sum, bytes) => sum + bytes, after - before));
  }
  return median(samples);
}

export function printTable(title: string, head: readonly string[], rows: readonly (readonly string[])[]): void {
  console.log(`\n${title}\n`);
  for (const row of [head, head.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
}
