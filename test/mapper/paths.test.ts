import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsObject } from 'class-validator';
import {
  AsDate,
  AsJson,
  AsMap,
  AsString,
  annotate,
  createMapper,
  Dict,
  Mask,
  OmitType,
  PickType,
} from 'express-advice';
import { describe, expect, test } from 'vitest';
import { make, writing, written } from '../support/warned';

const paths = () => ({ 'local.password': [Exclude()], 'local.cards.no': [Mask({ last: 2 })] });
const local = () => ({ userName: 'ann', password: 'secret', cards: [{ no: '4242', kind: null }] });
const LOCAL = { userName: 'ann', cards: [{ no: '**42', kind: null }] };

describe('a dotted path', () => {
  const Local = annotate(class {}, { userName: [Expose()], password: [Expose()], cards: [Expose()] });

  test.for([
    ['an undeclared property', [], local],
    ['a field of no type', [IsObject()], local],
    ['a declared child', [Type(() => Local)], local],
    ['an instance', [Expose()], () => make(Local, local())],
    ['a transform', [Transform(({ value }) => ({ ...value }))], local],
    ['JSON text', [AsJson()], () => JSON.stringify(local())],
    ['a Map', [Expose()], () => new Map(Object.entries(local()))],
    ['a declared map', [AsMap()], local],
    ['a promise', [Expose()], async () => local()],
  ])('holds through %s', async ([, decorators, value]) => {
    const type = annotate(class {}, { local: decorators, ...paths() });
    expect(await writing(make(type, { local: value() }))).toEqual({ json: { local: LOCAL }, warnings: [] });
    const row = { local: value() };
    expect(await writing(row, { type })).toEqual({ json: decorators.length ? { local: LOCAL } : {}, warnings: [] });
  });

  test('holds under another class as returns, in a subclass and in a mapped type', async () => {
    const User = annotate(class {}, { local: [Expose()], ...paths() });
    const Dto = annotate(class {}, { local: [Type(() => Local)] });
    expect(await written(make(User, { local: local() }), { type: Dto })).toEqual({ local: LOCAL });
    expect(await written(make(class extends User {}, { local: [local()] }))).toEqual({ local: [LOCAL] });
    expect(JSON.stringify(await written({ local: local() }, { type: PickType(User, ['local']) }))).not.toMatch(
      /secret|4242/,
    );
  });

  test('holds under toJSON, copied or moved', async () => {
    class User {
      local = local();
      toJSON() {
        const copy = structuredClone(this.local);
        return { local: copy, same: this.local, again: copy, pw: copy.password, no: copy.cards[0].no };
      }
    }
    expect(await written(new (annotate(User, paths()))())).toEqual({
      local: LOCAL,
      same: LOCAL,
      again: LOCAL,
      no: '**42',
    });
  });

  test('converts, labels and follows the view, and leaves the other keys as they were', async () => {
    const type = annotate(class {}, {
      'extra.at': [AsDate({ format: 'YYYY' })],
      'extra.kind': [Dict({ 1: 'One' })],
      'extra.pay': [Expose({ groups: ['hr'] })],
    });
    const row = make(type, { extra: { nickName: null, at: new Date(0), kind: 1, pay: 5 } });
    const extra = { nickName: null, at: '1970', kind: 1, kindName: 'One' };
    expect(await written(row, {}, { naming: 'snake_case', include: 'non-null' })).toEqual({ extra });
    expect(await written(row, { view: 'hr' })).toEqual({ extra: { ...extra, pay: 5 } });
  });

  test.for([
    ['a field of no type', [IsObject()], local],
    ['a declared child', [Type(() => Local)], local],
    ['a list of children', [Type(() => Local)], () => [local()]],
    ['JSON text', [AsJson()], () => JSON.stringify(local())],
  ])('keeps an excluded value from input, through %s', async ([, decorators, value]) => {
    const sent = { local: value() };
    const type = annotate(class {}, { local: decorators, ...paths() });
    const bound = await createMapper().read(sent, type);
    const { password: _, ...kept } = local();
    expect([[bound.local].flat().map((each) => ({ ...each })), sent]).toEqual([[kept], { local: value() }]);
  });

  test("keeps it from input under a child's other name, and drops a mask that is sent back", async () => {
    const Renamed = annotate(class {}, { password: [Expose({ name: 'pw' })], cards: [Expose()] });
    const type = annotate(class {}, { local: [Type(() => Renamed)], ...paths() });
    const bound = await createMapper().read({ local: { pw: 'secret', cards: LOCAL.cards } }, type);
    expect({ ...bound.local }).toEqual({ cards: [{ kind: null }] });
  });

  test.for([
    ['a declared field', (type) => annotate(type, { local: [Expose()] }), { local: { pin: '12' } }],
    ['an undeclared one', (type) => type, {}],
    ['an excluded one', (type) => annotate(type, { local: [Exclude()], 'local.pin': [AsString()] }), {}],
    [
      'an omitted one',
      (type) => OmitType(annotate(type, { local: [Expose()], 'local.pin': [AsString()] }), ['local']),
      {},
    ],
  ])('binds no flat key beside %s', async ([, complete, bound]) => {
    const type = complete(annotate(class {}, { 'local.pin': [Mask()] }));
    expect({ ...(await createMapper().read({ local: { pin: '12' }, 'local.pin': '12' }, type)) }).toEqual(bound);
  });

  test.for([
    ['a class that picks the field', (fields) => PickType(annotate(class {}, fields), ['local'])],
    ['a closed class', (fields) => annotate(class {}, fields, [Exclude()])],
    ['one derived from that', (fields) => OmitType(annotate(class {}, fields, [Exclude()]), [])],
  ])('masks and binds the same in %s', async ([, make]) => {
    const type = make({ local: [Expose()], ...paths() });
    const { password: _, ...kept } = local();
    expect(await written({ local: local() }, { type })).toEqual({ local: LOCAL });
    expect({ ...(await createMapper().read({ local: local() }, type)) }).toEqual({ local: kept });
  });

  test('holds for a Map that toJSON copies or moves from', async () => {
    class User {
      local = new Map(Object.entries(local()));
      toJSON() {
        return { login: structuredClone(Object.fromEntries(this.local)), pw: this.local.get('password') };
      }
    }
    expect(await written(new (annotate(User, paths()))())).toEqual({ login: LOCAL });
  });

  test('is not got round by a dotted key that is kept', async () => {
    const Address = annotate(class {}, { verified: [Exclude()] });
    const type = annotate(class {}, { home: [Type(() => Address)], notes: [Expose()], ...paths() });
    const sent = { 'local.cards.0.no': '**42', 'local.cards': [], 'home.verified': true, 'notes.a': 1, 'b.c': 2 };
    expect({ ...(await createMapper({ unknownFields: 'keep' }).read(sent, type)) }).toEqual({ 'notes.a': 1, 'b.c': 2 });
  });

  test('leaves out JSON text that it cannot see into, and reports it', async () => {
    const type = annotate(class {}, paths());
    expect(await writing([JSON.stringify(local()), 'none'].map((text) => make(type, { local: text })))).toEqual({
      json: [{}, { local: 'none' }],
      warnings: [expect.stringMatching(/local is left out: it is JSON text.*@AsJson/)],
    });
  });

  test('declares a nested key for toJSON to fill', async () => {
    class Invoice {
      cost = 1190;
      toJSON() {
        return { money: { gross: 1190, other: 1190 } };
      }
    }
    annotate(Invoice, { cost: [Exclude()], 'money.gross': [Expose()] });
    expect(await written(new Invoice())).toEqual({ money: { gross: 1190 } });
  });

  test('is still the name of a flat key, as in a raw row', async () => {
    const type = annotate(class {}, { 'user.name': [AsString()], 'user.pin': [Mask(), AsString()] });
    const row = { 'user.name': 'Ann', 'user.pin': '12' };
    expect(await written(row, { type })).toEqual({ 'user.name': 'Ann', 'user.pin': '**' });
    expect({ ...(await createMapper().read(row, type)) }).toEqual(row);
  });
});
