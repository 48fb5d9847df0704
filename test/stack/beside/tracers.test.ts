import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

// A tracer knows Express by its folder's name, so the root's alias of Express 4 will not do.
const EXPRESS = { 4: resolve('test/stack/node_modules/express'), 5: resolve('node_modules/express') };

async function run(wrapper, version) {
  const args = ['--import', 'tsx', 'test/stack/beside/traced.ts', wrapper, EXPRESS[version], '100'];
  return JSON.parse((await promisify(execFile)(process.execPath, args, { maxBuffer: 1e8 })).stdout);
}

const plain = {};

test.for([
  ['OpenTelemetry', 4],
  ['OpenTelemetry', 5],
  ['Sentry', 4],
  ['Sentry', 5],
  ['express-async-errors', 4],
])(
  'under %s on Express %s, generated apps answer and are described as without it',

  async ([wrapper, version]) => {
    plain[version] ??= run('none', version);
    const [{ results }, wrapped] = await Promise.all([plain[version], run(wrapper, version)]);
    expect(results).toHaveLength(100);
    expect(wrapped).toEqual({ results, isWrapped: true });
  },
);
