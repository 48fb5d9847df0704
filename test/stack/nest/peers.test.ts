import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';

/** Runs a script in a project outside this one, which has NestJS 12 and every package of the root but one. */
function runWithout(missing, type, script) {
  const folder = mkdtempSync(join(tmpdir(), 'nest-peers-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const modules = join(folder, 'node_modules');
  mkdirSync(modules);
  for (const name of ['package.json', 'dist']) cpSync(name, join(modules, 'express-advice', name), { recursive: true });
  for (const name of readdirSync('node_modules').filter((each) => each !== missing))
    symlinkSync(resolve(name === '@nestjs' ? 'test/stack' : '.', 'node_modules', name), join(modules, name));
  return spawnSync(process.execPath, [`--input-type=${type}`, '-e', script], { cwd: folder, encoding: 'utf8' });
}

test.each([
  ['@nestjs', 'commonjs', "require('express-advice/nest')"],
  ['@nestjs', 'module', "import { AdviceModule } from 'express-advice/nest'"],
  ['rxjs', 'commonjs', "require('express-advice/nest')"],
])('without %s, loading as %s gives the install command', (missing, type, script) => {
  const { status, stderr } = runWithout(missing, type, script);
  expect(stderr).toContain('run: npm install @nestjs/common @nestjs/core @nestjs/platform-express rxjs');
  expect(status).toBe(1);
});

test('the core and envelopes.nest need no NestJS', () => {
  const script = "console.log(typeof require('express-advice').envelopes.nest)";
  expect(runWithout('@nestjs', 'commonjs', script).stdout).toBe('function\n');
});
