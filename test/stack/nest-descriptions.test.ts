import * as mappedTypes from '@nestjs/mapped-types';
import * as swagger from '@nestjs/swagger';
import { Exclude } from 'class-transformer';
import { IsEmail, IsOptional, IsString, Min } from 'class-validator';
import express from 'express';
import * as ours from 'express-advice';
import { AsObject, advice, createMapper, Describe, route } from 'express-advice';
import { openApi } from 'express-advice/openapi';
import { describe, expect, test } from 'vitest';
import { codesOf, issuesOf } from '../support/mapping';

const { ApiProperty, ApiPropertyOptional } = swagger;
const mapper = createMapper({ onWarning() {} });
const messagesOf = async (value, type) => (await issuesOf(mapper.read(value, type))).map(({ message }) => message);

function propertiesOf(body) {
  const app = express().use(advice());
  app.post(
    '/',
    route({ body }, () => null),
  );
  return Object.values(openApi(app, { info: { title: 'a', version: '1' } }).components.schemas)[0].properties;
}

class Base {
  @ApiProperty({ description: 'Where receipts go', example: 'a@example.com' }) @IsEmail() email;
}
class User extends Base {
  @ApiPropertyOptional({ description: 'Theirs', example: 'Ann' })
  @Describe({ description: 'Ours' })
  @IsString()
  @IsOptional()
  name;
  @ApiProperty({ description: 'Has no other decorator' }) role;
}

test.for([
  ['the class', User],
  ["Swagger's PartialType", swagger.PartialType(User)],
  ["Swagger's OmitType", class extends swagger.OmitType(User, ['role']) {}],
  ['our PartialType', ours.PartialType(User)],
])('@ApiProperty describes the fields of %s, and @Describe wins', ([, type]) => {
  expect(propertiesOf(type)).toEqual({
    email: expect.objectContaining({ description: 'Where receipts go', examples: ['a@example.com'] }),
    name: expect.objectContaining({ description: 'Ours', examples: ['Ann'] }),
  });
});

describe.for([
  ['@nestjs/mapped-types', mappedTypes],
  ['@nestjs/swagger', swagger],
])('%s', ([, { PartialType, PickType, OmitType, IntersectionType }]) => {
  test('a title survives, and declares nothing', async () => {
    class Contact {
      @Describe('E-mail') @IsEmail() email;
      @Describe('Role') role;
    }
    class Person extends Contact {
      @Describe('Name') @IsString() @IsOptional() name;
    }
    for (const type of [
      PartialType(Person),
      class extends PickType(PartialType(Person), ['email', 'role']) {},
      ours.PartialType(OmitType(Person, ['name'])),
      IntersectionType(OmitType(Person, ['email']), Contact),
    ]) {
      expect(await messagesOf({ email: 'x' }, type)).toEqual(['E-mail must be an email']);
      expect(await mapper.read({ email: 'a@example.com', role: 'admin' }, type)).toEqual({ email: 'a@example.com' });
    }
    class Anew extends OmitType(Person, ['email']) {
      @IsEmail() email;
    }
    expect(await messagesOf({ email: 'x', name: 1 }, Anew)).toEqual([
      'Name must be a string',
      'email must be an email',
    ]);
  });

  test('@AsObject survives', async () => {
    class Line {
      @Min(1) qty;
      @Exclude() cost;
    }
    class Order {
      @AsObject(() => Line) first;
      @AsObject(() => Line, { each: true }) lines;
    }
    expect(await codesOf(mapper.read({}, PickType(Order, ['first'])))).toEqual(['first required']);
    const Patch = PartialType(Order);
    expect(await mapper.read({}, Patch)).toEqual({});
    expect(await codesOf(mapper.read({ first: [], lines: [{ qty: 0 }] }, Patch))).toEqual([
      'first type',
      'lines[0].qty min',
    ]);
    expect(await mapper.write({ lines: [{ qty: 1, cost: 2 }] }, { type: Patch })).toEqual({ lines: [{ qty: 1 }] });
  });
});
