import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { runGrowth } from './growth';
import { measureInProcess } from './headline';
import { runImports } from './imports';
import { runInProcess } from './in-process';
import { type Figures, median, printTable } from './measure';
import { runOrms } from './orm';
import { measureNest, measureOverHttp } from './over-http';
import { runStreams } from './streams';

const MEASURES: Record<string, () => Promise<Figures>> = {
  mapper: measureInProcess,
  http: measureOverHttp,
  nest: measureNest,
};
const REPORTS: Record<string, () => Promise<void>> = {
  sizes: runInProcess,
  growth: runGrowth,
  streams: runStreams,
  imports: runImports,
  orms: runOrms,
};

/** Each run is a process of its own, since how V8 happens to optimise differs more between them than within one. */
function printRuns(part: string, count: number): void {
  const runs = Array.from(
    { length: count },
    (): Figures => JSON.parse(execFileSync(process.execPath, [__filename, '--run', part], { encoding: 'utf8' })),
  );
  const rows = Object.keys(runs[0] as Figures).map((name) => {
    const values = runs.map((figures) => figures[name] as number);
    return [name, `${median(values).toFixed(2)} (${Math.min(...values).toFixed(2)}–${Math.max(...values).toFixed(2)})`];
  });
  printTable(`The median and the range of ${count} runs`, ['Ratio', `Node ${process.versions.node}`], rows);
}

async function main(parts: string[]): Promise<void> {
  if (parts[0] === '--run') return console.log(JSON.stringify(await MEASURES[parts[1] as string]?.()));
  console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0]?.model}`);
  for (const part of parts.length > 0 ? parts : Object.keys(MEASURES)) {
    if (part in MEASURES) printRuns(part, Number(process.env.RUNS ?? 5));
    else if (part in REPORTS) await REPORTS[part]?.();
    else throw new Error(`The parts are ${Object.keys({ ...MEASURES, ...REPORTS }).join(', ')}`);
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
