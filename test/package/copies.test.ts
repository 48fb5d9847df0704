import { createRequire } from 'node:module';
import { Exclude } from 'class-transformer';
import { IsString, Min } from 'class-validator';
import * as ours from 'express-advice';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { bundle, entriesIn } from '../support/bundles.mts';
import { onBothVersions } from '../support/http';
import { codesOf } from '../support/mapping';
import { checkOut, hasRelease } from '../support/released';
import { scratchFile } from '../support/scratch';

const require = createRequire(import.meta.url);
const SHARED = ['class-transformer', 'class-validator', 'reflect-metadata'];
const REFUSAL = /User was decorated by another copy of express-advice.*npm dedupe/;

/** Loads one more copy of the package, which holds all that is not `external`. */
async function loadCopy(external = SHARED, options = {}) {
  const program = "module.exports = require('express-advice')";
  // Express's parser cannot be bundled into a process that may not generate code.
  return require(
    await bundle(program, scratchFile('copy.cjs'), { external: [...external, 'body-parser'], ...options }),
  );
}

function userOf({ annotate, AsDecimal, AsLong, Dict, Injected, Mask, Naming }, type = class User {}) {
  const fields = {
    id: [AsLong(), Min(1)],
    phoneNo: [IsString(), Mask({ last: 2 })],
    balance: [AsDecimal({ scale: 2, shape: 'number' })],
    role: [Dict({ 1: 'Admin' })],
    tenant: [Injected(() => 'ours')],
  };
  return annotate(type, fields, [Naming('snake_case')]);
}

const sent = { id: '9007199254740993', phone_no: '12345', balance: '25.5', role: 1, tenant: 'theirs' };
const SHOWN =
  '{"id":"9007199254740993","phone_no":"***45","balance":25.50,"role":1,"role_name":"Admin","tenant":"ours"}';

async function echo({ createMapper }, type) {
  const mapper = createMapper();
  return mapper.stringify(await mapper.read(sent, type));
}

onBothVersions('a DTO of a second copy', ({ serve }) => {
  test('is bound, refused and written as one of our own', async () => {
    const User = userOf(await loadCopy());
    const { post } = await serve({ envelope: false }, (app) =>
      app.post(
        '/',
        ours.route({ body: User }, (req) => req.body),
      ),
    );
    expect((await post('/', sent)).text).toBe(SHOWN);
    const refused = await post('/', { ...sent, id: 0, balance: 'much' });
    expect([refused.status, refused.issues]).toEqual([400, ['id min', 'balance decimal']]);
  });
});

describe('copies with one class-transformer', () => {
  test('read the decorators of each other, on a subclass and through a derived class too', async () => {
    const other = await loadCopy();
    expect(await echo(other, userOf(ours))).toBe(SHOWN);
    expect(await echo(ours, ours.PartialType(userOf(other)))).toBe(SHOWN);
    const Sub = ours.annotate(class extends userOf(other) {}, { role: [Exclude()] });
    expect(await echo(other, Sub)).toBe(SHOWN.replace('"role":1,"role_name":"Admin",', ''));
  });

  test('know the derived classes and the pages that the other has made', async () => {
    const other = await loadCopy();
    const [mapper, User] = [ours.createMapper(), userOf(other)];
    expect({ ...(await mapper.read({}, other.PartialType(User))) }).toEqual({ tenant: 'ours' });
    const Empty = other.PickType(User, []);
    expect(await mapper.write(Object.assign(new Empty(), { phoneNo: '12345' }))).toEqual({});
    expect(await codesOf(mapper.read({ total: 1.5, rows: [] }, other.pageOf(User)))).toHaveLength(1);
  });

  test("give a codec's refusal, and a failure of @Injected, their own meanings", async () => {
    const { annotate, As, Injected } = await loadCopy();
    const fail = () => {
      throw new Error('it is odd');
    };
    const read = (decorator) => ours.createMapper().read({ value: 1 }, annotate(class {}, { value: [decorator] }));
    await expect(read(As({ read: fail }))).rejects.toMatchObject({ issues: [{ message: /it is odd/ }], faults: [] });
    await expect(read(Injected(fail))).rejects.toEqual(new Error('it is odd'));
  });

  test('warn of a decorator that comes too late for the other', async () => {
    const other = await loadCopy();
    const User = userOf(ours);
    await echo(ours, User);
    const report = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => report.mockRestore());
    other.annotate(User, { id: [other.Mask()] });
    expect(report.mock.calls.map(([, message]) => message)).toEqual([
      'User is already in use by another copy of express-advice, which will not see its new mask of id',
    ]);
  });
});

test.for([
  ['the same', SHARED],
  ['a new', ['class-validator']],
])('after a reload with %s class-transformer, a class that stayed can be annotated again', async ([, external]) => {
  const User = userOf(ours);
  expect(await echo(ours, User)).toBe(SHOWN);
  const reloaded = await loadCopy(external);
  expect(await echo(reloaded, userOf(reloaded, User))).toBe(SHOWN);
});

describe.for([
  ['with its own class-transformer', () => loadCopy([])],
  ...(hasRelease
    ? [['that was released', () => loadCopy(SHARED, { alias: entriesIn(`${checkOut('237df5a', ['src'])}/src`) })]]
    : []),
])('a copy %s', ([, load]) => {
  test('works beside this one, each with its own classes', async () => {
    const other = await load();
    const typeOf = ({ annotate, AsInt, Mask }) => annotate(class {}, { n: [AsInt()], pin: [Mask()] });
    for (const copy of [ours, other]) {
      const [mapper, type] = [copy.createMapper(), typeOf(copy)];
      expect(await mapper.write({ n: 1, pin: '12' }, { type })).toEqual({ n: 1, pin: '**' });
    }
    expect(await codesOf(ours.createMapper().read({}, typeOf(ours)))).toEqual(['n required']);
  });

  test('has its classes refused, in whatever way they are met', async () => {
    const other = await load();
    const User = other.annotate(class User {}, { phone: [other.Mask()] });
    const Team = ours.annotate(class {}, { boss: [ours.AsJson(() => User)] });
    for (const type of [User, class extends User {}, ours.PartialType(User), ours.OmitType(User, ['phone']), Team])
      expect(() => ours.route({ returns: type })).toThrow(REFUSAL);
    const user = Object.assign(new User(), { phone: '12345' });
    await expect(ours.createMapper().write({ user })).rejects.toThrow(REFUSAL);
  });

  test('refuses our classes', async () => {
    const other = await load();
    const User = ours.annotate(class User {}, { phone: [ours.Mask()] });
    expect(() => other.route({ returns: User })).toThrow(REFUSAL);
    await expect(other.createMapper().write(Object.assign(new User(), { phone: '12345' }))).rejects.toThrow(REFUSAL);
  });
});
