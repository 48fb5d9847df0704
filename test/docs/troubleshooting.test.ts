import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('each message of ours that the page quotes is in the source', () => {
  const source = readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(`src/${name}`, 'utf8'))
    .join();
  const page = readFileSync('docs/troubleshooting.md', 'utf8');
  const cells = page.slice(page.indexOf('## Mounting')).match(/^\| `[^|]+/gm);
  const phrases = cells.flatMap((cell) => cell.match(/`[^`]+`/g)).flatMap((quoted) => quoted.slice(1, -1).split('…'));
  expect(phrases.length).toBeGreaterThan(50);
  expect(phrases.filter((phrase) => !source.includes(phrase))).toEqual([]);
});
