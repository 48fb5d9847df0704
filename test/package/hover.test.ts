import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { compileExamples, moduleOf } from '../support/manual';
import { addMentioned, ENTRIES, exportsOf, resolve } from '../support/public-api';
import { scratchFile } from '../support/scratch';

const EXPORTS = Object.entries(ENTRIES).flatMap(([entry, file]) =>
  exportsOf(file).map((symbol) => ({ entry, name: symbol.name, symbol: resolve(symbol) })),
);

/** Every function, class and constant needs an example, and so do the interfaces that an app implements. */
const needsExample = ({ name, symbol }) =>
  // Reply is a class, but only its type is exported.
  name !== 'Reply' && (symbol.flags & ts.SymbolFlags.Value || ['Advice', 'Codec', 'Envelope', 'Format'].includes(name));

/** What an example may use without declaring it. */
const GIVEN = {
  ...Object.fromEntries(EXPORTS.map(({ entry, name }) => [name, `import { ${name} } from '${entry}';`])),
  Max: "import { Max } from 'class-validator';",
  Min: "import { Min } from 'class-validator';",
  ...Object.fromEntries(
    ['Controller', 'Get', 'Module'].map((name) => [name, `import { ${name} } from '@nestjs/common';`]),
  ),
  NestFactory: "import { NestFactory } from '@nestjs/core';",
  DocumentBuilder: "import { DocumentBuilder } from '@nestjs/swagger';",
  SwaggerModule: "import { SwaggerModule } from '@nestjs/swagger';",
  AppModule: 'declare class AppModule {}',
  Redis: "import { Redis } from 'ioredis';",
  express: "import express from 'express';",
  on: "import { on } from 'node:events';",
  app: "declare const app: import('express').Express;",
  dictionary: "declare const dictionary: import('express-advice').Dictionary;",
  emitter: "declare const emitter: import('node:events').EventEmitter;",
  Order: 'declare class Order { id: bigint }',
  orders: 'declare const orders: { id: bigint }[];',
};

const USES = {
  'an overload with a status': ['reply', '(1, { status: 201 })'],
  'an overload without': ['reply', '(1)'],
  'a constructor': ['new ApiError', "(404, 'Gone')"],
  'a constant': ['envelopes', ''],
};
const APP = 'app.ts';
const APP_TEXT = `import { ApiError, envelopes, reply } from './dist';\n${Object.values(USES)
  .map((use) => `${use.join('')};\n`)
  .join('')}`;

const readFile = (file) => (file === APP ? APP_TEXT : ts.sys.readFile(file));
const editor = ts.createLanguageService({
  getCompilationSettings: () => ({ module: ts.ModuleKind.Node16, types: [] }),
  getScriptFileNames: () => [APP, ...Object.values(ENTRIES)],
  getScriptVersion: () => '1',
  getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(readFile(file)),
  getCurrentDirectory: ts.sys.getCurrentDirectory,
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  fileExists: ts.sys.fileExists,
  readFile,
});

function hoverAt(file, position) {
  const { documentation, tags = [] } = editor.getQuickInfoAtPosition(file, position);
  return {
    text: ts.displayPartsToString(documentation),
    examples: tags.filter(({ name }) => name === 'example').map(({ text }) => ts.displayPartsToString(text)),
    otherTags: tags.map(({ name }) => name).filter((name) => name !== 'example'),
  };
}

const hoverOf = (node) => hoverAt(node.getSourceFile().fileName, node.name.getStart());

/** The members of an interface, a class or a constant, or of the options that a function spells out in place. */
const membersOf = (node) =>
  (node.members ?? node.parameters?.flatMap(({ type }) => type?.members ?? []) ?? node.type?.members ?? []).filter(
    (member) => member.name && !ts.isPrivateIdentifier(member.name),
  );

/** Each export's declarations, overloads included, and their members; also those of the interfaces that they mention. */
function hovers() {
  const symbols = new Set(EXPORTS.map(({ symbol }) => symbol));
  const exported = new Set(symbols);
  for (const symbol of symbols) for (const node of symbol.declarations) addMentioned(node, symbols);
  return [...symbols].flatMap((symbol) =>
    symbol.declarations.flatMap((node) => [
      ...(exported.has(symbol) ? [{ name: symbol.name, ...hoverOf(node) }] : []),
      ...(exported.has(symbol) || ts.isInterfaceDeclaration(node) ? membersOf(node) : []).map((member) => ({
        name: `${symbol.name}.${member.name.getText()}`,
        ...hoverOf(member),
      })),
    ]),
  );
}

const HOVERS = hovers();
const namesOf = (list) => list.map(({ name }) => name);

test('every public name and member has a doc comment', () => {
  expect(namesOf(HOVERS)).toEqual(
    expect.arrayContaining(['route', 'Entry.code', 'envelopes.flat', 'ParserOptions.strict', 'Unwrapped.prefix']),
  );
  expect(namesOf(HOVERS.filter(({ text }) => !text))).toEqual([]);
});

test('every main name has an example, in each of its overloads', () => {
  const main = namesOf(EXPORTS.filter(needsExample));
  expect(main).toEqual(expect.arrayContaining(['advice', 'AsInt', 'ApiError', 'envelopes', 'redisCache']));
  expect(namesOf(HOVERS.filter(({ name, examples }) => main.includes(name) && examples.length === 0))).toEqual([]);
});

// TypeScript starts a tag at an @ after white space, even in a code fence. So an example's decorated class stands on one
// line between single backticks, above the fence.
test('no decorator in a comment is taken for a tag', () => {
  expect(HOVERS.flatMap(({ name, otherTags }) => otherTags.map((tag) => `${name}: @${tag}`))).toEqual([]);
});

test.for(Object.entries(USES))('the hover over %s, where an app uses it, has the example', ([, [name, rest]]) => {
  const { text, examples } = hoverAt(APP, APP_TEXT.indexOf(`\n${name}${rest};`) + name.length);
  expect(text).not.toBe('');
  expect(examples).toEqual([expect.stringContaining(name)]);
});

/** An example as a page of the manual. Without its fence, an editor would show the backticks of the lines above. */
function pageOf(name, example) {
  const parts = /^((?:`[^`\n]+`\n+)*)```ts\n(.+)\n```$/s.exec(example);
  expect(parts, `The example of ${name} must be lines in backticks, if any, and then a ts fence`).not.toBeNull();
  const code = parts[1].replaceAll('`', '') + parts[2];
  const given = Object.keys(GIVEN).filter(
    (word) => new RegExp(`\\b${word}\\b`).test(code) && !new RegExp(`(?:const|class) ${word}\\b`).test(code),
  );
  return ['```ts', ...given.map((word) => GIVEN[word]), code, '```'].join('\n');
}

test('the examples compile against the built package, and give the results that they show', async () => {
  const folder = dirname(scratchFile('examples'));
  const pages = HOVERS.flatMap(({ name, examples }) => examples.map((example) => ({ name, example }))).map(
    ({ name, example }, index) => {
      const file = join(folder, `${name}-${index}.md`);
      writeFileSync(file, pageOf(name, example));
      return { file, showsResult: example.includes('// =>') };
    },
  );
  expect(
    compileExamples(
      folder,
      pages.map(({ file }) => file),
    ),
  ).toBe('');
  const runnable = pages.filter(({ showsResult }) => showsResult);
  expect(runnable.length).toBeGreaterThan(30);
  for (const { file } of runnable)
    await expect.soft(import(moduleOf(folder, file, '.mjs')), file).resolves.toBeDefined();
});
