import ts from 'typescript';
import { expect, test } from 'vitest';

const ENTRIES = {
  'express-advice': 'dist/index.d.ts',
  'express-advice/redis': 'dist/redis.d.ts',
  'express-advice/nest': 'dist/nest.d.ts',
  'express-advice/openapi': 'dist/openapi.d.ts',
  'express-advice/sheets': 'dist/sheets.d.ts',
};

const program = ts.createProgram(Object.values(ENTRIES), { module: ts.ModuleKind.Node16, types: [] });
const checker = program.getTypeChecker();
const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const exportsOf = (file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));

function print(symbol) {
  const [node] = symbol.declarations;
  return ts
    .createPrinter({ removeComments: true })
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^(?:export )?(?:declare )?/, '');
}

/** Adds the types of ours that a declaration mentions, since a change to one of those is a change to the API too. */
function addMentioned(node, symbols) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const declaration = symbol && resolve(symbol).declarations?.[0];
  if (
    declaration &&
    ts.isSourceFile(declaration.parent ?? node) &&
    !declaration.getSourceFile().fileName.includes('node_modules')
  )
    symbols.add(resolve(symbol));
  node.forEachChild((child) => void addMentioned(child, symbols));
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

test('every public name has a doc comment', () => {
  const symbols = Object.values(ENTRIES).flatMap(exportsOf);
  expect(symbols.length).toBeGreaterThan(50);
  expect(
    symbols.filter((symbol) => resolve(symbol).getDocumentationComment(checker).length === 0).map(({ name }) => name),
  ).toEqual([]);
});
