import { IsArray, IsString } from 'class-validator';
import { AsLong, annotate, createDictionary, Dict, Mask, route } from 'express-advice';
import { Column, csv, xlsx } from 'express-advice/sheets';
import fc from 'fast-check';
import { Pool } from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { customerTable, down } from '../support/customers';
import { onBothVersions } from '../support/http';
import { initdb, startPostgres } from '../support/postgres';
import { until } from '../support/processes';
import { CSV_TYPE, XLSX_TYPE } from '../support/sheets';

const CUSTOMERS = [
  { code: 1, label: 'Ann', de: 'Anna' },
  { code: 2, label: 'Bob' },
  { code: 3, label: 'Bob', disabled: true },
  { code: 4, label: 'Smith, Jo' },
  { code: 5, label: '1' },
  { code: 6, label: 'Zoé' },
  { code: 7, label: 'Cy' },
  { code: 8, label: 'CY' },
];
const TEXT = () => [IsString(), Dict('customer')];
const LONG = () => [AsLong(), Dict('customer')];
const LIST = () => [IsArray(), Dict('customer')];

onBothVersions("a lookup's column", ({ serve, version }) => {
  async function start(decorators, { rows = CUSTOMERS, table = customerTable(rows), dictionary = undefined } = {}) {
    const type = annotate(class {}, { who: [Column('who'), ...decorators] });
    const formats = [csv(), xlsx()];
    const state = { exported: [], bound: undefined };
    dictionary ??= table.dictionary();
    const client = await serve({ dictionary, locales: ['en', 'de'], scope: (req) => req.get('x-tenant') }, (app) =>
      app
        .get(
          '/',
          route({ returns: [type], formats }, () => state.exported),
        )
        .post(
          '/',
          route({ body: [type], formats }, ({ body }) => {
            state.bound = body.map(({ who }) => who);
            return null;
          }),
        ),
    );
    /** The codes that were bound, else the messages, else the status. */
    async function upload(file, headers) {
      const { status, json } = await client.post('/', file, headers);
      return status === 200 ? state.bound : (json.errors?.map(({ message }) => message) ?? status);
    }
    const send = (cells, headers = {}) =>
      upload(['who', ...cells.map((cell) => `"${cell.replaceAll('"', '""')}"`)].join('\n'), {
        ...CSV_TYPE,
        ...headers,
      });
    async function roundTrip(codes, headers = CSV_TYPE) {
      state.exported = codes.map((who) => ({ who }));
      return upload((await client.get('/', { accept: headers['content-type'] })).bytes, headers);
    }
    return { send, roundTrip, table, dictionary };
  }
  const unknown = expect.stringMatching(/not a known/);

  test('takes a name, a code, or a name with its code, typed as the field wants', async () => {
    const cells = ['Ann', '2', 'Bob [3]', 'Smith, Jo'];
    expect(await (await start(LONG())).send(cells)).toEqual([1n, 2n, 3n, 4n]);
    expect(await (await start(TEXT())).send(cells)).toEqual(['1', '2', '3', '4']);
    expect(await (await start([Dict('customer')])).send(cells)).toEqual([1, 2, 3, 4]);
  });

  test('refuses what nobody is called, and a code beside the wrong name', async () => {
    const { send } = await start(TEXT());
    expect(await send(['Ann', 'Nobody', 'Ann [2]', 'Ann,Nobody', '99'])).toEqual(Array(4).fill(unknown));
  });

  test('takes the exact name first, then one that differs in case, width or composition', async () => {
    const { send } = await start(LONG());
    expect(await send(['Cy', 'CY', ' ann ', 'Ａｎｎ', 'Zoe\u0301', 'bob [2]'])).toEqual([7n, 8n, 1n, 1n, 6n, 2n]);
    expect(await send(['cy'])).toEqual([expect.stringContaining('Cy [7], CY [8]')]);
  });

  test('so does the column of a whole dictionary', async () => {
    const { send } = await start([Dict({ a: 'Paid (part)', b: 'Zoé', c: 'Ｘ', d: 'X' })]);
    expect(await send(['Ｐａｉｄ（part）', 'Zoe\u0301', 'Ｘ', 'X', 'zoé [b]'])).toEqual(['a', 'b', 'c', 'd', 'b']);
  });

  test("refuses a shared name, even if one entry is disabled, and one entry's code that is another's name", async () => {
    const { send } = await start(LONG());
    expect(await send(['Bob', '1'])).toEqual([
      expect.stringContaining('Bob [2], Bob [3]'),
      expect.stringContaining('Ann [1], 1 [5]'),
    ]);
    expect(await send(['Ann [1]', '1 [5]'])).toEqual([1n, 5n]);
  });

  test('a masked field shows neither the choices nor the text', async () => {
    const messages = await (await start([...TEXT(), Mask()])).send(['Bob', 'Nobody']);
    expect(messages).toEqual([expect.stringContaining('several codes'), unknown]);
    expect(messages.join()).not.toMatch(/Bob|Nobody|\d/);
  });

  test('takes several in one cell, where a name may hold the separator', async () => {
    expect(await (await start(TEXT())).send(['Ann,Smith, Jo,2', 'Bob [2], Cy'])).toEqual(['1,4,2', '2,7']);
    expect(await (await start(LIST())).send(['Ann, 2', '["Smith, Jo","Cy"]', 'Ann, Smith, Jo'])).toEqual([
      [1, 2],
      [4, 7],
      [1, 4],
    ]);
  });

  test('refuses a cell that may be one name or two, and takes either choice', async () => {
    const rows = [...CUSTOMERS, { code: 10, label: 'Smith' }, { code: 11, label: 'Jo' }];
    const { send } = await start(TEXT(), { rows });
    expect(await send(['Ann,Smith, Jo,Cy'])).toEqual([
      expect.stringMatching(/as "Smith, Jo \[4]", "Smith \[10],Jo \[11]"$/),
    ]);
    expect(await send(['Smith, Jo [4]', 'Smith [10],Jo [11]'])).toEqual(['4', '10,11']);
  });

  test('makes one call for a batch, and asks another language only for what is unknown', async () => {
    const rows = Array.from({ length: 499 }, (_, index) => ({ code: index + 10, label: `Customer ${index}` }));
    const { send, table } = await start(LONG(), { rows: [...CUSTOMERS, ...rows] });
    const names = ['Anna', ...rows.map(({ label }) => label)];
    const codes = [1n, ...rows.map(({ code }) => BigInt(code))];
    expect([await send(names), await send(names)]).toEqual([codes, codes]);
    expect(table.byLabel).toEqual([
      { labels: names, locale: 'en' },
      { labels: ['Anna'], locale: 'de' },
    ]);
    expect(table.byCode).toEqual([]);
  });

  test('keeps tenants apart', async () => {
    const rows = ['a', 'b'].map((scope, index) => ({ code: index + 1, label: 'Ann', scope }));
    const { send } = await start(LONG(), { rows });
    const sendAs = (tenant) => send(['Ann'], { 'x-tenant': tenant });
    expect([await sendAs('a'), await sendAs('b'), await sendAs('c')]).toEqual([[1n], [2n], [unknown]]);
  });

  test.for(['beforeCode', 'beforeLabel'])('answers 503 if a function fails (%s)', async (hook) => {
    const { send, table } = await start(TEXT());
    table[hook] = down;
    expect([await send(['Ann']), table.faults.length]).toEqual([503, 1]);
  });

  test('a lookup that fails for one text, and not for its form, is a 503 that pauses no response', async () => {
    const { send, table, dictionary } = await start(TEXT());
    table.beforeCode = (codes) => codes.includes('Ann') && down();
    expect([await send(['Ann']), await dictionary.label('customer', 2)]).toEqual([503, 'Bob']);
  });

  test.runIf(initdb && version === 5)('takes names although SQL on an integer or a UUID throws on them', async () => {
    const postgres = await startPostgres();
    const pool = new Pool({ connectionString: postgres.url });
    onTestFinished(() =>
      pool
        .on('error', () => {})
        .end()
        .then(postgres.stop),
    );
    const uuid = (digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`;
    for (const [column, ids] of [
      ['int', ['1', '2', '2147483647']],
      ['uuid', ['1', '2', '3'].map(uuid)],
    ]) {
      await pool.query(`CREATE TABLE by_${column} (code ${column}, label text)`);
      await pool.query(`INSERT INTO by_${column} VALUES ($1, 'Ann'), ($2, '13800138000'), ($3, 'Cy')`, ids);
      const where = (key) => async (texts) =>
        (await pool.query(`SELECT * FROM by_${column} WHERE ${key} = ANY($1)`, [texts])).rows;
      const table = customerTable([]);
      const dictionary = table.dictionary({
        lookups: { customer: where('code') },
        lookupsByLabel: { customer: where('label') },
      });
      const { send } = await start(TEXT(), { dictionary });
      expect(await send(['Ann', '13800138000', ids[2]])).toEqual(ids);
      expect([await send(['Nobody']), table.faults]).toEqual([[unknown], []]);
    }
  });

  test('binds the same entry when the field has acceptLabel and validate too', async () => {
    const { send, table } = await start([AsLong(), Dict('customer', { acceptLabel: true, validate: true })]);
    expect([await send(['Ann', 'Cy']), table.byLabel.length]).toEqual([[1n, 7n], 1]);
    expect(await send(['Bob [3]'])).toEqual([expect.stringContaining('no longer in use')]);
  });

  test('imports the names that it exports', async () => {
    const { roundTrip } = await start(LONG());
    for (const type of [CSV_TYPE, XLSX_TYPE]) expect(await roundTrip([1n, 4n, 6n, 8n], type)).toEqual([1n, 4n, 6n, 8n]);
  });

  test('a name that is stored with a space after it is not taken for its namesake', async () => {
    const { roundTrip, send } = await start(LONG(), { rows: [...CUSTOMERS, { code: 9, label: 'Ann ' }] });
    expect(await roundTrip([9n])).toEqual([expect.stringContaining('Ann [1], Ann  [9]')]);
    expect(await send(['Ann  [9]'])).toEqual([9n]);
  });

  test.runIf(version === 5)('what it exports comes back the same or is refused, whatever the names', async () => {
    const table = customerTable([]);
    const dictionary = table.dictionary();
    const [text, list] = [await start(TEXT(), { dictionary }), await start(LIST(), { dictionary })];
    const label = fc.constantFrom(
      'A',
      'a',
      'Ａ',
      'B',
      'A,B',
      'A, B',
      'B,A',
      '1',
      '2',
      '1,2',
      'A [1]',
      'B [2]',
      'A,B [2]',
    );
    const codes = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(fc.array(label, { minLength: 4, maxLength: 4 }), codes, async (labels, chosen) => {
        table.rows = labels.map((name, index) => ({ code: index + 1, label: name }));
        await dictionary.invalidate('customer');
        const refused = [expect.stringContaining('several entries')];
        expect([[chosen.join()], refused]).toContainEqual(await text.roundTrip([chosen.join()]));
        expect([[chosen], refused]).toContainEqual(await list.roundTrip([chosen]));
      }),
      { numRuns: 150 },
    );
  });

  test.for(['source', 'lookups'])('an import refreshes what has expired in %s', async (option) => {
    let entries = {};
    const load = () => entries;
    const dictionary = createDictionary({
      ...(option === 'source' ? { source: load } : { lookups: { customer: load } }),
      timeoutMs: 20_000,
    });
    const { send } = await start(TEXT(), { dictionary });
    await send(['7']);
    entries = { 7: 'Ann' };
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 300_000, shouldAdvanceTime: true });
    onTestFinished(() => vi.useRealTimers());
    await send(['7']);
    expect(dictionary.stats().sourceLoads).toBeGreaterThan(option === 'source' ? 2 : 1);
    await until(async () => (await send([option === 'source' ? 'Ann' : '7']))[0] === '7');
  });
});
