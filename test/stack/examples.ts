import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { compileExamples, moduleOf } from '../support/manual';

/** Compiles a page's examples where this folder's packages can be found, runs them, and gives their names. */
export function loadExamples(page) {
  mkdirSync('test/stack/.scratch', { recursive: true });
  const folder = resolve(mkdtempSync('test/stack/.scratch/manual-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  symlinkSync(resolve('test/stack/.generated'), resolve(folder, 'generated'));
  mkdirSync(resolve(folder, 'node_modules'));
  symlinkSync(resolve('.'), resolve(folder, 'node_modules/express-advice'));
  expect(compileExamples(folder, [page])).toBe('');
  return import(moduleOf(folder, page, '.mjs'));
}
