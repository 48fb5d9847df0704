import { cpus } from 'node:os';
import { runInProcess } from './in-process';
import { runOverHttp } from './over-http';

/** With no argument, everything runs. `http` runs only the servers; any other is a pattern for the workloads' names. */
async function main(only: string | undefined): Promise<void> {
  console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0]?.model}`);
  if (only !== 'http') await runInProcess(only ? new RegExp(only) : undefined);
  if (!only || only === 'http') await runOverHttp();
}

main(process.argv[2]).catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
