import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { bundle, entriesIn } from '../support/bundles.mts';
import { scratchFile } from '../support/scratch';

const PEERS = { csv: ['csv-parse', 'csv-stringify'], xlsx: ['yauzl', 'yazl'] };

/** Bundles a program beside a copy of the sources, where some packages are not installed, and runs it far from any. */
async function runWithout(missing, program) {
  const root = dirname(scratchFile('project', tmpdir()));
  cpSync('src', join(root, 'src'), { recursive: true });
  mkdirSync(join(root, 'node_modules'));
  for (const name of readdirSync('node_modules').filter((each) => !missing.includes(each) && !each.startsWith('.')))
    symlinkSync(resolve('node_modules', name), join(root, 'node_modules', name));
  const file = await bundle(program, scratchFile('app.cjs', tmpdir()), { alias: entriesIn(join(root, 'src')) });
  return JSON.parse(execFileSync(process.execPath, [file], { encoding: 'utf8' }));
}

test.for([
  ['csv', 'xlsx'],
  ['xlsx', 'csv'],
])('an app with %s() bundles and works without the packages of %s()', async ([used, unused]) => {
  const program = `
    import express from 'express';
    import { AsInt, AsString, advice, adviceErrors, route } from 'express-advice';
    import * as sheets from 'express-advice/sheets';
    class Row {
      @AsInt() qty: number;
      @AsString() name: string;
    }
    const formats = [sheets.${used}()];
    const app = express().use(advice());
    app.get('/', route({ returns: [Row], formats }, () => [{ qty: 2, name: 'Desk' }]));
    app.post('/', route({ body: [Row], formats }, (req) => req.body));
    const server = app.use(adviceErrors()).listen(0, '127.0.0.1', async () => {
      const url = 'http://127.0.0.1:' + server.address().port;
      const body = await (await fetch(url + '?format=${used}')).blob();
      const { data } = await (await fetch(url, { method: 'POST', body })).json();
      const remedy = await (async () => sheets.${unused}())().catch((error) => error.message);
      process.stdout.write(JSON.stringify({ data, remedy }), () => process.exit());
    });`;
  expect(await runWithout(PEERS[unused], program)).toEqual({
    data: [{ qty: 2, name: 'Desk' }],
    remedy: `${unused}(): it needs packages that are not installed; run: npm install ${PEERS[unused].join(' ')}`,
  });
});

test('classes that a minifier has given one name are separate schemas', async () => {
  const program = `
    import express from 'express';
    import { AsInt, AsString, advice, annotate, route } from 'express-advice';
    import { openApi } from 'express-advice/openapi';
    const make = (fields) => { class Order { static self = () => Order; } return annotate(Order, fields); };
    const remake = (fields) => { class Customer { static self = () => Customer; } return annotate(Customer, fields); };
    export const types = [make({ qty: [AsInt()] }), remake({ name: [AsString()] })];
    const app = express().use(advice({ envelope: false }));
    types.forEach((returns, index) => app.get('/' + index, route({ returns }, () => null)));
    export const document = openApi(app, { info: { title: 'Minified', version: '1' } });`;
  const file = await bundle(program, scratchFile('app.cjs'), { external: ['express', 'body-parser'] });
  const { types, document } = createRequire(file)(file);
  expect(types[0].name).toBe(types[1].name);
  const fields = Object.values(document.paths).map(({ get }) => {
    const { $ref } = get.responses[200].content['application/json'].schema;
    return Object.keys(document.components.schemas[$ref.split('/').at(-1)].properties);
  });
  expect(fields).toEqual([['qty'], ['name']]);
});
