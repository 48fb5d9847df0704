import { cpus } from 'node:os';
import { runGrowth } from './growth';
import { runInProcess } from './in-process';
import { runOverHttp } from './over-http';

/** With no argument, everything runs. `http` and `growth` run only those parts; any other is a pattern for the workloads' names. */
async function main(only: string | undefined): Promise<void> {
  console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0]?.model}`);
  if (only !== 'http' && only !== 'growth') await runInProcess(only ? new RegExp(only) : undefined);
  if (!only || only === 'growth') await runGrowth();
  if (!only || only === 'http') await runOverHttp();
}

main(process.argv[2]).catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
