import { AsString, annotate, createMapper } from 'express-advice';
import { expect, test } from 'vitest';

const mapper = createMapper();

test("a setter in a class's body is never called on trial, whatever its function is called", async () => {
  const seen = [];
  class Login {
    @AsString() set password(value) {
      seen.push(value);
    }
  }
  Object.defineProperty(Object.getOwnPropertyDescriptor(Login.prototype, 'password').set, 'name', { value: 'a' });
  expect(await mapper.write({ password: 'secret' }, { type: Login })).toEqual({});
  await mapper.read({ password: 'typed' }, Login);
  expect(seen).toEqual(['typed']);
});

test('a setter that defines its field at the first assignment is a field', async () => {
  const Entity = annotate(class {}, { title: [AsString()] });
  Object.defineProperty(Entity.prototype, 'title', {
    set(value) {
      Object.defineProperty(this, 'title', { value, enumerable: true, writable: true });
    },
  });
  expect(await mapper.write(Object.assign(new Entity(), { title: 'Emma' }), { type: Entity })).toEqual({
    title: 'Emma',
  });
});
