import ts from 'typescript';
import { expect, test } from 'vitest';
import { addMentioned, ENTRIES, exportsOf, resolve } from '../support/public-api';

function print(symbol) {
  const [node] = symbol.declarations;
  return ts
    .createPrinter({ removeComments: true })
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^(?:export )?(?:declare )?/, '');
}

test('the public API is the one in api.txt (update it with vitest -u)', async () => {
  const lines = [];
  const symbols = new Set();
  for (const [name, file] of Object.entries(ENTRIES)) {
    lines.push(`// ${name}`);
    for (const symbol of exportsOf(file).sort((a, b) => (a.name < b.name ? -1 : 1))) {
      symbols.add(resolve(symbol));
      lines.push(
        (symbol.name === resolve(symbol).name ? '' : `// exported as ${symbol.name}\n`) + print(resolve(symbol)),
      );
    }
  }
  const exported = symbols.size;
  for (const symbol of symbols) addMentioned(symbol.declarations[0], symbols);
  lines.push('// Mentioned above, but not exported', ...[...symbols].slice(exported).map(print).sort());
  await expect(`${lines.join('\n\n')}\n`).toMatchFileSnapshot('api.txt');
});
