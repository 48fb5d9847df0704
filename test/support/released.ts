import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { canSpawn } from './processes';

const RELEASE = '2ab796e';

/** A shallow clone lacks it. */
export const hasRelease = canSpawn && spawnSync('git', ['cat-file', '-e', RELEASE]).status === 0;

/** A folder that holds these paths as they were released, for the length of one test. */
export function checkOutRelease(...paths) {
  return checkOut(RELEASE, paths);
}

/** The same for any commit. */
export function checkOut(commit, paths) {
  mkdirSync('.scratch', { recursive: true });
  const folder = resolve(mkdtempSync('.scratch/released-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  execFileSync('tar', ['-x', '-C', folder], {
    input: execFileSync('git', ['archive', commit, ...paths], { maxBuffer: 1e8 }),
  });
  return folder;
}
