import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { seeds } from '../../support/random';
import { asIn11, DIFFERENCES, ONLY_IN_11 } from './differences';
import { startPair } from './pair';
import { FORMATS } from './project';
import { FIXED, requestsOf } from './requests';

/*
 * One app is started with ValidationPipe and ClassSerializerInterceptor, and with AdviceModule. Both get the same requests.
 * The generator stays clear of the differences that have a name, and no other is allowed.
 */

const SETUPS = [11, 12].flatMap((major) => FORMATS.map((format) => ({ major, format })));

describe.each(SETUPS)('NestJS $major, as $format', ({ major, format }) => {
  let pair;
  beforeAll(async () => {
    pair = await startPair(major, format);
  });
  afterAll(() => pair?.stop());

  async function expectSame(request) {
    const { stock, ours } = await pair.ask(request);
    const expected = { ...stock, text: expect.any(String) };
    expect
      .soft(major === 11 ? asIn11(ours) : ours, `A difference without a name: ${JSON.stringify(request)}`)
      .toEqual(expected);
    return stock.status;
  }

  test('results, errors, files, pages and events are the same', async () => {
    for (const request of FIXED) await expectSame(request);
  });

  test.each(seeds(40))('generated requests get the same answers, seed %i', async (seed) => {
    const statuses = [];
    for (const request of requestsOf(seed)) statuses.push(await expectSame(request));
    expect(statuses).toContain(201);
  });

  test.each(Object.entries({ ...DIFFERENCES, ...(major === 11 && ONLY_IN_11) }))('%s', async (_, examples) => {
    for (const [request, stock, ours] of examples)
      expect.soft(await pair.ask(request), request.path).toMatchObject({ stock, ours });
  });
});

test('the manual has a row for each named difference, and no other', () => {
  const [, section] = /^## What changes\n(.*?)^## /ms.exec(readFileSync('docs/nestjs.md', 'utf8'));
  const rows = Array.from(section.matchAll(/^\| (.+?) \|/gm), ([, name]) => name).slice(2);
  expect(rows.sort()).toEqual(Object.keys({ ...DIFFERENCES, ...ONLY_IN_11 }).sort());
});
