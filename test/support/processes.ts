import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { GUARD_MS } from './guard';

/** True in `npm run test:quick`, which skips each test that needs another program. */
export const isQuick = Boolean(process.env.QUICK_TESTS);
export const canSpawn = !isQuick;

const running = new Set();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a program, and waits until its output matches `ready`. */
export async function start(command, args, ready, options = {}) {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  running.add(child);
  const exited = once(child, 'exit').finally(() => running.delete(child));
  let output = '';
  const match = await new Promise((resolve, reject) => {
    const collect = (chunk) => {
      output += chunk;
      if (ready.test(output)) resolve(ready.exec(output));
    };
    child.stdout.on('data', collect);
    child.stderr.on('data', collect);
    exited.then(() => reject(new Error(`${command} ended before it was ready:\n${output}`)), reject);
  });
  return {
    child,
    match,
    output: () => output,
    /** Gives the exit code. */
    async stop(signal = 'SIGKILL') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}

/** The first of some programs that runs. Without one, tests are skipped with a notice, or in CI they fail. */
export function findProgram(what, candidates) {
  if (!canSpawn) return undefined;
  const found = candidates.find((program) => program && spawnSync(program, ['--version']).status === 0);
  if (found) return found;
  if (process.env.CI) throw new Error(`${what} is not installed, and CI must not skip its tests`);
  process.stderr.write(`\nNOTICE: ${what} is not installed, so the tests that need it are skipped.\n\n`);
  return undefined;
}

/** Waits for something that must become true. */
export async function until(condition) {
  for (const end = Date.now() + GUARD_MS; !(await condition()); await sleep(10)) {
    if (Date.now() > end) throw new Error(`Still not true: ${condition}`);
  }
}
