import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

// These install from the registry, outside the checkout, so they are no part of `npm test`.

const root = mkdtempSync(join(tmpdir(), 'advice-installs-'));
const { devDependencies: versions, version } = JSON.parse(readFileSync('package.json', 'utf8'));
const packed = join(root, `express-advice-${version}.tgz`);
// Under `npm run`, these would point a nested npm at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?:config_local_prefix|package|lifecycle)/.test(name)),
);

const run = (command, cwd = '.') => execSync(command, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function project(name, files = {}) {
  const folder = join(root, name);
  mkdirSync(folder);
  for (const [file, content] of Object.entries({ 'package.json': { private: true }, ...files }))
    writeFileSync(join(folder, file), JSON.stringify(content));
  return folder;
}

const nodes = {};

beforeAll(() => {
  run(`npm pack --pack-destination "${root}"`);
  const binary = `node-${process.platform}-${process.arch}`;
  const folder = project('nodes');
  run(
    `npm install --no-bin-links ${[20, 22, 24, 26].map((major) => `node${major}@npm:${binary}@${major}`).join(' ')}`,
    folder,
  );
  for (const major of [20, 22, 24, 26]) nodes[major] = join(folder, `node_modules/node${major}/bin/node`);
}, 600_000);

afterAll(() => rmSync(root, { recursive: true }), 120_000);

test('publint and are-the-types-wrong find nothing', () => {
  expect(run(`npx publint run "${packed}" --strict`)).toContain('All good');
  expect(run(`npx attw "${packed}"`)).toContain('No problems found');
});

describe.each([
  ['the packed file', `"${packed}"`, 'express@4 @types/express@4'],
  ['a git URL', `"git+file://${resolve('.')}"`, 'express@5 @types/express@5'],
])('installed from %s', (name, source, express) => {
  let folder;
  const bundle = (more) => run(`npx esbuild app.ts --bundle --platform=node --minify ${more}`, folder);

  beforeAll(() => {
    const compilerOptions = {
      strict: true,
      experimentalDecorators: true,
      module: 'node16',
      target: 'es2022',
      outDir: 'built',
    };
    folder = project(name.replaceAll(' ', '-'), { 'tsconfig.json': { compilerOptions } });
    cpSync('test/package/consumer', folder, { recursive: true });
    cpSync(join(folder, 'app.ts'), join(folder, 'module.mts'));
    const tools = ['typescript', 'tsx', 'esbuild', '@types/node']
      .map((tool) => `"${tool}@${versions[tool]}"`)
      .join(' ');
    run(`npm install ${source} ${express} ${tools}`, folder);
    run('npx tsc --emitDecoratorMetadata', folder);
    bundle('--outfile=bundle.js');
  }, 600_000);

  test.each([20, 22, 24, 26])('runs on Node %i under tsc, tsx, esbuild and plain JavaScript', (major) => {
    for (const program of [
      'built/app.js',
      'built/module.mjs',
      '--import tsx app.ts',
      '--import tsx module.mts',
      'bundle.js',
    ]) {
      expect(run(`"${nodes[major]}" ${program}`, folder), program).toBe(
        '{"id":"9007199254740993","total":25.50,"country":"DE","countryName":"Germany"} 3.1.0 function\n',
      );
    }
    expect(run(`"${nodes[major]}" plain.mjs`, folder)).toBe('{"id":"9007199254740993"}\n');
  });

  test('a sheet format says what to install, and then works', () => {
    const make = (name) => run(`node -p "require('express-advice/sheets').${name}().name"`, folder);
    for (const format of ['csv', 'xlsx']) {
      const [, command] = /run: (npm install .*)/.exec(
        run(
          `node -e "try { require('express-advice/sheets').${format}() } catch (error) { console.log(error.message) }"`,
          folder,
        ),
      );
      run(command, folder);
      expect(make(format)).toBe(`${format}\n`);
    }
  }, 120_000);

  test('a bundle with a second copy of class-transformer refuses to start', () => {
    bundle('--main-fields=module,main --outfile=split.js');
    expect(() => run('node split.js', folder)).toThrow(/two copies of class-transformer/);
  });
});

test.each([22, 24, 26])(
  'the tests of exact numbers, dates and HTTP pass on Node %i',
  (major) => {
    expect(
      run(
        `"${nodes[major]}" node_modules/vitest/vitest.mjs run --project UTC test/kinds test/json test/property/kinds test/property/zones test/property/shortcuts test/property/requests test/express test/formats/streams`,
      ),
    ).toMatch(/\d+ passed/);
  },
  600_000,
);
