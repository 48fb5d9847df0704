import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (name: string) => fileURLToPath(new URL(`src/${name}.ts`, import.meta.url));

const HOST_ZONES = ['Europe/London', 'America/Sao_Paulo', 'Asia/Shanghai', 'Pacific/Kiritimati'];
const DATE_TESTS = ['test/kinds/{date,local}.test.ts', 'test/time/*.test.ts'];

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^express-advice$/, replacement: source('index') },
      { find: 'express-advice/redis', replacement: source('redis') },
      { find: 'express-advice/openapi', replacement: source('openapi') },
    ],
  },
  test: {
    testTimeout: 30_000,
    hookTimeout: 120_000,
    ...(mode === 'no-codegen' && {
      execArgv: ['--disallow-code-generation-from-strings'],
      setupFiles: ['test/support/no-codegen.ts'],
    }),
    projects:
      mode === 'installs'
        ? [{ extends: true, test: { name: 'installs', include: ['test/**/*.check.ts'] } }]
        : [
            { extends: true, test: { name: 'UTC', include: ['test/**/*.test.ts'], env: { TZ: 'UTC' } } },
            ...HOST_ZONES.map((TZ) => ({ extends: true, test: { name: TZ, include: DATE_TESTS, env: { TZ } } })),
          ],
  },
}));
