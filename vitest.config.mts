import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { MINIFIED } from './test/support/minified.mts';

const source = (name: string) => fileURLToPath(new URL(`src/${name}.ts`, import.meta.url));

const HOST_ZONES = ['Europe/London', 'America/Sao_Paulo', 'Asia/Shanghai', 'Pacific/Kiritimati'];
const DATE_TESTS = ['test/kinds/{date,local}.test.ts', 'test/time/*.test.ts'];

/** These need the build, the sample or other packages, or generate thousands of cases. */
const SLOW_FOLDERS = 'test/{docs,package,property,sample,stack}/**';
/** Each needs a process of its own: for rules that are older than the library, and for languages that nobody has given texts. */
const ALONE = ['test/mapper/built-in-rules.test.ts', 'test/messages/review.test.ts'];
/** Once the NestJS entry is loaded, `@ApiProperty` declares a field in the whole process. */
const NEST = 'test/nest/**/*.test.ts';
const QUICK = { setupFiles: ['test/support/no-programs.ts'], env: { TZ: 'UTC', QUICK_TESTS: '1' } };

const project = (name: string, test: object) => ({ extends: true as const, test: { name, ...test } });

const PROJECTS: Record<string, ReturnType<typeof project>[]> = {
  test: [
    project('UTC', { include: ['test/**/*.test.ts'], exclude: ['test/stack/**'], env: { TZ: 'UTC' } }),
    ...HOST_ZONES.map((TZ) => project(TZ, { include: DATE_TESTS, env: { TZ } })),
  ],
  quick: [
    // Loading the library anew for each file would take longer than the tests do.
    project('quick', {
      ...QUICK,
      include: ['test/**/*.test.ts'],
      exclude: [SLOW_FOLDERS, NEST, ...ALONE],
      isolate: false,
    }),
    project('nest', { ...QUICK, include: [NEST], isolate: false }),
    project('alone', { ...QUICK, include: ALONE }),
  ],
  minified: [
    project('minified', {
      include: ['test/{crud,express,formats,json,kinds,mapper,openapi,time}/*.test.ts', 'test/property/apps.test.ts'],
      // The first looks inside the sources, and the others start servers from them.
      exclude: ['test/mapper/built-in-rules.test.ts', 'test/formats/sizes.test.ts', 'test/express/limits.test.ts'],
      globalSetup: ['test/support/minified.mts'],
      env: { TZ: 'UTC' },
    }),
  ],
  installs: [project('installs', { include: ['test/**/*.check.ts'] })],
  stack: [project('stack', { include: ['test/stack/**/*.test.ts'], env: { TZ: 'UTC' } })],
};

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      ...(mode === 'minified' ? MINIFIED : []),
      { find: /^express-advice$/, replacement: source('index') },
      { find: 'express-advice/redis', replacement: source('redis') },
      { find: 'express-advice/sheets', replacement: source('sheets') },
      { find: 'express-advice/nest', replacement: source('nest') },
      { find: 'express-advice/openapi', replacement: source('openapi') },
    ],
  },
  test: {
    // Guards against hanging. They are no measure of speed, so no test needs a limit of its own.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 90_000 } },
    ...(mode === 'quick' && { maxWorkers: Math.min(availableParallelism(), 4) }),
    ...(mode === 'no-codegen' && {
      execArgv: ['--disallow-code-generation-from-strings'],
      setupFiles: ['test/support/no-codegen.ts'],
    }),
    projects: PROJECTS[mode] ?? PROJECTS.test,
  },
}));
