import { execSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { freePort, start } from '../support/processes';

// This follows the tutorial outside the checkout, with the newest of each package, so it is no part of `npm test`.

const folder = mkdtempSync(join(tmpdir(), 'advice-tutorial-'));
// Under `npm run`, these would point a nested npm at the checkout.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^npm_(?:config_local_prefix|package|lifecycle)/.test(name),
);
// Swagger UI's package would report its installation.
const env = { ...Object.fromEntries(inherited), SCARF_ANALYTICS: 'false', NO_PROXY: '127.0.0.1' };

function run(command, cwd = folder) {
  try {
    return execSync(command, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    throw new Error(`${command} failed:\n${error.stdout}${error.stderr}`);
  }
}

afterAll(() => rmSync(folder, { recursive: true }), 120_000);

test('the tutorial gives what it says at each step, under tsx and under tsc', async () => {
  const port = await freePort();
  const page = readFileSync('docs/getting-started.md', 'utf8').replaceAll('3000', String(port));
  const blocks = Array.from(page.matchAll(/^```(\w+)\n(.*?)^```/gms), ([, language, text]) => ({ language, text }));
  let answers = 0;
  run(`npm pack --pack-destination "${folder}"`, '.');

  /** A server for each request stands for the watcher's restarts, which could not be waited for. */
  async function serving(command, use) {
    const [program, ...args] = command.replace(/^npx tsx watch/, 'node_modules/.bin/tsx').split(' ');
    const server = await start(program, args, /Listening/, { cwd: folder, env });
    try {
      use();
      expect(server.output()).toBe(`Listening on http://127.0.0.1:${port}\n`);
    } finally {
      await server.stop('SIGTERM');
    }
  }
  const startsServer = (command) => /^(?:npx tsx|node) /.test(command);
  const servers = blocks.flatMap(({ text }) => text.split('\n')).filter(startsServer);
  expect(servers).toEqual(['npx tsx watch src/server.ts', 'node dist/server.js']);

  for (const [index, { language, text }] of blocks.entries()) {
    const [, file] = /^\/\/ (\S+)\n/.exec(text) ?? [];
    if (file) writeFileSync(join(folder, file), text);
    else if (text.startsWith('curl')) {
      run('npx tsc');
      const expected = JSON.parse(blocks[index + 1].text);
      for (const server of servers) await serving(server, () => expect(JSON.parse(run(text))).toEqual(expected));
      answers++;
    } else if (language === 'sh') {
      for (const command of text.trim().split('\n')) if (!startsServer(command)) run(command);
    }
  }
  expect(answers).toBe(5);

  const [, apiPage] = /<(http:\S+)>/.exec(page);
  for (const server of servers) {
    await serving(server, () => {
      expect(run(`curl -f ${apiPage}`)).toContain('id="swagger-ui"');
      expect(run(`curl -f ${apiPage}swagger-ui-init.js`)).toContain('"/books/{id}"');
    });
  }

  rmSync(join(folder, 'tsconfig.json'));
  rmSync(join(folder, 'dist'), { recursive: true });
  run('npx tsc --init --experimentalDecorators --rootDir src --outDir dist --types node');
  run('npx tsc');
  await serving(servers[1], () => expect(run(`curl -f http://127.0.0.1:${port}/books/1`)).toContain('English'));
}, 600_000);
