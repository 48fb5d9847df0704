import { Exclude, Expose, instanceToPlain, plainToInstance, Transform, Type } from 'class-transformer';
import { IsDefined, IsOptional, IsString, MaxLength, ValidateNested, validate } from 'class-validator';
import {
  AsDate,
  AsEnum,
  AsInt,
  AsLong,
  AsString,
  createMapper,
  Dict,
  Injected,
  IntersectionType,
  Mask,
  Naming,
  OmitType,
  PartialType,
  PickType,
  route,
  Unwrapped,
} from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { expect, test } from 'vitest';
import { FORM, onBothVersions } from '../support/http';
import { codesOf } from '../support/mapping';

const mapper = createMapper();

class Address {
  @AsString() city;
  @AsString() zip = '00000';
}
class Entity {
  @AsLong() id;
}
class Account extends Entity {
  @IsString() @IsDefined() @MaxLength(5) name;
  @AsEnum(['new', 'old']) @Dict({ new: 'New' }) status = 'new';
  @AsDate() @IsOptional() closedAt;
  @AsInt() rank = null;
  @Mask({ first: 3, last: 4 }) @IsOptional() phone;
  @Type(() => Address) @ValidateNested() @IsDefined() address;
  @Expose({ name: 'nick' }) @Transform(({ value }) => value ?? 'none', { toClassOnly: true }) alias;
  @Injected(() => 'ours') tenant;
  @Exclude() password;
}
class Change extends PartialType(OmitType(Account, ['id'])) {
  @AsString() @IsOptional() reason = undefined;
}

test('a partial binds what was sent and what is injected, and has no other key', async () => {
  expect(Object.entries(await mapper.read({ tenant: 'theirs', password: 'x', id: 1 }, Change))).toEqual([
    ['tenant', 'ours'],
  ]);
  expect({ ...(await mapper.read({ status: 'OLD', nick: 'a', closedAt: null, rank: null }, Change)) }).toStrictEqual({
    status: 'old',
    alias: 'a',
    closedAt: null,
    rank: null,
    tenant: 'ours',
  });
});

test('a partial checks what was sent, takes null only where its original does, and wants a child whole', async () => {
  expect(await codesOf(mapper.read({ name: 'too long', status: null, address: {} }, Change))).toEqual([
    'name maxLength',
    'status required',
    'address.city required',
  ]);
  expect(await codesOf(mapper.read({ address: null }, Change))).toContain('address isDefined');
  expect((await mapper.read({ address: { city: 'Rome' } }, Change)).address).toEqual({ city: 'Rome', zip: '00000' });
});

test('an unwrapped child of a partial is absent or whole', async () => {
  class Flat {
    @Unwrapped() @Type(() => Address) address;
  }
  const type = PartialType(Flat);
  expect([{ ...(await mapper.read({}, type)) }, await codesOf(mapper.read({ zip: '1' }, type))]).toEqual([
    {},
    ['city required'],
  ]);
});

test('a masked value that comes back is absent in a partial, and refused elsewhere', async () => {
  const sent = { phone: '138****5678' };
  expect(await mapper.read(sent, Change)).not.toHaveProperty('phone');
  expect(await codesOf(mapper.read(sent, PickType(Account, ['phone'])))).toEqual(['phone masked']);
  expect((await mapper.read({ phone: '1*812345678' }, Change)).phone).toBe('1*812345678');
});

test('derived classes compose, can be extended, and keep order, defaults, naming and getters', async () => {
  @Naming('snake_case')
  class Audit {
    @AsString() changedBy = 'nobody';
    @Expose() get shout() {
      return this.changedBy.toUpperCase();
    }
  }
  class Card extends IntersectionType(PickType(Account, ['phone', 'status', 'id']), Audit) {
    @AsInt() extra = 1;
  }
  const card = await mapper.read({ id: 5, phone: '13812345678', name: 'x' }, Card);
  expect(await mapper.stringify(card)).toBe(
    '{"id":"5","status":"new","statusName":"New","phone":"138****5678","changed_by":"nobody","shout":"NOBODY","extra":1}',
  );
  expect({ ...(await mapper.read({}, PickType(PartialType(PartialType(Card)), ['id', 'extra']))) }).toStrictEqual({});
});

test('a field that any class of an intersection demands is demanded', async () => {
  const [partial, whole] = [PartialType(Account), PickType(Account, ['id'])];
  for (const type of [IntersectionType(partial, whole), IntersectionType(whole, partial)])
    expect(await codesOf(mapper.read({}, type))).toEqual(['id required']);
});

test("a class's own @Exclude() holds in what is derived from it, and in that class's subclasses", async () => {
  @Exclude()
  class Closed {
    @Expose() a;
    @IsOptional() b;
  }
  class Sub extends PartialType(Closed) {}
  for (const type of [Sub, IntersectionType(Closed, PartialType(Entity))]) {
    expect(await mapper.write({ a: 1, b: 2 }, { type })).toEqual({ a: 1 });
    expect({ ...(await mapper.read({ a: 1, b: 2 }, type)) }).toEqual({ a: 1 });
  }
});

test('the other two libraries know a derived class too', async () => {
  const change = plainToInstance(Change, { name: 'too long', password: 'x', address: { city: 'Rome' } });
  expect([change.address.constructor, instanceToPlain(change).password]).toEqual([Address, undefined]);
  const namesOf = async (object) =>
    (await validate(object, { forbidUnknownValues: false })).map(({ property }) => property);
  expect([await namesOf(change), await namesOf(new Change())]).toEqual([['name'], []]);
});

test('what is no class is refused', () => {
  expect(() => PartialType(undefined)).toThrow(/PartialType\(\): pass a class.*import cycle/);
  expect(() => PickType(Account, 'id')).toThrow(/keys must be a list/);
});

onBothVersions('PATCH', ({ serve }) => {
  const row = { id: 1n, name: 'Ann', status: 'old', closedAt: new Date(0), rank: 3, phone: '13812345678' };
  const start = () =>
    serve({}, (app) =>
      app.patch(
        '/',
        route({ body: Change, returns: PickType(Account, Object.keys(row)) }, (req) => ({ ...row, ...req.body })),
      ),
    );

  test.for([
    ['application/json', '{"name":"Bo","closedAt":"","status":""}'],
    ['application/merge-patch+json', '{"name":"Bo","closedAt":null}'],
    [FORM['content-type'], 'name=Bo&closedAt=&status='],
  ])('by spreading changes what was sent as %s, and nothing else', async ([type, body]) => {
    const { data } = await (await start()).send('PATCH', '/', body, { 'content-type': type });
    expect(data).toEqual({
      id: '1',
      name: 'Bo',
      status: 'old',
      statusName: null,
      closedAt: null,
      rank: 3,
      phone: '138****5678',
    });
  });

  test('is described with nothing required and no default', async () => {
    const { ChangeInput } = openApi((await start()).app, { info: { title: 'x', version: '1' } }).components.schemas;
    const { status, rank } = ChangeInput.properties;
    expect([ChangeInput.required, status.type, status.default, rank.type]).toEqual([
      undefined,
      'string',
      undefined,
      ['integer', 'null'],
    ]);
  });
});

test('a field that was left out is not kept as an unknown one, however it is spelt', async () => {
  const sent = { id: 1, ID: 2, tenant: 'theirs', password: 'x', closed_at: 'never', other: 1, rank: 3 };
  for (const type of [PickType(Account, ['rank']), PartialType(PickType(Change, ['rank']))])
    expect({ ...(await mapper.read(sent, type, { unknownFields: 'keep' })) }).toEqual({ rank: 3, other: 1 });
});

test('a field that was left out stays hidden if its original hides or masks it', async () => {
  class User {
    @Exclude() password;
    @Mask() phone;
    @Expose({ groups: ['admin'] }) salary;
    @IsString() email;
  }
  class Shown extends OmitType(User, ['password', 'phone', 'salary', 'email']) {}
  class Post {
    @Type(() => Shown) author;
  }
  const row = { name: 'Ann', password: 'hunter2', phone: '12345', salary: 9, email: 'a@example.com' };
  // A handler may well add to a bound body what the client could not send.
  const shown = { name: 'Ann', email: 'a@example.com' };
  expect(await mapper.write(Object.assign(new Shown(), row))).toEqual(shown);
  for (const author of [row, Object.assign(new User(), row)])
    expect(await mapper.write(Object.assign(new Post(), { author }))).toEqual({ author: shown });
});

test('a subclass may declare anew a field that was left out', async () => {
  class Signup extends PickType(Account, ['rank']) {
    @IsString() password;
  }
  expect(await mapper.write(await mapper.read({ password: 'x' }, Signup))).toEqual({ rank: null, password: 'x' });
});
