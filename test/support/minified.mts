import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { bundle, entriesIn } from './bundles.mts';

// `npm run test:minified` puts these packages into one minified bundle, and runs the behaviour tests against that.

/** Under node_modules, so that Vitest hands it to Node as it is. */
const FOLDER = resolve('node_modules/.cache/minified');
const PACKAGES = [...Object.keys(entriesIn()), 'class-validator', 'class-transformer', 'express', 'express4'];

export const MINIFIED = PACKAGES.map((name, index) => ({
  find: new RegExp(`^${name}$`),
  replacement: `${FOLDER}/${index}.mjs`,
}));

/** Makes the bundle, and for each package a module that exports its part of it. */
export async function setup() {
  const program = `module.exports = [${PACKAGES.map((name) => `require('${name}')`)}];`;
  const parts = createRequire(FOLDER)(await bundle(program, `${FOLDER}/bundle.cjs`));
  for (const [index, { replacement }] of MINIFIED.entries()) {
    const names = Object.keys(parts[index]).filter((name) => name !== 'static');
    writeFileSync(
      replacement,
      `import parts from './bundle.cjs'; export default parts[${index}]; export const { ${names} } = parts[${index}];`,
    );
  }
}
