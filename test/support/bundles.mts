import { resolve } from 'node:path';
import { build } from 'esbuild';

/** The package's entry points, as they are in a folder of sources. */
export function entriesIn(source = 'src') {
  const entry = (name) => resolve(source, `${name}.ts`);
  return {
    'express-advice': entry('index'),
    ...Object.fromEntries(['redis', 'sheets', 'openapi'].map((name) => [`express-advice/${name}`, entry(name)])),
  };
}

/** Bundles and minifies a program in TypeScript, as `esbuild --bundle --platform=node --minify` does. */
export async function bundle(contents, outfile, options = {}) {
  await build({
    stdin: { contents, loader: 'ts', resolveDir: process.cwd() },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    alias: entriesIn(),
    bundle: true,
    minify: true,
    platform: 'node',
    logLevel: 'silent',
    outfile,
    ...options,
  });
  return outfile;
}
