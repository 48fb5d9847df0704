import { Type } from 'class-transformer';
import {
  IsEmail,
  IsInt,
  IsString,
  Max,
  Min,
  MinLength,
  useContainer,
  Validate,
  ValidateBy,
  ValidateIf,
  ValidateNested,
  ValidatePromise,
  ValidatorConstraint,
} from 'class-validator';
import { AsDate, createMapper } from 'express-advice';
import { expect, test } from 'vitest';
import { codesOf, field, issuesOf } from '../support/mapping';

const mapper = createMapper();

test("a subclass's rule replaces only the rule of the same name", async () => {
  class Base {
    @IsInt() @Min(1) @Max(10) size;
  }
  class Child extends Base {
    @Max(100) declare size;
  }
  expect(await mapper.read({ size: 50 }, Child)).toEqual({ size: 50 });
  expect(await codesOf(mapper.read({ size: 0 }, Child))).toEqual(['size min']);
});

test('a rule sees the converted values of every field', async () => {
  class Range {
    @AsDate() @ValidateBy({ name: 'before', validator: { validate: (from, { object }) => from < object.to } }) from;
    @AsDate() to;
  }
  expect(await mapper.read({ from: '2024/9/1', to: '2024/10/1' }, Range)).toBeInstanceOf(Range);
  expect(await codesOf(mapper.read({ from: '2024/10/1', to: '2024/9/1' }, Range))).toEqual(['from before']);
});

test('a constraint class comes from the container, and is awaited whatever its async flag says', async () => {
  @ValidatorConstraint({ name: 'free', async: false })
  class IsFree {
    constructor(private taken) {}
    async validate(name) {
      return !this.taken.includes(name);
    }
    defaultMessage() {
      return '$value is taken in $target';
    }
  }
  useContainer({ get: (type) => (type === IsFree ? new IsFree(['root']) : undefined) }, { fallback: true });
  class Signup {
    @Validate(IsFree, { context: { retry: true } }) name;
    @Validate(IsFree, { each: true }) others;
  }
  expect(
    await issuesOf(
      mapper.read(
        [
          { name: 'a', others: ['b'] },
          { name: 'root', others: ['b', 'root'] },
        ],
        [Signup],
      ),
    ),
  ).toEqual([
    { in: 'body', path: '[1].name', code: 'free', message: 'root is taken in Signup', context: { retry: true } },
    { in: 'body', path: '[1].others', code: 'free', message: '$value is taken in Signup' },
  ]);
});

test.each([
  ['a constraint', ValidateBy({ name: 'odd', validator: { validate: (value) => value.trim() } }), 'value odd'],
  [
    'an async constraint',
    ValidateBy({ name: 'odd', validator: { validate: async (value) => value.trim() } }),
    'value odd',
  ],
  ['a condition', [ValidateIf((_, value) => value.trim()), IsString()], 'value invalid'],
])(
  "%s that throws on the client's value is that field's issue, and is kept for the app",
  async (_, decorators, issue) => {
    const { read } = field(decorators);
    expect(await codesOf(read(5))).toEqual([issue]);
    expect(await read(5).catch((error) => error)).toMatchObject({
      message: 'value is not valid',
      faults: [expect.any(TypeError)],
    });
  },
);

test("so is half a surrogate pair, at which class-validator's own isEmail throws", async () => {
  expect(await codesOf(field(IsEmail()).read('\ud800'))).toEqual(['value isEmail']);
});

test('@ValidatePromise checks what the promise gives', async () => {
  class Lazy {
    @ValidatePromise() @MinLength(3) name = Promise.resolve('a');
  }
  expect(await codesOf(mapper.read({}, Lazy))).toEqual(['name minLength']);
});

test('@Type(() => Date | Number | Boolean) goes through the strict readers', async () => {
  const [date, number, boolean] = [Date, Number, Boolean].map((type) => field(Type(() => type)));
  expect([
    await date.read(['2024-03-05']),
    await number.read('1.5'),
    await boolean.read('false'),
    await number.read(undefined),
  ]).toEqual([[new Date('2024-03-05')], 1.5, false, undefined]);
  expect(
    [await date.refusal('2023-02-29'), await number.refusal('1x'), await boolean.refusal('banana')].join(),
  ).toMatch(/real date.*a number.*true or false/);
});

test("as in class-validator, a child's rules run only under @ValidateNested", async () => {
  class Child {
    @IsString() name;
  }
  expect(await field(Type(() => Child)).read({})).toBeInstanceOf(Child);
  expect(await codesOf(field([Type(() => Child), ValidateNested()]).read({}))).toEqual(['value.name isString']);
  expect(await codesOf(field(Type(() => Child)).read('text'))).toEqual(['value type']);
});
