import ts from 'typescript';

export const ENTRIES = {
  'express-advice': 'dist/index.d.ts',
  'express-advice/redis': 'dist/redis.d.ts',
  'express-advice/nest': 'dist/nest.d.ts',
  'express-advice/openapi': 'dist/openapi.d.ts',
  'express-advice/sheets': 'dist/sheets.d.ts',
};

const program = ts.createProgram(Object.values(ENTRIES), { module: ts.ModuleKind.Node16, types: [] });
export const checker = program.getTypeChecker();
export const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
export const exportsOf = (file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));

/** Adds the types of ours that a declaration mentions, since a change to one of those is a change to the API too. */
export function addMentioned(node, symbols) {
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
