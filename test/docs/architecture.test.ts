import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const page = readFileSync('docs/architecture.md', 'utf8');
const quoted = Array.from(page.replace(/^```.*?^```/gms, '').matchAll(/`([^`]+)`/g), ([, text]) => text);

const textOf = (folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(`${folder}/${name}`, 'utf8'))
    .join();

test('each file and folder that the page names exists', () => {
  const paths = quoted.filter((text) => /^[\w./-]+(?:\/|\.m?ts|\.txt|\/run)$/.test(text));
  expect(paths.length).toBeGreaterThan(100);
  expect(paths.filter((path) => !existsSync(path) && !existsSync(`src/${path}`))).toEqual([]);
});

test('each name that it quotes is in the code', () => {
  const code = [textOf('src'), textOf('test/support'), readFileSync('vitest.config.mts', 'utf8')].join();
  const words = new Set(code.match(/\w+/g));
  const names = quoted.flatMap((text) => /^@?(\w+)(?:\(\))?$/.exec(text)?.[1] ?? []);
  expect(names.length).toBeGreaterThan(50);
  expect(names.filter((name) => !words.has(name))).toEqual([]);
});

test('each name in its glossary is defined where it says', () => {
  const rows = [...page.matchAll(/^\| `([A-Z]\w+)` \| `(\S+\.ts)` \|/gm)];
  expect(rows.length).toBeGreaterThan(5);
  for (const [, name, file] of rows)
    expect(readFileSync(`src/${file}`, 'utf8')).toMatch(new RegExp(`^export (?:class|interface) ${name}\\b`, 'm'));
});

test('each script that it names exists, and it names each set of tests', () => {
  const scripts = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).scripts);
  const named = Array.from(page.matchAll(/npm run ([\w:-]+)/g), ([, name]) => name);
  expect(scripts).toEqual(expect.arrayContaining(named));
  expect(named).toEqual(expect.arrayContaining(scripts.filter((name) => name.startsWith('test:'))));
});
