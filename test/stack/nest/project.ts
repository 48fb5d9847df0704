import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

export const FORMATS = ['commonjs', 'module'];

const SCRATCH = 'test/stack/.scratch';

/**
 * A folder in which `@nestjs/*` is of one major. express-advice is copied, since through a link it would find the
 * root's Nest and not the app's.
 */
export function createProject(major, type) {
  mkdirSync(SCRATCH, { recursive: true });
  const folder = resolve(mkdtempSync(join(SCRATCH, `nest${major}-${type}-`)));
  const modules = join(folder, 'node_modules');
  for (const name of ['package.json', 'dist']) cpSync(name, join(modules, 'express-advice', name), { recursive: true });
  // The stack holds other majors of these, which an install would not give to express-advice.
  const fromRoot = ['body-parser', 'cookie', 'iconv-lite', 'lru-cache', 'negotiator', 'qs', 'express', '@fastify'];
  for (const name of [...fromRoot, ...(major === 11 ? ['@nestjs', 'rxjs'] : [])])
    symlinkSync(resolve('node_modules', name), join(modules, name));
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type }));
  return { folder, remove: () => rmSync(folder, { recursive: true }) };
}

/** Compiles a folder of sources into the project's `build`, with the settings of Nest's starter. */
export async function compile(folder, sources) {
  cpSync(sources, join(folder, 'src'), { recursive: true });
  const compilerOptions = {
    target: 'ES2023',
    module: 'nodenext',
    strict: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    noCheck: true,
    types: [],
    rootDir: 'src',
    outDir: 'build',
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['src'] }));
  await promisify(execFile)(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder]);
}
