import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

/** The path of a file for the length of one test. What it requires is found in this checkout, unless `under` is elsewhere. */
export function scratchFile(name, under = '.scratch') {
  mkdirSync(under, { recursive: true });
  const folder = resolve(mkdtempSync(join(under, 'bundle-')));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}
