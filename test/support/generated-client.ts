import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';

const run = (...args) =>
  promisify(execFile)(process.execPath, args).then(
    ({ stdout }) => stdout,
    (error) => Promise.reject(new Error(error.stdout + error.stderr)),
  );

/** Generates an openapi-fetch `client` from a document, compiles a program that uses it, and gives what that prints. */
export async function runClient(document, baseUrl, program) {
  mkdirSync('.scratch', { recursive: true });
  const folder = mkdtempSync('.scratch/client-');
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(`${folder}/api.json`, JSON.stringify(document));
  await run(
    'node_modules/openapi-typescript/bin/cli.js',
    `${folder}/api.json`,
    '--default-non-nullable=false',
    '-o',
    `${folder}/api.d.mts`,
  );
  writeFileSync(
    `${folder}/client.mts`,
    `import createClient from 'openapi-fetch';
    import type { paths } from './api.mjs';
    const client = createClient<paths>({ baseUrl: '${baseUrl}' });
    ${program}`,
  );
  const flags = ['--strict', '--skipLibCheck', '--module', 'node16', '--types', 'node'];
  await run('node_modules/typescript/bin/tsc', ...flags, `${folder}/client.mts`);
  return run(`${folder}/client.mjs`);
}
