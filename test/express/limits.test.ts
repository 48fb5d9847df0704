import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { clientOf, FORM } from '../support/http';
import { canSpawn, start } from '../support/processes';

describe.runIf(canSpawn).each(['express4', 'express'])('%s with a 96 MB heap', (express) => {
  let server;
  let post;
  beforeAll(async () => {
    server = await start(
      process.execPath,
      ['--max-old-space-size=96', '--import', 'tsx', 'test/support/small-heap-server.ts', express],
      /port (\d+)\./,
    );
    ({ post } = clientOf(Number(server.match[1])));
  });
  afterAll(async () => {
    await server.stop();
    // The field that names no class is meant so, and its warning is all that the server may print.
    expect(server.output().replace(/^.*\.free holds an object but names no class.*$/m, '')).toMatch(/^port \d+\.\s*$/);
  });

  const bomb = Buffer.concat(Array(500).fill(gzipSync(Buffer.alloc(2 ** 20, ' '))));

  test.each([
    ['a compression bomb', 413, 'bodyBytes', '/', bomb, { 'content-encoding': 'gzip' }],
    ['a large body', 413, 'bodyBytes', '/', ' '.repeat(2 ** 20 + 1)],
    ['a large chunked body', 413, 'bodyBytes', '/', ' '.repeat(2 ** 21), { 'transfer-encoding': 'chunked' }],
    ['100,000 nested lists', 400, 'depth', '/', `${'['.repeat(100_000)}${']'.repeat(100_000)}`],
    ['a deeply nested form key', 400, 'depth', '/', `a${'[a]'.repeat(100_000)}=1`, FORM],
    ['a deeply dotted query key', 400, 'depth', `/?a${'.a'.repeat(5000)}=1`, {}],
    ['a number with 500,000 digits', 400, 'numberDigits', '/', `{"other":${'7'.repeat(500_000)}}`],
    ['a quoted one', 400, 'numberDigits', '/', { id: '7'.repeat(500_000) }],
    ['1e999999999 for a decimal', 400, 'numberExponent', '/', '{"total":1e999999999}'],
    ['the same, quoted', 400, 'numberExponent', '/', { total: '1e-999999999' }],
    ['100,000 items that break a rule', 400, 'issues', '/', { items: Array(100_000).fill({}) }],
    ['100,000 items that cannot be read', 400, 'issues', '/', { dates: Array(100_000).fill('nope') }],
    ['100,000 form keys', 400, 'formKeys', '/', 'a=1&'.repeat(100_000), FORM],
    ['2,000 query keys', 400, 'queryKeys', `/?${'a=1&'.repeat(2000)}`, {}],
  ])('%s is a %i that names limits.%s', async (_, status, limit, path, body, headers = {}) => {
    const answer = await post(path, body, headers);
    expect([answer.status, answer.json.code]).toEqual([status, status]);
    expect(answer.json.message).toContain(`limits.${limit}`);
    expect(answer.text.length).toBeLessThan(30_000);
  });

  test.each([
    ['100,000 lists that never close', '['.repeat(100_000)],
    ['a date of 500,000 spaces', { dates: [`2024-03-05${' '.repeat(500_000)}x`] }],
    ['a decimal of 500,000 separators', { total: `${'1,'.repeat(250_000)}x` }],
    ['a long of 500,000 digits and a letter', { id: `${'1'.repeat(500_000)}x` }],
  ])('%s is a short 400', async (_, body) => {
    const { status, text } = await post('/', body);
    expect([status, text.length < 1000]).toEqual([400, true]);
  });

  test('sparse indexes, and ever new zones, days, languages, tenants and codes, do not fill the heap', async () => {
    const sparse = Array.from({ length: 1000 }, (_, index) => `k${index}${'[999]'.repeat(60)}=1`).join('&');
    expect((await post('/', sparse, FORM)).status).toBe(200);
    expect((await post('/', { free: Array(50_000).fill({ 999: 1 }) })).status).toBe(200);
    const zones = Intl.supportedValuesOf('timeZone');
    for (let round = 0; round < 60; round++) {
      const numbers = Array.from({ length: 1000 }, (_, index) => round * 1000 + index);
      const body = {
        dates: numbers.map((day) => 1e12 + day * 1e8),
        owners: numbers.map((code) => `${code}`.padEnd(500, '.')),
      };
      const headers = {
        'x-zone': zones[round * 6],
        'accept-language': `x-${round}`,
        'x-tenant': `${round}`.padEnd(2000, '.'),
      };
      expect((await post('/', body, headers)).status).toBe(200);
    }
  });
});
