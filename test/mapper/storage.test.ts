import { Exclude } from 'class-transformer';
import { AsLong, annotate, Mask } from 'express-advice';
import { expect, test, vi } from 'vitest';
import { make, written } from '../support/warned';

const COLUMN = { id: 'isbn-1', author: 'x', pin: '1234' };

/** A class whose `author` is hidden, and is read by this getter. */
function withGetter(get) {
  const type = annotate(class {}, { id: [AsLong()], author: [Exclude()], pin: [Mask()] });
  Object.defineProperty(type.prototype, 'author', { get });
  return type;
}

test('a JSON column is data, whatever keys it shares with the class', async () => {
  const load = vi.fn();
  const Lazy = withGetter(function () {
    return this.__has_author__ ? this.__author__ : load();
  });
  class Private {
    #author = 'secret';
    @AsLong() id;
    @Exclude() get author() {
      return this.#author;
    }
  }
  for (const type of [Lazy, Private, withGetter(() => 'constant')])
    expect(await written(make(type, { id: 1n, meta: COLUMN }))).toEqual({ id: '1', meta: COLUMN });
  expect(load).not.toHaveBeenCalled();
});

test.for([
  ['directly', (self) => self.values.author],
  ['after a check', (self) => (self.isLoaded ? self.values.author : undefined)],
  ['to decrypt it', (self) => self.values.author.toUpperCase()],
  ['in an async method', async (self) => self.values.author],
])('a record that an accessor reads %s is governed, and so is its earlier state', async ([, read]) => {
  const type = withGetter(function () {
    return read(this);
  });
  const model = make(type, {
    id: 1n,
    isLoaded: true,
    values: COLUMN,
    before: { author: 'y' },
    meta: { author: 'z', n: 1 },
  });
  expect(await written(model)).toEqual({
    id: '1',
    isLoaded: true,
    values: { id: 'isbn-1', pin: '****' },
    before: {},
    meta: { author: 'z', n: 1 },
  });
});

test('a record that a getter with a private field reads is governed', async () => {
  class Cached {
    #cache;
    values = { token: 'secret', name: 'Ann' };
    @Exclude() get token() {
      return this.#cache ?? this.values.token;
    }
  }
  expect(await written(new Cached())).toEqual({ values: { name: 'Ann' } });
});

test("an accessor's own value is data, even with a key of the accessor's name", async () => {
  class Entity {
    _meta = { meta: 1, pin: 'open' };
    @Exclude() pin = 'secret';
    get meta() {
      return this._meta;
    }
  }
  expect(await written(new Entity())).toEqual({ _meta: { meta: 1, pin: 'open' } });
});

test("a getter's decorator covers its backing field, but that field's does not cover the getter", async () => {
  function userWith(fields) {
    class User {
      _password = 'secret';
      get password() {
        return this._password;
      }
      toJSON() {
        return { ...this, password: this.password };
      }
    }
    return new (annotate(User, fields))();
  }
  expect(await written([userWith({ password: [Exclude()] }), userWith({ _password: [Exclude()] })])).toEqual([
    {},
    { password: 'secret' },
  ]);
});
