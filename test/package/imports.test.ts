import { readdirSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

/** For each module, those that it loads. esbuild drops the imports of types, as tsc does. */
async function importsOfSource() {
  const entryPoints = readdirSync('src')
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `src/${name}`);
  const options = { bundle: true, write: false, metafile: true, packages: 'external', outdir: 'unwritten' };
  const { metafile } = await build({ entryPoints, platform: 'node', ...options });
  return new Map(
    Object.entries(metafile.inputs).map(([path, { imports }]) => [
      path,
      imports.filter(({ external }) => !external).map((each) => each.path),
    ]),
  );
}

function circlesIn(imports) {
  const circles = [];
  const seen = new Set();
  function visit(path, trail) {
    if (trail.includes(path)) circles.push([...trail.slice(trail.indexOf(path)), path].join(' > '));
    if (seen.has(path)) return;
    seen.add(path);
    for (const next of imports.get(path)) visit(next, [...trail, path]);
  }
  for (const path of imports.keys()) visit(path, []);
  return circles;
}

test('no module imports itself at run time, by any way round', async () => {
  const imports = await importsOfSource();
  expect(imports.get('src/plan/plan.ts')).toContain('src/plan/verify.ts');
  expect(circlesIn(imports)).toEqual([]);

  imports.get('src/plan/verify.ts').push('src/plan/plan.ts');
  expect(circlesIn(imports)).toHaveLength(1);
});

test('each folder imports only from those below it in docs/architecture.md', async () => {
  const page = readFileSync('docs/architecture.md', 'utf8');
  const order = Array.from(page.matchAll(/^\| `(\w+)\/` \|/gm), ([, folder]) => folder);
  const folders = readdirSync('src').filter((name) => !name.endsWith('.ts'));
  expect(order.toSorted()).toEqual(folders.toSorted());

  // An entry point is in no folder, and so above them all.
  const depthOf = (path) => order.indexOf(path.split('/')[1]);
  const imports = await importsOfSource();
  const upward = () =>
    [...imports].flatMap(([path, loaded]) =>
      loaded.filter((each) => depthOf(each) < depthOf(path)).map((each) => `${path} > ${each}`),
    );
  expect(upward()).toEqual([]);

  imports.get('src/base/errors.ts').push('src/plan/plan.ts');
  expect(upward()).toHaveLength(1);
});
