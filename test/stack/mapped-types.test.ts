import * as mappedTypes from '@nestjs/mapped-types';
import * as swagger from '@nestjs/swagger';
import { Expose, instanceToPlain, plainToInstance, Transform } from 'class-transformer';
import { IsOptional, IsString, validate } from 'class-validator';
import {
  Alias,
  AsInt,
  AsLong,
  AsString,
  annotate,
  createMapper,
  Dict,
  Include,
  Injected,
  Mask,
  Naming,
} from 'express-advice';
import { describe, expect, test } from 'vitest';
import { canarySuite } from '../support/canary/suite';
import { codesOf } from '../support/mapping';

const mapper = createMapper({ onWarning() {} });

class Entity {
  @AsLong() id;
}
class User extends Entity {
  @IsString() name;
  @Mask({ last: 2 }) phone;
  @Dict({ 1: 'Admin' }) @AsInt() @Alias('kind') role;
  @Injected(() => 'ours') @IsString() tenant;
  @Mask({ first: 2 }) get greeting() {
    return `hi ${this.name}`;
  }
}
const row = { id: 1n, name: 'Ann', phone: '12345', role: 1, tenant: 't' };

describe.for([
  ['@nestjs/mapped-types', mappedTypes],
  ['@nestjs/swagger', swagger],
])('%s', ([, { PartialType, PickType, OmitType, IntersectionType }]) => {
  test('OmitType and PickType write as their origin does, in its order', async () => {
    class Shown extends OmitType(User, ['tenant']) {}
    expect(await mapper.stringify(row, { type: Shown })).toBe(
      '{"id":"1","name":"Ann","phone":"***45","role":1,"roleName":"Admin","greeting":"hi****"}',
    );
    expect(await mapper.stringify(row, { type: PickType(Shown, ['phone', 'id']) })).toBe('{"id":"1","phone":"***45"}');
  });

  test.for([
    ["a base class's field", () => PickType(User, ['id']), { id: '1' }],
    ['a field that is not ours', () => PickType(User, ['name']), { name: 'Ann' }],
    ['a second remove', () => PartialType(PickType(OmitType(User, ['phone']), ['name'])), { name: 'Ann' }],
    ['an intersection', () => IntersectionType(Entity, PickType(User, ['name'])), { id: '1', name: 'Ann' }],
  ])('what was left out is neither kept from a client nor written in the clear: %s', async ([, derive, kept]) => {
    const sent = { id: 1, name: 'Ann', tenant: 'theirs', other: 2 };
    const bound = await mapper.read(sent, derive(), { unknownFields: 'keep' });
    expect(await mapper.write(Object.assign(bound, { phone: '12345' }))).toEqual({ ...kept, other: 2 });
  });

  test('a class that is declared after a mapped type takes nothing from it', async () => {
    PickType(User, ['id']);
    class Later {
      @AsLong() id;
    }
    const bound = await mapper.read({ id: 1, phone: '12345' }, Later, { unknownFields: 'keep' });
    expect(await mapper.write(bound)).toEqual({ id: '1', phone: '12345' });
  });

  test('PartialType makes our fields optional too, and still injects and converts', async () => {
    class Change extends OmitType(PartialType(User), ['phone']) {}
    expect({ ...(await mapper.read({ tenant: 'theirs', greeting: 'x' }, Change)) }).toEqual({ tenant: 'ours' });
    expect(await mapper.read({ id: '7', kind: '1' }, Change)).toMatchObject({ id: 7n, role: 1 });
    expect(await mapper.read({ id: null }, PartialType(Entity))).toEqual({ id: null });
    expect(await codesOf(mapper.read({ id: null }, PartialType(User, { skipNullProperties: false })))).toEqual([
      'id required',
    ]);
    expect(await codesOf(mapper.read({ name: 'a' }, OmitType(User, ['role'])))).toEqual(['id required']);
  });

  test('PartialType is known by the rules that it adds, whatever its class is called', async () => {
    const renamed = (type, value) => Object.defineProperty(type, 'name', { value });
    expect({ ...(await mapper.read({}, renamed(PartialType(User), 'a'))) }).toEqual({ tenant: 'ours' });
    const picked = renamed(PickType(User, ['id', 'name']), 'PartialUser');
    expect(await codesOf(mapper.read({}, annotate(picked, { name: [IsOptional()] })))).toEqual(['id required']);
  });

  test('IntersectionType keeps a mask that only one side, or only a subclass, has', async () => {
    const Open = annotate(class {}, { phone: [AsString()] });
    const Masked = annotate(class extends Open {}, { phone: [Mask()] });
    for (const type of [
      IntersectionType(Masked, Open),
      IntersectionType(Open, Masked),
      IntersectionType(Entity, Masked),
    ])
      expect((await mapper.write(row, { type })).phone).toBe('*****');
  });

  test('a field keeps the naming and inclusion of its origin', async () => {
    @Naming('snake_case')
    @Include('non-null')
    class Address {
      @IsString() zipCode;
      @IsString() houseName;
    }
    const Other = annotate(class {}, { fullName: [IsString()] });
    const written = await mapper.write(
      { zipCode: '1', houseName: null, fullName: null },
      { type: IntersectionType(Address, Other) },
    );
    expect(written).toEqual({ zip_code: '1', fullName: null });
  });

  test('class-transformer and class-validator do with a class what they would without our decorators', async () => {
    async function behaviour(ours) {
      const shout = Transform(({ value }) => `${value}!`);
      const Base = annotate(class {}, { a: ours(AsString()), b: ours(Mask()), c: [IsString(), ...ours(AsInt())] });
      const Sub = annotate(
        class extends Base {},
        { a: [shout], d: [Expose({ groups: ['x'] }), ...ours(Mask())] },
        ours(Naming('PascalCase')),
      );
      const Other = annotate(class {}, { a: ours(Mask()) });
      const results = [];
      for (const type of [Sub, PartialType(Sub), PickType(Sub, ['a', 'b']), IntersectionType(Sub, Other)]) {
        for (const options of [{}, { groups: ['x'] }, { excludeExtraneousValues: true }]) {
          const instance = plainToInstance(type, { a: 'a', b: 'b', c: 1, d: 'd' }, options);
          const plain = instanceToPlain(instance, options);
          const errors = await validate(instance, { whitelist: true, forbidNonWhitelisted: true });
          results.push([plain, errors.map(({ property, constraints }) => [property, constraints])]);
        }
      }
      return results;
    }
    expect(await behaviour((decorator) => [decorator])).toEqual(await behaviour(() => []));
  });
});

const namesOf = (fields) => fields.map(({ name }) => name);

canarySuite(
  'canaries in derived classes',
  [mappedTypes, swagger].flatMap(({ PartialType, PickType, OmitType, IntersectionType }) => [
    ({ type }) => ({ type: class extends PartialType(type) {}, mayOpen: true }),
    ({ type }) => ({ type: IntersectionType(class {}, type), mayOpen: true }),
    ({ type, fields, omitted: earlier = [] }, random) => {
      const kept = fields.filter((_, index) => index === 0 || random.chance(0.8));
      const omitted = fields.filter((field) => !kept.includes(field));
      return {
        type: random.chance(0.5) ? PickType(type, namesOf(kept)) : OmitType(type, namesOf(omitted)),
        fields: kept,
        mayOpen: true,
        omitted: [...earlier, ...omitted],
      };
    },
  ]),
);
