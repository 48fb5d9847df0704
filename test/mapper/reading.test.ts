import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, Min, ValidateIf, ValidateNested } from 'class-validator';
import {
  Alias,
  AsBoolean,
  AsDate,
  AsEnum,
  AsInt,
  AsLong,
  AsString,
  createMapper,
  Dict,
  Injected,
  Mask,
  Naming,
} from 'express-advice';
import { describe, expect, test } from 'vitest';
import { codesOf, field, issuesOf } from '../support/mapping';

const mapper = createMapper();

class Item {
  @AsInt() @Min(1) unitCount;
}

class Order {
  @AsString() userName;
  @Type(() => Item) @ValidateNested() lineItems;
  @AsDate() dueAt;
}

test('all issues come back at once, in field order, with wire paths', async () => {
  const snake = createMapper({ naming: 'snake_case' });
  expect(
    await issuesOf(snake.read({ user_name: 5, line_items: [{ unit_count: 0 }, { unit_count: 'x' }, 7] }, Order)),
  ).toEqual([
    { in: 'body', path: 'user_name', code: 'string', message: 'user_name must be a string, not 5' },
    { in: 'body', path: 'line_items[0].unit_count', code: 'min', message: 'unit_count must not be less than 1' },
    {
      in: 'body',
      path: 'line_items[1].unit_count',
      code: 'int',
      message: 'line_items[1].unit_count must be a whole number, not "x"',
    },
    {
      in: 'body',
      path: 'line_items[2]',
      code: 'nestedValidation',
      message: 'nested property line_items must be either object or array',
    },
    { in: 'body', path: 'due_at', code: 'required', message: 'due_at is required' },
  ]);
});

test('a type may be a built-in, a list or an object of types', async () => {
  const type = { total: Number, at: Date, ok: Boolean, ids: [BigInt], rows: [Item] };
  const bound = await mapper.read(
    { total: '2', at: '2024-03-05', ok: 'no', ids: ['7'], rows: [{ unitCount: 1 }], other: 1 },
    type,
  );
  expect(bound).toEqual({ total: 2, at: new Date('2024-03-05'), ok: false, ids: [7n], rows: [{ unitCount: 1 }] });
  expect(bound.rows[0]).toBeInstanceOf(Item);
  expect(await codesOf(mapper.read({ at: null, ok: 1, ids: 7, rows: [null, { unitCount: 0 }] }, type))).toEqual([
    'total required',
    'at required',
    'ids type',
    'rows[0] required',
    'rows[1].unitCount min',
  ]);
});

test('a class with no rules accepts an empty object, and nothing that is no object', async () => {
  class Empty {}
  expect(await mapper.read({}, Empty)).toStrictEqual(new Empty());
  for (const raw of [[{}], null, undefined, 'text']) expect(await issuesOf(mapper.read(raw, Empty))).toHaveLength(1);
});

describe('an @As… field is required', () => {
  class Delivery {
    @AsBoolean() express = false;
    @AsDate() @ValidateIf((delivery) => delivery.express) by;
    @AsInt() @IsOptional() floor;
    @AsInt() gate = null;
  }

  test('unless it is optional, its condition is false or it has a default', async () => {
    expect(await mapper.read({}, Delivery)).toEqual({ express: false, gate: null });
    expect(await mapper.read({ by: null, floor: null, gate: null }, Delivery)).toEqual({
      express: false,
      by: null,
      floor: null,
      gate: null,
    });
    expect(await codesOf(mapper.read({ express: 'yes' }, Delivery))).toEqual(['by required']);
  });

  test('and a default does not make null acceptable', async () => {
    expect(await issuesOf(mapper.read({ express: null }, Delivery))).toMatchObject([
      { message: 'express must not be null' },
    ]);
  });

  test('in the groups where it is not optional', async () => {
    class User {
      @AsString() @IsOptional({ groups: ['update'] }) name;
      @AsString() @IsOptional() nickname;
    }
    expect(await mapper.read({}, User, { groups: 'update' })).toEqual({});
    expect(await codesOf(mapper.read({}, User, { groups: 'create' }))).toEqual(['name required']);
  });

  test('even where Object.prototype has its name', async () => {
    class Odd {
      @AsString() valueOf;
    }
    expect(await codesOf(mapper.read({}, Odd))).toEqual(['valueOf required']);
  });
});

test('each reads a list, and names the item that is wrong', async () => {
  const { read } = field([AsInt({ each: true }), Min(1, { each: true })]);
  expect(await read(['1', 2])).toEqual([1, 2]);
  expect(await codesOf(read([1, 'x', null]))).toEqual(['value[1] int', 'value[2] required']);
  expect(await codesOf(read(1))).toEqual(['value type']);
});

test('inside JSON, a field with only rules is checked as it came', async () => {
  expect(await codesOf(field(IsInt()).read('5'))).toEqual(['value isInt']);
});

test('a key in the wrong case or style is pointed out, for an optional field too', async () => {
  class Search {
    @IsString() userName;
    @AsInt() pageSize = 20;
    @IsOptional() id;
  }
  expect(
    (await issuesOf(mapper.read({ user_name: 'a', PageSize: 5, _id: 1 }, Search))).map(({ message }) => message),
  ).toEqual([
    'userName is missing; the key "user_name" was probably meant to be "userName"',
    'pageSize is missing; the key "PageSize" was probably meant to be "pageSize"',
  ]);
  expect(await mapper.read({ userName: 'a', username: 'b' }, Search)).toEqual({ userName: 'a', pageSize: 20 });
});

describe('unknown fields', () => {
  class Account {
    @Expose({ name: 'login' }) @AsString() name;
    @Dict({ DE: 'Germany' }) country;
    @Exclude() isAdmin;
    @Expose() get greeting() {
      return `Hello ${this.name}`;
    }
    save() {}
  }
  const sent = {
    login: 'a',
    country: 'DE',
    countryName: 'x',
    greeting: 'x',
    name: 'x',
    isAdmin: true,
    save: 1,
    extra: 1,
  };

  test('are stripped by default', async () => {
    expect(await mapper.read(sent, Account)).toEqual({ name: 'a', country: 'DE' });
  });

  test("are refused under 'reject', but not what the class itself writes", async () => {
    expect(await codesOf(mapper.read(sent, Account, { unknownFields: 'reject' }))).toEqual(
      ['name', 'isAdmin', 'save', 'extra'].map((key) => `${key} unknownField`),
    );
  });

  test("are kept under 'keep', but never in the place of a member", async () => {
    expect(await mapper.read(sent, Account, { unknownFields: 'keep' })).toEqual({ name: 'a', country: 'DE', extra: 1 });
  });

  test.each(['strip', 'reject', 'keep'])('change no prototype under %s', async (unknownFields) => {
    const text = '{"login":"a","__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}';
    const outcome = await mapper
      .parse(text, Account, { unknownFields })
      .catch((error) => error.issues.map(({ path }) => path));
    expect(outcome).toStrictEqual(
      unknownFields === 'reject' ? ['__proto__', 'constructor'] : Object.assign(new Account(), { name: 'a' }),
    );
    expect({}.polluted).toBeUndefined();
  });
});

describe('names', () => {
  class Profile {
    @AsInt() userID;
    @AsInt() htmlURLCount;
    @Expose({ name: 'keptAsIs' }) other;
  }

  test.each([
    ['snake_case', ['user_id', 'html_url_count']],
    ['kebab-case', ['user-id', 'html-url-count']],
    ['PascalCase', ['UserID', 'HtmlURLCount']],
    [(name) => name.toUpperCase(), ['USERID', 'HTMLURLCOUNT']],
  ])('%s holds in both directions', async (naming, [first, second]) => {
    const wire = { [first]: 1, [second]: 2, keptAsIs: { innerKey: 3 } };
    const named = createMapper({ naming });
    expect(await named.write(await named.read(wire, Profile))).toEqual(wire);
  });

  test("@Naming is inherited, and wins over the app's", async () => {
    @Naming('kebab-case')
    class Base {}
    class Child extends Base {
      @AsInt() pageSize;
    }
    expect(await createMapper({ naming: 'snake_case' }).read({ 'page-size': 1 }, Child)).toEqual({ pageSize: 1 });
  });

  class Legacy {
    @Alias('B.B') @AsLong({ each: true }) B;
    @Alias('config.db.size', 'n') @AsInt() @Min(1) size;
  }

  test('@Alias reads other names and dotted paths, digits intact', async () => {
    expect(
      await mapper.parse('{"B":{"B":[9007199254740993]},"config":{"db":{"size":2}}}', Legacy, {
        unknownFields: 'reject',
      }),
    ).toEqual({ B: [9007199254740993n], size: 2 });
    expect(await mapper.read({ B: [1], n: 2, size: 2 }, Legacy)).toEqual({ B: [1n], size: 2 });
  });

  test('an issue has the name that was sent, and two names that disagree are refused', async () => {
    expect(await codesOf(mapper.read({ B: { B: ['x'] }, n: 0 }, Legacy))).toEqual(['B.B[0] long', 'n min']);
    expect(await codesOf(mapper.read({ B: [], n: 1, size: 2 }, Legacy))).toEqual(['size repeated']);
  });
});

describe('@Injected', () => {
  test('is filled from the context, never from the client', async () => {
    class Note {
      @Injected(({ scope }) => scope) tenant;
      @Injected(async ({ services }) => services.user) author;
    }
    const note = await createMapper({ services: { user: 7 } }).read({ tenant: 'theirs', author: 1 }, Note, {
      scope: 'ours',
      unknownFields: 'keep',
    });
    expect(note).toEqual({ tenant: 'ours', author: 7 });
  });

  test.each([() => JSON.parse('{'), async () => JSON.parse('{')])(
    "fails as the server's error, not the client's",
    async (provide) => {
      await expect(field(Type(() => annotateInjected(provide))).read({})).rejects.toThrow(SyntaxError);
    },
  );

  function annotateInjected(provide) {
    class Child {
      @Injected(provide) author;
    }
    return Child;
  }
});

describe('an async @Transform', () => {
  const double = Transform(async ({ value }) => {
    if (value === 13) throw new Error('the database password is wrong');
    return value * 2;
  });

  test('is awaited in both directions, before the rules run', async () => {
    const { read, write } = field([AsInt(), double, Min(4)]);
    expect([await read('2'), await write(2)]).toEqual([4, 4]);
    expect(await codesOf(read(1))).toEqual(['value min']);
  });

  test("that rejects is that field's issue, and its error is kept for the app", async () => {
    const { read, write } = field(double);
    const error = await read(13).catch((thrown) => thrown);
    expect(error.issues).toEqual([{ in: 'body', path: 'value', code: 'invalid', message: 'value is not valid' }]);
    expect(error.faults[0].message).toMatch(/password/);
    await expect(write(13)).rejects.toThrow(/Cannot write value: the database/);
  });
});

describe('what an issue echoes', () => {
  test('is shortened', async () => {
    expect((await field(AsEnum(['a'])).refusal('x'.repeat(10_000))).length).toBeLessThan(120);
    const [{ path, message }] = await issuesOf(
      mapper.read({ ['k'.repeat(10_000)]: 1 }, {}, { unknownFields: 'reject' }),
    );
    expect(path.length + message.length).toBeLessThan(160);
  });

  test('is never a template', async () => {
    expect(await field(AsInt()).refusal('{field} $&')).toBe('value must be a whole number, not "{field} $&"');
    for (const message of ['$property got $value', ({ value }) => `$property got ${value}`]) {
      expect(await field(IsInt({ message })).refusal('$target $constraint1 $&')).toBe(
        'value got $target $constraint1 $&',
      );
      expect(await field(IsInt({ message })).refusal('x'.repeat(999))).toBe(`value got ${'x'.repeat(60)}…`);
    }
  });

  test.each([Mask(), Exclude({ toPlainOnly: true })])('is never a secret', async (secret) => {
    for (const rule of [AsInt(), IsInt({ message: 'got $value' }), IsInt({ message: ({ value }) => `got ${value}` })]) {
      expect(await field([secret, rule]).refusal('hunter2')).toMatch(/(?:not|got) \*\*\*$/);
    }
    expect(await field([secret, IsInt()]).refusal('e')).toBe('value must be an integer number');
  });
});

test('past the limit of issues, reading stops and the message says so', async () => {
  let reads = 0;
  class Counted {
    @Transform(() => reads++) @Expose() first;
    @AsInt() second;
  }
  const limited = createMapper({ limits: { issues: 3 } });
  const error = await limited.read(Array(1000).fill({}), [Counted]).catch((thrown) => thrown);
  expect(error.issues.map(({ path }) => path)).toEqual(['[0].second', '[1].second', '[2].second']);
  expect(error.message).toMatch(/first 3 issues.*limits.issues/);
  expect(reads).toBe(4);
});
