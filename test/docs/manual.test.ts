import { createHmac } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { IsOptional } from 'class-validator';
import express from 'express';
import {
  AsFile,
  AsInt,
  AsString,
  advice,
  annotate,
  createDictionary,
  createMapper,
  Dict,
  PartialType,
  route,
} from 'express-advice';
import { Pool } from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { listen } from '../support/http';
import { compileExamples, examplesOf, expectExchanges, moduleOf, PAGES, STACK_PAGES } from '../support/manual';
import { codesOf } from '../support/mapping';
import { initdb, startPostgres } from '../support/postgres';
import { redisServer, startRedis } from '../support/redis';

const pages = PAGES.filter((page) => examplesOf(page).program && !STACK_PAGES.includes(page));
let folder;
let complaints;

beforeAll(() => {
  mkdirSync('.scratch', { recursive: true });
  folder = resolve(mkdtempSync('.scratch/manual-'));
  complaints = compileExamples(folder, pages);
});
afterAll(() => rmSync(folder, { recursive: true }));

const load = (page) => import(moduleOf(folder, page, '.mjs'));

test('the examples compile', () => {
  expect([complaints, pages.length > 10]).toEqual(['', true]);
});

test.for(pages)('the examples of %s give what it says', async (page, { skip }) => {
  const { program, exchanges } = examplesOf(page);
  if (program.includes('REDIS_URL')) {
    skip(!redisServer);
    const redis = await startRedis();
    onTestFinished(redis.stop);
    vi.stubEnv('REDIS_URL', redis.url);
  }
  expect(exchanges.length > 0 || program.includes('// =>')).toBe(true);
  await expectExchanges(page, await load(page));
});

const anchorsOf = (file) =>
  Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.+)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link leads to a file of the installed package, and to a heading in it', () => {
  const packed = ['README.md', 'LICENSE', ...JSON.parse(readFileSync('package.json', 'utf8')).files];
  for (const page of PAGES) {
    for (const [link, file, anchor] of readFileSync(page, 'utf8').matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
      const target = file ? resolve(dirname(page), file) : page;
      expect(existsSync(target), link).toBe(true);
      expect(packed, link).toContain(relative('.', target).split(sep)[0]);
      if (anchor) expect(anchorsOf(target), link).toContain(anchor);
    }
  }
});

describe('the recipe for', () => {
  const payment = '{ "id": 9007199254740993, "amount": 25.5 }';

  test('a signature checks the bytes as they were sent', async () => {
    const { hooks } = await load('advice.md');
    const { post } = await listen(hooks);
    const signed = { 'x-signature': createHmac('sha256', 'secret').update(payment).digest('hex') };
    expect((await post('/paid', payment, signed)).data).toBe('9007199254740993');
    const afterParser = await listen(express().use(express.json(), hooks));
    const refused = [
      await post('/paid', `${payment} `, signed),
      await post('/paid', payment),
      await post('/paid', '{', signed),
      await afterParser.post('/paid', { id: 1, amount: 1 }),
    ];
    expect(refused.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
  });

  test('encryption keeps exact numbers, and covers errors', async () => {
    const { vault, seal, unseal } = await load('advice.md');
    const { post } = await listen(vault);
    const exchange = async (body) => unseal((await post('/payments', body)).bytes).toString();
    expect(await exchange(seal(payment))).toContain('"data":{"id":"9007199254740993","amount":25.50}');
    expect([await exchange(payment), await exchange(seal('{}'))]).toEqual([
      expect.stringContaining('cannot be decrypted'),
      expect.stringContaining('id is required'),
    ]);
  });

  test('a form from a generated client clears fields in a PATCH', async () => {
    const { bodySerializer } = await load('uploads.md');
    const fields = { pay: [AsInt(), IsOptional()], tags: [AsString({ each: true })], cv: [AsFile()] };
    const body = PartialType(annotate(class {}, fields));
    const { url } = await listen(
      express().use(
        advice(),
        route({ body }, (req) => req.body),
      ),
    );
    const form = bodySerializer({ pay: null, tags: [], other: undefined, cv: new File(['a'], 'a.txt') });
    expect((await (await fetch(url, { method: 'PATCH', body: form })).json()).data).toEqual({ pay: null, tags: [] });
  });

  test('a source over HTTP passes the language and tenant, and reports a failure', async () => {
    const service = express().get('/entries', (req, res) =>
      req.query.type === 'a&b'
        ? res.json([{ code: 1, label: `${req.get('accept-language')} ${req.query.tenant}` }])
        : res.sendStatus(502),
    );
    const onError = vi.fn();
    const dictionary = createDictionary({
      ...(await load('dictionaries.md')).overHttp((await listen(service)).url),
      onError,
      timeoutMs: 20_000,
    });
    expect([
      await dictionary.label('a&b', 1, { locale: 'de', scope: 't' }),
      await dictionary.label('other', 1),
    ]).toEqual(['de t', null]);
    expect(onError.mock.calls[0][0].message).toMatch(/answered 502/);
  });

  test.runIf(initdb)("RuoYi's and Jeecg's tables keeps their order, status and suffix", async () => {
    const postgres = await startPostgres();
    const pool = new Pool({ connectionString: postgres.url });
    onTestFinished(() =>
      pool
        .on('error', () => {})
        .end()
        .then(postgres.stop),
    );
    await pool.query(`
      CREATE TABLE sys_dict_data (dict_type text, dict_value text, dict_label text, dict_sort int, status char(1));
      INSERT INTO sys_dict_data VALUES ('size', '1', '小', 2, '1'), ('size', '2', '大', 1, '0'), ('other', '3', 'x', 1, '0');
      CREATE TABLE sys_dict (id text, dict_code text);
      CREATE TABLE sys_dict_item (dict_id text, item_value text, item_text text, sort_order int, status int);
      INSERT INTO sys_dict VALUES ('a', 'size'), ('b', 'other');
      INSERT INTO sys_dict_item VALUES ('a', '1', '小', 2, 0), ('a', '2', '大', 1, 1), ('b', '3', 'x', 1, 1)`);
    const { ruoyiTables, jeecgTables } = await load('dictionaries.md');
    const type = annotate(class {}, { size: [Dict('size', { validate: true })] });
    for (const [tables, labelName] of [
      [ruoyiTables, 'sizeName'],
      [jeecgTables, 'size_dictText'],
    ]) {
      const dictionary = createDictionary({ ...tables(pool), timeoutMs: 20_000 });
      const mapper = createMapper({ dictionary });
      expect(await dictionary.entries('size')).toEqual([
        { code: '2', label: '大' },
        { code: '1', label: '小', disabled: true },
      ]);
      expect([await mapper.write({ size: 1 }, { type }), await codesOf(mapper.read({ size: 1 }, type))]).toEqual([
        { size: 1, [labelName]: '小' },
        ['size dict'],
      ]);
    }
  });
});
