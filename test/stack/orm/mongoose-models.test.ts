import { Exclude, Expose } from 'class-transformer';
import { annotate, Mask } from 'express-advice';
import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import { sent } from '../../support/answers';

// The classes and the names that Mongoose makes of its own for what an app has decorated.

const { Schema } = mongoose;
const _id = '65e6ed200000000000000001';
const VIRTUALS = { id: false, toJSON: { virtuals: true } };
const part = (definition, options = {}) => new Schema(definition, { _id: false, ...options });

let serial = 0;
const modelOf = (definition, options = {}) => mongoose.model(`Model${serial++}`, new Schema(definition, options));
const exposing = (...names) => annotate(class {}, Object.fromEntries(names.map((name) => [name, [Expose()]])));

/** A document of a model without decorators, into which another is populated. */
function holding(document) {
  const Holder = modelOf({ held: { type: Schema.Types.ObjectId, ref: document.constructor } });
  return Object.assign(Holder.hydrate({ _id }), { held: document });
}

describe('a discriminator', () => {
  const stored = { _id, name: 'Ann', password: 'hunter2', phone: '12345', level: 3, key: 'k-1' };
  function family(fields, classDecorators = []) {
    const Base = modelOf({ name: String, password: String, phone: String }, { discriminatorKey: 'kind' });
    annotate(Base, fields, classDecorators);
    return { Base, Admin: Base.discriminator(`Admin${serial++}`, new Schema({ level: Number, key: String }), 'admin') };
  }

  test("has its base's decorators and its own, however it is found", async () => {
    const { Base, Admin } = family({ password: [Exclude()], phone: [Mask({ last: 2 })] });
    annotate(Admin, { key: [Exclude()] });
    const admin = { _id, kind: 'admin', name: 'Ann', phone: '***45', level: 3 };
    const found = Base.hydrate({ ...stored, kind: 'admin' });
    expect(found).toBeInstanceOf(Admin);
    expect(await sent([found, Admin.hydrate(stored), holding(found)])).toEqual([admin, admin, { _id, held: admin }]);
    expect(await sent(found, { returns: exposing('password', 'phone', 'key', 'level') })).toEqual({
      phone: '***45',
      level: 3,
    });
  });

  test('of a closed base is closed, and may expose more', async () => {
    const closed = () => family({ name: [Expose()] }, [Exclude()]).Admin;
    const Exposing = annotate(closed(), { level: [Expose()] });
    expect(await sent([closed().hydrate(stored), Exposing.hydrate(stored)])).toEqual([
      { name: 'Ann' },
      { name: 'Ann', level: 3 },
    ]);
  });

  test('that is embedded is governed by the paths of its parent, with its aliases', async () => {
    const event = () => part({ ip: String }, { discriminatorKey: 'kind', ...VIRTUALS });
    const payment = () => part({ card: { type: String, alias: 'cardNo' }, sum: Number }, VIRTUALS);
    const schema = new Schema({ events: [event()], last: event() }, VIRTUALS);
    for (const path of ['events', 'last']) schema.path(path).discriminator('paid', payment());
    const Log = annotate(mongoose.model('Log', schema), {
      'events.ip': [Exclude()],
      'events.card': [Mask({ last: 2 })],
      'last.ip': [Exclude()],
      'last.card': [Exclude()],
    });
    const paid = { kind: 'paid', ip: '10.1', card: '42', sum: 5 };
    expect(await sent(Log.hydrate({ _id, events: [{ ip: '10.2' }, { ...paid, card: '4242' }], last: paid }))).toEqual({
      _id,
      events: [{}, { kind: 'paid', card: '**42', cardNo: '**42', sum: 5 }],
      last: { kind: 'paid', sum: 5 },
    });
  });

  test('that is embedded may be annotated itself', async () => {
    const schema = new Schema({ events: [part({ ip: String }, { discriminatorKey: 'kind' })] });
    annotate(schema.path('events').discriminator('paid', part({ card: String })), { card: [Exclude()] });
    const log = mongoose.model('Journal', schema).hydrate({ _id, events: [{ kind: 'paid', ip: '10.1', card: '42' }] });
    expect(await sent(log)).toEqual({ _id, events: [{ kind: 'paid', ip: '10.1' }] });
  });
});

describe('a dotted path', () => {
  const login = () => ({ name: String, password: String, pin: String });
  const [given, shown] = [
    { name: 'ann', password: 'hunter2', pin: '1234' },
    { name: 'ann', pin: '***4' },
  ];
  const guarding = (path) => ({ [`${path}.password`]: [Exclude()], [`${path}.pin`]: [Mask({ last: 1 })] });

  test.for([
    ['a nested object', login, 'local', (one) => one],
    ['a subdocument', () => part(login()), 'local', (one) => one],
    ['an array of subdocuments', () => [part(login())], 'local', (one) => [one, one]],
    ['an array of arrays', () => [[part(login())]], 'local', (one) => [[one], [one]]],
    ['a Mixed value', () => Schema.Types.Mixed, 'local', (one) => [one]],
    ['a Map', () => ({ type: Map, of: String }), 'local', (one) => one],
    ['a Map of subdocuments', () => ({ type: Map, of: part(login()) }), 'local.home', (one) => ({ home: one })],
    ['arrays in a nested object', () => ({ all: [part(login())] }), 'local.all', (one) => ({ all: [one] })],
    ['nested objects in an array', () => [part({ by: login() })], 'local.by', (one) => [{ by: one }]],
  ])('holds through %s', async ([, definition, path, arrange]) => {
    const User = annotate(modelOf({ local: definition() }), guarding(path));
    const user = User.hydrate({ _id, local: arrange(given) });
    const local = arrange(shown);
    expect(await sent([user, holding(user)])).toEqual([
      { _id, local },
      { _id, held: { _id, local } },
    ]);
    expect(await sent(user, { returns: exposing('local') })).toEqual({ local });
  });

  test('holds under a transform that moves the value', async () => {
    const transform = (_, { local }) => ({ login: local, name: local.name, secret: local.password });
    const User = annotate(modelOf({ local: login() }, { toJSON: { transform } }), guarding('local'));
    expect(await sent(User.hydrate({ _id, local: given }))).toEqual({ login: shown, name: 'ann' });
  });

  test('holds in a populated document, and in a discriminator', async () => {
    const User = modelOf(login());
    const Post = annotate(modelOf({ by: { type: Schema.Types.ObjectId, ref: User } }), guarding('by'));
    const Poll = Post.discriminator('Poll', new Schema({}));
    const poll = Object.assign(Poll.hydrate({ _id }), { by: User.hydrate({ _id, ...given }) });
    expect(await sent([poll, Post.hydrate({ _id, by: _id })])).toEqual([
      { _id, __t: 'Poll', by: { _id, ...shown } },
      { _id, by: _id },
    ]);
  });
});

describe('an alias, with virtuals: true', () => {
  const aliased = (prefix = '') => ({
    n: { type: String, alias: `${prefix}name` },
    p: { type: String, alias: `${prefix}password` },
    a: { type: Boolean, alias: [`${prefix}isAdmin`, `${prefix}isRoot`] },
    m: { type: String, alias: `${prefix}phone` },
  });
  const given = { n: 'Ann', p: 'x', a: true, m: '12345' };
  const shown = { n: 'Ann', name: 'Ann', m: '***45', phone: '***45' };
  const guarding = ([password, isAdmin, phone], prefix = '') => ({
    [prefix + password]: [Exclude()],
    [prefix + isAdmin]: [Exclude()],
    [prefix + phone]: [Mask({ last: 2 })],
  });

  describe.for([
    ['the stored name', ['p', 'a', 'm']],
    ['the alias', ['password', 'isAdmin', 'phone']],
  ])('is guarded with its field, when %s is annotated', ([, names]) => {
    test('in a document', async () => {
      const user = annotate(modelOf(aliased(), VIRTUALS), guarding(names)).hydrate({ _id, ...given });
      expect(await sent(user)).toEqual({ _id, ...shown });
      const returns = exposing('n', 'name', 'p', 'password', 'a', 'isAdmin', 'isRoot', 'm', 'phone');
      expect(await sent(user, { returns })).toEqual(shown);
    });

    test.for([
      ['a nested object', () => aliased('local.'), (one) => one],
      ['a subdocument', () => part(aliased(), VIRTUALS), (one) => one],
      ['an array', () => [part(aliased(), VIRTUALS)], (one) => [one]],
    ])('in %s', async ([, definition, arrange]) => {
      const User = annotate(modelOf({ local: definition() }, VIRTUALS), guarding(names, 'local.'));
      expect(await sent(User.hydrate({ _id, local: arrange(given) }))).toEqual({ _id, local: arrange(shown) });
    });

    test('in a Map of subdocuments', async () => {
      const User = modelOf({ local: { type: Map, of: part(aliased(), VIRTUALS) } }, VIRTUALS);
      annotate(User, guarding(names, 'local.home.'));
      expect(await sent(User.hydrate({ _id, local: { home: given } }))).toEqual({ _id, local: { home: shown } });
    });

    test('in a subdocument that has an alias itself', async () => {
      const User = modelOf({ l: { type: part(aliased(), VIRTUALS), alias: 'local' } }, VIRTUALS);
      annotate(User, guarding(names, 'local.'));
      expect(await sent(User.hydrate({ _id, l: given }))).toEqual({ _id, l: shown, local: shown });
    });

    test('in a discriminator', async () => {
      const User = annotate(modelOf(aliased(), VIRTUALS), guarding(names));
      const Admin = User.discriminator(`Admin${serial++}`, new Schema({}, VIRTUALS), 'admin');
      expect(await sent(Admin.hydrate({ _id, ...given }))).toEqual({ _id, __t: 'admin', ...shown });
    });
  });

  test('that lifts a nested field to the top is guarded there', async () => {
    const User = annotate(modelOf({ local: aliased() }, VIRTUALS), guarding(['p', 'a', 'm'], 'local.'));
    expect(await sent(User.hydrate({ _id, local: given }))).toEqual({
      _id,
      local: { n: 'Ann', m: '***45' },
      name: 'Ann',
      phone: '***45',
    });
  });

  test('leaves alone where it is exposed and its stored name is not', async () => {
    const User = annotate(modelOf(aliased(), VIRTUALS), { name: [Expose()] }, [Exclude()]);
    expect(await sent(User.hydrate({ _id, ...given }))).toEqual({ name: 'Ann' });
  });
});

describe('the same schema on another connection', () => {
  const stored = { _id, name: 'Ann', password: 'hunter2', local: { pin: '1234' } };
  const definition = () => ({ name: String, password: String, local: { pin: String } });
  const guards = () => ({ password: [Exclude()], 'local.pin': [Mask()] });
  const USER = { _id, name: 'Ann', local: { pin: '****' } };
  const tenant = () => mongoose.connection.useDb(`tenant${serial++}`);

  test.for([
    ['useDb()', ({ modelName, schema }) => tenant().model(modelName, schema)],
    ['useDb() and a clone', ({ modelName, schema }) => tenant().model(modelName, schema.clone())],
    ['createConnection()', ({ modelName, schema }) => mongoose.createConnection().model(modelName, schema)],
    ['another collection', ({ modelName, schema }) => mongoose.model(modelName, schema, 'archive')],
  ])('has the decorators of the model: %s', async ([, again]) => {
    const user = again(annotate(modelOf(definition()), guards())).hydrate(stored);
    expect(await sent([user, holding(user)])).toEqual([USER, { _id, held: USER }]);
    const Closed = annotate(modelOf(definition()), { name: [Expose()] }, [Exclude()]);
    expect(await sent(again(Closed).hydrate(stored))).toEqual({ name: 'Ann' });
  });

  test('so has its discriminator', async () => {
    const [User, extra] = [annotate(modelOf(definition()), guards()), new Schema({ key: String })];
    annotate(User.discriminator('Owner', extra), { key: [Exclude()] });
    const Other = tenant().model(User.modelName, User.schema);
    const Owner = Other.discriminators?.Owner ?? Other.discriminator('Owner', extra);
    const owner = { ...stored, __t: 'Owner', key: 'k-1' };
    expect(await sent([Owner.hydrate(owner), Other.hydrate(owner)])).toEqual(Array(2).fill({ ...USER, __t: 'Owner' }));
  });

  test('a model of another name or schema has none of them', async () => {
    const { modelName, schema } = annotate(modelOf(definition()), guards());
    const others = [tenant().model('Other', schema), tenant().model(modelName, new Schema(definition()))];
    expect(await sent(others.map((Other) => Other.hydrate(stored)))).toEqual([stored, stored]);
  });
});

describe('a populated virtual', () => {
  const User = annotate(modelOf({ team: Schema.Types.ObjectId, password: String, isAdmin: Boolean, phone: String }), {
    password: [Exclude()],
    isAdmin: [Exclude()],
    phone: [Mask({ last: 2 })],
  });
  const USER = { _id, team: _id, phone: '***45' };
  function team(fields = {}) {
    const link = { ref: User.modelName, localField: '_id', foreignField: 'team' };
    const virtuals = { members: { options: link }, lead: { options: { ...link, justOne: true } } };
    const user = () => ({ _id, team: _id, password: 'x', isAdmin: true, phone: '12345' });
    const Team = annotate(modelOf({}, { ...VIRTUALS, virtuals }), fields);
    return Team.hydrate({ _id, members: [user(), user()], lead: user() }, null, { hydratedPopulatedDocs: true });
  }

  test('is written by the decorators of its model', async () => {
    expect(team().populated('members')).toBeTruthy();
    expect(await sent(team())).toEqual({ _id, members: [USER, USER], lead: USER });
    expect(await sent(team(), { returns: exposing('members', 'lead') })).toEqual({ members: [USER, USER], lead: USER });
  });

  test('can be excluded, whole or in part', async () => {
    expect(await sent(team({ lead: [Exclude()], 'members.team': [Exclude()] }))).toEqual({
      _id,
      members: Array(2).fill({ _id, phone: '***45' }),
    });
  });
});
