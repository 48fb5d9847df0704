import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as rules from 'class-validator';
import {
  AsBoolean,
  AsBytes,
  AsDate,
  AsDecimal,
  AsEnum,
  AsInt,
  AsLocalDate,
  AsLocalTime,
  AsLong,
  AsNumber,
  AsSet,
  AsString,
  annotate,
  createMapper,
  Dict,
  route,
} from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { describe, expect, test, vi } from 'vitest';
import { onBothVersions } from '../support/http';
import { codesOf, field } from '../support/mapping';

const { IsOptional, IsString, IsInt, IsUUID, Min, Max, ValidateIf, ValidateNested } = rules;
const mapper = createMapper();
const emitted = (type) => Reflect.metadata('design:type', type);

describe('a cleared input', () => {
  const kinds = {
    AsDate,
    AsLocalDate,
    AsLocalTime,
    AsInt,
    AsNumber,
    AsLong,
    AsDecimal,
    AsBoolean,
    AsEnum: () => AsEnum(['a']),
    Type: () => Type(() => Date),
  };
  test.for(Object.keys(kinds))('is null for an optional %s', async (name) => {
    const { read } = field([kinds[name](), IsOptional()]);
    expect([await read(''), await read(' ')]).toEqual([null, null]);
  });

  test('is as if absent where null is not taken, and text keeps it', async () => {
    class Form {
      @AsInt() size = 20;
      @AsDate() at;
      @AsString() @IsOptional() note;
    }
    expect(await codesOf(mapper.read({ size: '', at: '' }, Form))).toEqual(['at required']);
    expect(await mapper.read({ size: '', at: '2024-03-05', note: '' }, Form)).toMatchObject({ size: 20, note: '' });
    expect(await field(AsEnum(['', 'a'])).read('')).toBe('');
    expect(await field(AsInt({ each: true })).refusal([''])).toMatch(/value\[0\] must be a whole number/);
  });
});

describe("class-validator's rules on our kinds", () => {
  const big = 9007199254740993n;
  const noon = '2024-03-05T12:00:00Z';
  test.for([
    ['min on a long', [AsLong(), Min(1)], 5, 0],
    ['max on a long, beyond a double', [AsLong(), Max(2 ** 53)], String(big - 1n), String(big)],
    ['isPositive on a decimal', [AsDecimal(), rules.IsPositive()], `0.${'0'.repeat(400)}1`, '0.00'],
    ['isNegative on a long', [AsLong(), rules.IsNegative()], -1, 0],
    ['min on a decimal', [AsDecimal(), Min(0.1)], '0.10', '0.09999999999999999999'],
    ['isInt on a decimal', [AsDecimal(), IsInt()], '5.00', '5.000000000000000000001'],
    ['isNumber on a decimal', [AsDecimal(), rules.IsNumber({ maxDecimalPlaces: 1 })], '1.50', '1.55'],
    ['isDivisibleBy on a decimal', [AsDecimal(), rules.IsDivisibleBy(0.05)], '0.15', '0.16'],
    ['isDivisibleBy on a number', [AsNumber(), rules.IsDivisibleBy(0.5)], 1.5, 1.6],
    ['isIn on a long', [AsLong(), rules.IsIn([1, big])], String(big), String(big - 1n)],
    ['notEquals on a decimal', [AsDecimal({ scale: 2 }), rules.NotEquals(0)], 1, 0],
    ['equals on a date', [AsDate(), rules.Equals(new Date(noon))], noon, '2024-03-05'],
    ['length on a long', [AsLong(), rules.Length(2, 3)], 10, 1000],
    ['minDate on a local date', [AsLocalDate(), rules.MinDate(new Date(noon))], '2024-03-05', '2024-03-04'],
    ['maxLength on bytes', [AsBytes(), rules.MaxLength(2)], 'AAA=', 'AAAA'],
    ['min on each long', [AsLong({ each: true }), Min(1, { each: true })], [1], [1, 0]],
    ['arrayUnique on dates', [AsDate({ each: true }), rules.ArrayUnique()], [noon], [noon, noon]],
    ['arrayMinSize on a set', [AsSet(), AsInt(), rules.ArrayMinSize(2)], [1, 2], [1, 1]],
  ])('%s means what it says', async ([name, decorators, good, bad]) => {
    const { read } = field(decorators, { onWarning: expect.unreachable });
    await read(good);
    expect((await codesOf(read(bad)))[0].toLowerCase()).toContain(name.split(' ')[0].toLowerCase());
  });

  test('a pair that can never pass is reported when the route is made', () => {
    const error = vi.spyOn(console, 'error').mockImplementation(() => {});
    route({
      body: annotate(class Odd {}, {
        at: [AsDate(), Min(1)],
        ids: [AsLong({ each: true }), Max(5)],
        ok: [AsLong(), Min(1)],
      }),
    });
    expect(error.mock.calls.map(([, message]) => message)).toEqual([
      expect.stringMatching(/^Odd.at: the rule min can never pass/),
      expect.stringMatching(/^Odd.ids: the rule max .*each: true/),
    ]);
    error.mockRestore();
  });
});

test("endOfDay gives a day's last millisecond in the zone, on days of any length", async () => {
  const readIn = async (timeZone, text) =>
    (await field(AsDate({ endOfDay: true }), { timeZone }).read(text)).toISOString();
  expect([
    await readIn('Asia/Shanghai', '2024-03-05'),
    await readIn('America/Sao_Paulo', '2018-02-17'),
    await readIn('America/Sao_Paulo', '2018-11-03'),
    await readIn('UTC', '2024-03-05 00:00'),
    (await field(AsDate({ endOfDay: true, format: 'dd.MM.yyyy' })).read('05.03.2024')).toISOString(),
  ]).toEqual([
    '2024-03-05T15:59:59.999Z',
    '2018-02-18T02:59:59.999Z',
    '2018-11-04T02:59:59.999Z',
    '2024-03-05T00:00:00.000Z',
    '2024-03-05T23:59:59.999Z',
  ]);
});

test("acceptInstant gives an instant's day in the request's zone", async () => {
  const { read, refusal } = field(AsLocalDate({ acceptInstant: true }), { timeZone: 'Asia/Shanghai' });
  for (const sent of [
    '2024-03-04T16:00:00.000Z',
    Date.UTC(2024, 2, 5, 15),
    new Date('2024-03-04T16:00Z'),
    '2024-03-05',
  ])
    expect(await read(sent)).toBe('2024-03-05');
  expect(await refusal('2024-02-30T00:00:00Z')).toMatch(/not a real date/);
  expect(() => annotate(class {}, { at: [AsLocalTime({ acceptInstant: true })] })).toThrow(/unknown option/);
});

test('a label binds to a code of the type that the rules want', async () => {
  const options = { acceptLabel: true };
  expect(await field([IsInt(), Dict({ 1: 'One' }, options)]).read('One')).toBe(1);
  expect(await field([IsString(), Dict([{ code: 1, label: 'One' }], options)]).read('One')).toBe('1');
});

test('an emitted type tells one child from a list, unless a transform may mend it', async () => {
  const Child = annotate(class {}, { a: [IsOptional()] });
  const typed = (type, ...more) => field([...more, Type(() => Child), emitted(type)]);
  expect([await typed(Child).refusal([]), await typed(Array).refusal({})]).toEqual([
    expect.stringMatching(/must be an object/),
    expect.stringMatching(/must be a list/),
  ]);
  expect([
    await typed(Object).read([]),
    await typed(
      Array,
      Transform(({ value }) => [value].flat()),
    ).read({ a: 1 }),
  ]).toEqual([[], [{ a: 1 }]]);
});

onBothVersions('everyday input', ({ serve }) => {
  async function start(contract) {
    const client = await serve({}, (app) =>
      app.post(
        '/',
        route(contract, (req) => ({ ...(contract.query ? req.query : req.body) })),
      ),
    );
    const { paths, components } = openApi(client.app, { info: { title: 'x', version: '1' } });
    return { ...client, operation: paths['/'].post, schemas: components.schemas };
  }

  test('a blank filter is absent where its text could never be blank', async () => {
    const query = annotate(class {}, {
      status: [IsOptional(), IsString(), Dict({ a: 'A' }, { validate: true })],
      owner: [IsOptional(), IsUUID()],
      name: [IsOptional(), IsString()],
    });
    expect((await (await start({ query })).post('/?status=&owner=&name=')).data).toEqual({ name: '' });
  });

  test('emitted types fill the gaps of a query, and of its description', async () => {
    const typed = (type, ...more) => [IsOptional(), emitted(type), ...more];
    const query = annotate(class {}, {
      parentId: typed(Number),
      on: typed(Boolean),
      tags: typed(Array),
      code: typed(Number, rules.IsNumberString()),
    });
    const { post, operation } = await start({ query });
    expect((await post('/?parentId=3&on=false&tags=a&code=07')).data).toEqual({
      parentId: 3,
      on: false,
      tags: ['a'],
      code: '07',
    });
    expect((await post('/?parentId=x&on=1&on=0')).issues).toEqual(['parentId number', 'on repeated']);
    expect(operation.parameters.map(({ schema }) => schema.type)).toEqual(['number', 'boolean', 'array', 'string']);
  });

  test('a field that the client may not send is not asked for, and is read-only', async () => {
    const type = annotate(class Doc {}, {
      id: [Exclude({ toClassOnly: true }), IsUUID()],
      role: [Expose({ groups: ['admin'] }), IsString()],
    });
    const { post, schemas } = await start({ body: type, returns: type });
    expect([
      (await post('/', { id: 'x' })).data,
      schemas.Doc.properties.id.readOnly,
      schemas.DocInput.properties,
    ]).toEqual([{}, true, {}]);
  });

  test('the document allows null and absence exactly where @ValidateIf does, and has the bounds of a long', async () => {
    const body = annotate(class Doc {}, {
      absent: [ValidateIf((_, value) => value !== undefined), IsString()],
      nullable: [ValidateIf((doc) => doc.nullable !== null), IsString()],
      dependent: [ValidateIf((doc) => doc.nullable === 'x'), IsString()],
      id: [AsLong(), Min(1), IsOptional()],
    });
    const { post, schemas } = await start({ body });
    const { properties, required } = schemas.DocInput;
    expect([
      properties.absent.type,
      properties.nullable.type,
      properties.dependent.type,
      required,
      properties.id.minimum,
    ]).toEqual(['string', ['string', 'null'], ['string', 'null'], ['nullable'], 1]);
    expect((await post('/', { absent: null })).issues).toEqual(['absent isString', 'nullable isString']);
  });

  test('a class that is only written needs no @Type under @ValidateNested', async () => {
    const returns = annotate(class {}, { child: [ValidateNested()] });
    expect((await (await start({ returns })).post('/', { child: { a: 1 } })).data).toEqual({ child: { a: 1 } });
  });
});
