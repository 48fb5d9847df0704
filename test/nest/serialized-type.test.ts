import 'reflect-metadata';
import { Controller, Get, SerializeOptions } from '@nestjs/common';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { Mask } from 'express-advice';
import { expect, test } from 'vitest';
import { serveNest } from '../support/nest';

async function serialized(value, options, moduleOptions = {}) {
  @Controller()
  class One {
    @Get() @SerializeOptions(options) find() {
      return value;
    }
  }
  return (await (await serveNest([One], moduleOptions)).get('/')).json;
}

class User {
  @Expose() id = 1;
  @Expose() email = 'ann@example.com';
  @Expose() @Mask({ last: 2 }) phone = '12345';
  @Exclude() hash = 'secret';
  @Expose() get link() {
    return `/reset/${this.hash}`;
  }
}
class PublicUser {
  @Expose() id: number;
  @Expose() phone: string;
}
class Post {
  @Expose() @Type(() => PublicUser) author: PublicUser;
  @Expose() @Type(() => PublicUser) readers: PublicUser[];
}
const PUBLIC = { id: 1, phone: '***45' };

test.for([{ excludeExtraneousValues: true }, { strategy: 'excludeAll' }])(
  'with %o, only what the type exposes leaves, and masks stay',
  async (options) => {
    expect(await serialized([new User()], { type: PublicUser, ...options })).toEqual([PUBLIC]);
    const post = { author: new User(), readers: [new User()] };
    for (const value of [post, Object.assign(new Post(), post)])
      expect(await serialized(value, { type: Post, ...options })).toEqual({ author: PUBLIC, readers: [PUBLIC] });
  },
);

test("without them, what the result's own class hides stays hidden", async () => {
  const open = { ...PUBLIC, email: 'ann@example.com' };
  expect(await serialized(new User(), { type: PublicUser })).toEqual(open);
  expect(await serialized({ author: new User() }, { type: Post })).toEqual({ author: open });
});

test("the type's decorators for the way in are applied, with its defaults", async () => {
  class Card {
    @Transform(({ value }) => `***${value.slice(-2)}`, { toClassOnly: true }) number: string;
    @Exclude({ toClassOnly: true }) hash: string;
    @Expose({ name: 'first_name' }) firstName: string;
    version = 'v1';
  }
  expect(await serialized({ number: '4242', hash: 'secret', first_name: 'Ann' }, { type: Card })).toEqual({
    number: '***42',
    first_name: 'Ann',
    version: 'v1',
  });
});

test('a value keeps its identity, and a model does not show its storage', async () => {
  class Id {
    #hex;
    constructor(hex = 'new') {
      this.#hex = hex;
    }
    toJSON() {
      return this.#hex;
    }
  }
  expect(await serialized({ id: new Id('abc') }, { type: PublicUser })).toEqual({ id: 'abc' });
  class Model {
    dataValues = { id: 1, hash: 'secret' };
    get id() {
      return this.dataValues.id;
    }
    toJSON() {
      return this.dataValues;
    }
  }
  expect(await serialized(new Model(), { type: PublicUser })).toEqual({ id: 1 });
});

test.for([
  ['a Set', (user) => new Set([user])],
  ['a promise', (user) => Promise.resolve([user])],
  ['a Map', (user) => new Map([['a', user]])],
])('an entity in %s keeps what its class hides', async ([, hold]) => {
  class Loose {
    @Type(() => PublicUser) typed: unknown;
    @Type(() => Object) plain: unknown;
  }
  const text = JSON.stringify(await serialized({ typed: hold(new User()), plain: hold(new User()) }, { type: Loose }));
  expect([text.match(/\*\*\*45/g).length, text.includes('"hash"')]).toEqual([2, false]);
});

test("a field that the type renames keeps the entity's guards", async () => {
  class Renamed {
    @Expose({ name: 'phone' }) mobile: string;
    @Expose({ name: 'hash' }) digest: string;
    @Expose({ name: 'email' }) mail: string;
  }
  const sent = { phone: '***45', email: 'ann@example.com' };
  expect(await serialized(new User(), { type: Renamed, excludeExtraneousValues: true })).toEqual(sent);
  expect(await serialized(new User(), { type: Renamed })).toEqual({ ...sent, id: 1 });
});

test("a child keeps its entity's guards under implicit conversion, and through a transform", async () => {
  const same = Transform(({ value }) => value);
  class Implied {
    @Expose() named: PublicUser;
    @Expose() @Type(() => PublicUser) @same passed: PublicUser;
  }
  class Loose extends Implied {
    @Expose() @same any: object;
  }
  const implicit = { enableImplicitConversion: true };
  const post = { named: new User(), passed: new User() };
  for (const [json, count] of [
    [await serialized(post, { type: Implied, ...implicit }), 2],
    [await serialized({ ...post, any: new User() }, { type: Loose }, { transformOptions: implicit }), 3],
  ]) {
    expect(Object.values(json).map(({ phone, hash }) => [phone, hash])).toEqual(
      Array(count).fill(['***45', undefined]),
    );
  }
});

test('undecorated fields leave if the toJSON of the entity has them', async () => {
  class Bare {
    @Exclude() token: string;
  }
  class Account {
    id = 1;
    token = 'a';
    password = 'secret';
    toJSON() {
      return { id: this.id, token: this.token };
    }
  }
  expect(await serialized(new Account(), { type: Bare })).toEqual({ id: 1 });
});
