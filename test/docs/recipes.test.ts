import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { listen } from '../support/http';
import { examplesOf } from '../support/manual';

const PAGE = 'docs/recipes.md';
const text = readFileSync(PAGE, 'utf8');
let folder;

/** Runs a line of the page's shell in the project, with the tools of this checkout. */
async function run(line, env = {}) {
  const [tool, ...args] = line.replace(/^npx /, '').split(' ');
  const options = { cwd: folder, env: { ...process.env, ...env } };
  const { stdout } = await promisify(execFile)(resolve('node_modules/.bin', tool), args, options).catch((error) => {
    throw new Error(error.stdout + error.stderr);
  });
  return stdout;
}

beforeAll(() => {
  mkdirSync('.scratch', { recursive: true });
  folder = resolve(mkdtempSync('.scratch/recipes-'));
  mkdirSync(join(folder, 'src'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/express-advice'));
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}');
  const [, tsconfig] = /^\/\/ tsconfig.json\n(.*?)^```/ms.exec(readFileSync('docs/getting-started.md', 'utf8'));
  writeFileSync(join(folder, 'tsconfig.json'), tsconfig);
  writeFileSync(join(folder, 'src/accounts.ts'), `${examplesOf(PAGE).program}export { accounts };`);
  for (const [, name, code] of text.matchAll(/^```typescript\n\/\/ (\S+)\n(.*?)^```/gms))
    writeFileSync(join(folder, name), code);
});
afterAll(() => rmSync(folder, { recursive: true }));

test("the recipe's test passes under Node's runner", async () => {
  const [line] = /npx tsx --test [^`]+/.exec(text);
  expect(await run(line)).toMatch(/pass 1\b/);
});

test('the typed client compiles, and gets both answers', async () => {
  for (const line of text.match(/^npx .+/gm)) await run(line);
  await run('tsc');
  const { accounts } = await import(join(folder, 'dist/accounts.js'));
  const env = { API_URL: (await listen(accounts)).url };
  expect([await run('tsx src/client.ts', env), await run('tsx src/client.ts', env)]).toEqual([
    'Created user 2\n',
    'email is taken\n',
  ]);
});
