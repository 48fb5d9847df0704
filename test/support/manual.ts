import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'vitest';
import { listen } from './http';

export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** These need the packages of test/stack, and are run there. */
export const STACK_PAGES = ['docs/orm.md', 'docs/beside.md'];

/**
 * A page's `ts` blocks are one program, in which `expression; // => value` is an assertion. An `http` block is a request
 * to the app that was made last, and the block after it is the response's body.
 */
export function examplesOf(page) {
  const blocks = Array.from(readFileSync(page, 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms), ([, language, text]) => ({
    language,
    text,
  }));
  let program = '';
  const exchanges = [];
  blocks.forEach(({ language, text }, index) => {
    if (language === 'ts') program += text;
    if (language !== 'http') return;
    const [head, body] = text.trim().split('\n\n');
    const [start, ...headers] = head.split('\n');
    const app = [...program.matchAll(/^const (\w+) = (?:express\(\)|await NestFactory\.create)/gm)].at(-1)[1];
    exchanges.push({
      app,
      request: [...start.split(' '), body, Object.fromEntries(headers.map((line) => line.split(': ')))],
      response: blocks[index + 1],
    });
  });
  return { program, exchanges };
}

/** Sends a page's requests to the apps of its program, which exports `names`. */
export async function expectExchanges(page, names) {
  for (const { app, request, response } of examplesOf(page).exchanges) {
    const isNest = typeof names[app] === 'object';
    if (isNest) await names[app].init();
    const { text, json } = await (await listen(isNest ? names[app].getHttpServer() : names[app])).send(...request);
    if (isNest) await new Promise((resolve) => names[app].getHttpServer().close(resolve).closeAllConnections());
    if (response.language === 'json')
      expect(json).toEqual(
        JSON.parse(response.text, (key, value) => (key === 'timestamp' ? expect.any(Number) : value)),
      );
    else expect(text.trimEnd()).toBe(response.text.trim());
  }
}

export function moduleOf(folder, page, extension) {
  return join(folder, basename(page, '.md') + extension);
}

/** Compiles the programs strictly against the built package. Gives the compiler's complaints. */
export function compileExamples(folder, pages) {
  const isForNest = (page) => examplesOf(page).program.includes('express-advice/nest');
  return (
    compile(
      folder,
      pages.filter((page) => !isForNest(page)),
      [],
    ) + compile(folder, pages.filter(isForNest), ['--emitDecoratorMetadata'])
  );
}

function compile(folder, pages, flags) {
  if (pages.length === 0) return '';
  for (const page of pages) {
    const program = examplesOf(page)
      .program.replace(/^(?=const |class |function )/gm, 'export ')
      // The test chooses the port.
      .replace(/^await \w+\.listen\(\d+\);$/gm, '')
      .replace(/^(.+); \/\/ => (.+)$/gm, 'deepStrictEqual(structuredClone($1), $2);');
    writeFileSync(moduleOf(folder, page, '.mts'), `import { deepStrictEqual } from 'node:assert';\n${program}`);
  }
  const options = [
    ...flags,
    '--strict',
    '--experimentalDecorators',
    '--skipLibCheck',
    '--module',
    'node16',
    '--target',
    'es2022',
    '--types',
    'node',
  ];
  const files = pages.map((page) => moduleOf(folder, page, '.mts'));
  return spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', ...options, ...files], { encoding: 'utf8' })
    .stdout;
}
