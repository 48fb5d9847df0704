import { Collection, Entity, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/core';
import { MikroORM } from '@mikro-orm/postgresql';
import { Exclude, Expose, Type } from 'class-transformer';
import { IsString } from 'class-validator';
import { AsDate, AsInt, AsLong, AsString, createMapper, Mask } from 'express-advice';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { answerTo, sent } from '../../support/answers';
import { codesOf } from '../../support/mapping';
import { initdb, startPostgres } from '../../support/postgres';

describe.runIf(initdb).for(['before', 'after'])('MikroORM, its entities first used %s init', (when) => {
  @Entity()
  class User {
    @PrimaryKey({ type: 'bigint' }) @AsLong() declare id;
    @Property({ type: 'text' }) @AsString() declare name;
    @Property({ type: 'text' }) @Exclude() declare password;
    @Property({ type: 'text', serializedName: 'pin' }) @Exclude() declare code;
    @Property({ type: 'text' }) @Mask({ last: 2 }) declare phone;
    @Property({ type: 'datetime' }) @AsDate({ format: 'YYYY' }) declare born;
    @OneToMany(() => Post, 'user') posts = new Collection(this);
  }

  @Entity()
  class Post {
    @PrimaryKey({ type: 'int' }) declare id;
    @Property({ type: 'text' }) declare title;
    @ManyToOne(() => User) declare user;
    @ManyToOne(() => User, { ref: true, serializedName: 'checkedBy' }) declare editor;
  }

  class Person {
    @AsLong() id;
    @IsString() name;
    @Type(() => Title) posts;
  }
  class Title {
    @AsString() title;
  }
  class Article {
    @AsInt() id;
    @Type(() => Person) editor;
  }

  const USER = { id: '1', name: 'Ann', phone: '***45', born: '1990' };
  let postgres;
  let orm;
  const find = (type, options = {}) => orm.em.fork().findOneOrFail(type, 1, options);

  beforeAll(async () => {
    if (when === 'before') await createMapper().write([new User(), new Post()]);
    postgres = await startPostgres();
    orm = await MikroORM.init({
      clientUrl: postgres.url,
      entities: [User, Post],
      metadataCache: { enabled: false },
      logger() {},
    });
    await orm.schema.createSchema();
    await orm.em.execute(`
      INSERT INTO "user" VALUES (1, 'Ann', 'hunter2', '77', '12345', '1990-06-01'), (2, 'Bo', 'swordfish', '88', '67890', '1991-06-01');
      INSERT INTO post VALUES (1, 'Hello', 1, 2)`);
  });
  afterAll(() => orm.close().then(postgres.stop));

  test("a user's decorators hold inside a post, under a serialized name too", async () => {
    expect(await sent(await find(Post, { populate: ['user', 'editor'] }))).toEqual({
      id: 1,
      title: 'Hello',
      user: USER,
      checkedBy: { id: '2', name: 'Bo', phone: '***90', born: '1991' },
    });
  });

  test('what is not loaded is its key, and a loaded collection a list, as in plain JSON', async () => {
    const post = { id: 1, title: 'Hello', user: '1', checkedBy: '2' };
    expect([await sent(await find(Post)), await sent(await find(User))]).toEqual([post, USER]);
    const user = await find(User, { populate: ['posts'] });
    expect([await sent(user), await sent(user.posts)]).toEqual([{ ...USER, posts: [post] }, [post]]);
  });

  test('an entity is its own returns', async () => {
    expect(await sent(await find(User), { returns: User })).toEqual(USER);
  });

  test('and its own body, with its required fields', async () => {
    const mapper = createMapper();
    const user = await mapper.read({ id: 1, name: 'Cy', born: '2000', password: 'x' }, User);
    expect([user.name, user.password, await codesOf(mapper.read({ id: 1, born: '2000' }, User))]).toEqual([
      'Cy',
      undefined,
      ['name required'],
    ]);
  });

  test('under returns a loaded Collection is the list, and one that is not loaded is absent', async () => {
    const user = await find(User, { populate: ['posts'] });
    expect(await sent(user, { returns: Person })).toEqual({ id: '1', name: 'Ann', posts: [{ title: 'Hello' }] });
    expect(await sent(user.posts, { returns: [Title] })).toEqual([{ title: 'Hello' }]);
    const unloaded = await find(User);
    expect(await sent(unloaded, { returns: Person })).toEqual({ id: '1', name: 'Ann' });
    class Loose {
      @Expose() posts;
    }
    expect(await sent(unloaded, { returns: Loose })).toEqual({});
  });

  test('a loaded Ref is the entity; one that is not has only its key, which is reported', async () => {
    expect(await sent(await find(Post, { populate: ['editor'] }), { returns: Article })).toEqual({
      id: 1,
      editor: { id: '2', name: 'Bo' },
    });
    const { json, warnings } = await answerTo(await find(Post), { returns: Article });
    expect([json, warnings]).toEqual([
      { id: 1, editor: { id: '2' } },
      [expect.stringMatching(/^Person.name is not written.*load it/)],
    ]);
  });
});
