import { Expose } from 'class-transformer';
import { IsInt } from 'class-validator';
import { AsEnum, AsInt, annotate, createDictionary, createMapper, Dict } from 'express-advice';
import { describe, expect, test } from 'vitest';
import { codesOf, field } from '../support/mapping';

const ENTRIES = [
  { code: 0, label: 'Zero' },
  { code: '1', label: 'A' },
  { code: 2n, label: 'B' },
  { code: false, label: 'No' },
  { code: '3,4', label: 'Pair' },
  { code: 5, label: 'Old', disabled: true },
  { code: 6, label: 'Twin' },
  { code: 7, label: 'Twin' },
];
const options = { dictionary: createDictionary({ source: async () => ENTRIES }) };

async function labelOf(value, dictOptions = {}) {
  const type = annotate(class {}, { code: [Dict('any', dictOptions)] });
  return (await createMapper(options).write({ code: value }, { type })).codeName;
}

test.each([
  [0, 'Zero'],
  ['0', 'Zero'],
  [1n, 'A'],
  [2, 'B'],
  [false, 'No'],
  [5, 'Old'],
  [null, null],
  [undefined, undefined],
  [9, null],
  ['', null],
  ['constructor', null],
  [{}, null],
  [
    [1, 9, null],
    ['A', null, null],
  ],
  [new Set([2]), ['B']],
  ['1,9,2', 'A,9,B'],
  ['1, 2', 'A,B'],
  ['3,4', 'Pair'],
])('the code %s has the label %j', async (code, label) => {
  expect(await labelOf(code)).toEqual(label);
});

test('separator and missing', async () => {
  expect([await labelOf('1|2', { separator: '|' }), await labelOf('1,2', { separator: false })]).toEqual(['A|B', null]);
  expect([
    await labelOf(9, { missing: 'code' }),
    await labelOf(9, { missing: (code) => `#${code}` }),
    await labelOf(null, { missing: 'code' }),
  ]).toEqual(['9', '#9', null]);
});

test.each([
  [new Map([[1, 'One']])],
  [{ 1: 'One' }],
  [
    [
      { code: 1, label: 'One' },
      { code: 2, label: null },
    ],
  ],
])('entries may be %s', async (entries) => {
  const dictionary = createDictionary({ source: () => entries });
  expect([
    await dictionary.label('any', 1),
    await dictionary.label('any', 2),
    (await dictionary.entries('any')).length,
  ]).toEqual(['One', null, 1]);
});

test('a label comes right after its code, named by the naming and the suffix', async () => {
  class Check {
    @Dict('any') checkType = 1;
    @Dict('any', { as: 'Shown' }) other = 1;
    @Dict('any') @Expose({ name: 'wire' }) third = 1;
  }
  const keysUnder = async (more) =>
    Object.keys(await createMapper({ ...options, ...more }).write(new Check())).join(' ');
  expect(await keysUnder({ naming: 'snake_case' })).toBe('check_type check_type_name other Shown wire wire_name');
  expect(await keysUnder({ dictionary: createDictionary({ source: () => [], suffix: '_dictText' }) })).toBe(
    'checkType checkType_dictText other Shown wire wire_dictText',
  );
});

describe('lookups', () => {
  class Sale {
    @Dict('customer') buyer;
  }
  function setUp(more = {}) {
    const calls = [];
    const customer = async (codes) =>
      calls.push(codes) && codes.filter((code) => /^\d+$/.test(code)).map((code) => ({ code, label: `C${code}` }));
    const dictionary = createDictionary({ lookups: { customer }, ...more });
    const mapper = createMapper({ dictionary });
    const names = async (...buyers) =>
      (
        await mapper.write(
          buyers.map((buyer) => ({ buyer })),
          { type: [Sale] },
        )
      ).map((sale) => sale.buyerName);
    return { calls, dictionary, mapper, names };
  }

  test('ask once for the distinct missing codes, and remember misses too', async () => {
    const { calls, names } = setUp();
    expect(await names(1, 2n, '1', 'gone', null, [3], '4,1')).toEqual(['C1', 'C2', 'C1', null, null, ['C3'], 'C4,C1']);
    expect(await names(2, 'gone', 5)).toEqual(['C2', null, 'C5']);
    expect(calls).toEqual([['1', '2', 'gone', '3', '4,1', '4'], ['5']]);
  });

  test('go in chunks, which concurrent responses share', async () => {
    const { calls, names } = setUp({ chunkSize: 2 });
    expect(await Promise.all([names(1, 2, 3), names(3, 4)])).toEqual([
      ['C1', 'C2', 'C3'],
      ['C3', 'C4'],
    ]);
    expect(calls).toEqual([['1', '2'], ['3'], ['4']]);
  });

  test('are invalidated by code', async () => {
    const { calls, dictionary, names } = setUp();
    await names(1, 2);
    await dictionary.invalidate('customer', { codes: [2n] });
    await names(1, 2);
    expect(calls.at(-1)).toEqual(['2']);
  });

  test('keep within their memory, yet label a response that is larger', async () => {
    const { dictionary, names } = setUp({ memoryBytes: 20_000 });
    const codes = Array.from({ length: 2000 }, (_, code) => code);
    expect(await names(...codes)).toEqual(codes.map((code) => `C${code}`));
    expect(dictionary.stats().bytes).toBeLessThanOrEqual(20_000);
  });

  test('validate a whole body in one call', async () => {
    const { calls, mapper } = setUp();
    const type = annotate(class {}, { buyer: [Dict('customer', { validate: true })] });
    expect(await codesOf(mapper.read([{ buyer: 1 }, { buyer: 'gone' }, { buyer: [2, 'lost'] }], [type]))).toEqual([
      '[1].buyer dict',
      '[2].buyer[1] dict',
    ]);
    expect(calls).toHaveLength(1);
  });
});

describe('on input', () => {
  test('validate refuses unknown and disabled codes', async () => {
    const { read, refusal } = field(Dict('any', { validate: true }), options);
    expect([await read(0), await read('1,2'), await read(null)]).toEqual([0, '1,2', null]);
    for (const code of [9, '1,9', '1,', '', {}]) expect(await refusal(code)).toMatch(/not a known code/);
    expect(await refusal(5)).toMatch(/no longer in use/);
  });

  test('acceptLabel binds a label to its code, in the type that the field wants', async () => {
    const accepting = Dict('any', { acceptLabel: true, validate: true });
    const cold = () => ({ dictionary: createDictionary({ source: async () => ENTRIES }) });
    expect(await field([accepting, IsInt()], cold()).read('Zero')).toBe(0);
    expect(await field([accepting, AsInt({ each: true })], cold()).read(['A', '2'])).toEqual([1, 2]);
    expect(await field([accepting, AsEnum({ First: 1 })], options).read(' A ')).toBe(1);
    expect(await field(accepting, options).read('A,B')).toBe('1,2');
    expect(await field(accepting, cold()).refusal('Twin')).toMatch(/several codes/);
    expect(await field(accepting, cold()).refusal('Old')).toMatch(/no longer in use/);
  });

  test.each([{ validate: true }, { acceptLabel: true }])(
    '%j answers 503 if the dictionary cannot be had',
    async (dictOptions) => {
      const dictionary = createDictionary({ source: () => Promise.reject(new Error('down')), onError() {} });
      const { read } = field(Dict('any', dictOptions), { dictionary });
      for (const code of ['1', 'unknown'])
        await expect(read(code)).rejects.toMatchObject({ name: 'ApiError', status: 503 });
      expect(await read(undefined)).toBeUndefined();
    },
  );
});
