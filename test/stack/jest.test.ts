import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

test('under Jest, dates and maps are as outside tests', () => {
  const config = JSON.stringify({ rootDir: 'test/stack/jest', testMatch: ['**/*.spec.cjs'], transform: {} });
  const { status, stderr } = spawnSync(
    process.execPath,
    ['test/stack/node_modules/jest/bin/jest.js', '--config', config],
    { encoding: 'utf8' },
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining('2 passed')]);
});
