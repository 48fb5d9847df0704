import { Exclude, Expose, Type } from 'class-transformer';
import { AsDate, AsDecimal, AsInt, AsLong, AsString, annotate, createMapper, Dict, Mask } from 'express-advice';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { answerTo, sent } from '../../support/answers';
import { mariadbd, startMariaDb } from '../../support/mariadb';
import { initdb, startPostgres } from '../../support/postgres';

const SERVERS = [
  ['PostgreSQL', initdb, startPostgres],
  ['MariaDB', mariadbd, startMariaDb],
];

describe.for(SERVERS.filter(([, program]) => program))('Sequelize on %s', ([, , startServer]) => {
  class Blog extends Model {}
  class Post extends Model {
    @AsLong() declare id;
    @Exclude() declare draft;
    @Exclude() declare isFlagged;
    @Mask({ last: 2 }) declare phones;
    @Dict({ 1: 'News', 2: 'Sport' }) declare tags;
    @AsDate({ format: 'YYYY-MM-DD' }) declare at;
    @AsDecimal({ scale: 2 }) declare fee;
    @Expose() get link() {
      return `/posts/${this.id}`;
    }
  }
  const POST = {
    id: '7',
    title: 'Hello',
    phones: ['***45', '***90'],
    tags: [1, 2],
    tagsName: ['News', 'Sport'],
    at: '2024-03-05',
    fee: '2.50',
    BlogId: 1,
    link: '/posts/7',
  };
  let server;
  let sequelize;
  const blog = () => Blog.findByPk(1, { include: Post });

  /** MariaDB hands JSON over as text. */
  const json = (name) => ({
    type: DataTypes.TEXT,
    get() {
      return JSON.parse(this.getDataValue(name) ?? 'null');
    },
  });

  beforeAll(async () => {
    server = await startServer();
    sequelize = new Sequelize(server.url, { logging: false, define: { timestamps: false } });
    const { BIGINT, BOOLEAN, DATE, DECIMAL, TEXT } = DataTypes;
    Blog.init({ name: TEXT }, { sequelize });
    const id = { type: BIGINT, primaryKey: true };
    Post.init(
      {
        id,
        title: TEXT,
        draft: TEXT,
        isFlagged: BOOLEAN,
        phones: json('phones'),
        tags: json('tags'),
        at: DATE,
        fee: DECIMAL(9, 3),
      },
      { sequelize },
    );
    Blog.hasMany(Post);
    Post.belongsTo(Blog);
    await sequelize.sync();
    await Blog.create({ name: 'Notes' });
    const at = new Date('2024-03-05T10:00:00Z');
    await Post.create({
      ...POST,
      draft: 'unpublished',
      isFlagged: false,
      phones: '["12345","67890"]',
      tags: '[1,2]',
      at,
    });
  });
  afterAll(() => sequelize.close().then(server.stop));

  test('each decorator holds on a model, with an include too', async () => {
    expect(await sent(await Post.findByPk(7))).toEqual(POST);
    expect(await sent(await Post.findByPk(7, { include: Blog }))).toEqual({ ...POST, Blog: { id: 1, name: 'Notes' } });
  });

  test("a child's decorators hold under a parent that has none", async () => {
    expect(await sent(await blog())).toEqual({ id: 1, name: 'Notes', Posts: [POST] });
  });

  test('and under a toJSON that renames the child, or its fields', async () => {
    const renaming = Object.assign(await blog(), {
      toJSON() {
        const { Posts } = this.get({ plain: true });
        return { entries: Posts, teaser: Posts[0].draft, count: 1 };
      },
    });
    const { json, warnings } = await answerTo(renaming);
    expect([json, warnings]).toEqual([{ entries: [POST], count: 1 }, [expect.stringMatching(/^teaser is left out/)]]);
  });

  test('a value that equals a hidden one by chance is sent, and the hidden one is not', async () => {
    class Liked extends Post {
      toJSON() {
        return { id: this.id, isLiked: false, flag: this.isFlagged };
      }
    }
    const post = Object.setPrototypeOf(await Post.findByPk(7), Liked.prototype);
    expect(await sent(post)).toEqual({ id: '7', isLiked: false, link: '/posts/7' });
  });

  test('a toJSON that spreads the model does not send its stores', async () => {
    const post = await Post.findByPk(7);
    Object.defineProperty(post, 'toJSON', { value: () => ({ ...post }) });
    expect((await answerTo(post)).text).not.toMatch(/unpublished|12345/);
  });

  test('a DTO reads through the accessors, and what the model hides stays hidden', async () => {
    class Entry {
      @AsString() title;
      @Expose() phones;
      @Expose() draft;
      @Expose() get greeting() {
        return `hi ${this.title} ${this.BlogId}`;
      }
    }
    class Feed {
      @AsInt() id;
      @Type(() => Entry) Posts;
    }
    const { json, warnings } = await answerTo(await blog(), { returns: Feed });
    expect(json).toEqual({ id: 1, Posts: [{ title: 'Hello', phones: ['***45', '***90'], greeting: 'hi Hello 1' }] });
    expect(warnings).toEqual([expect.stringMatching(/^Entry.draft is left out, because Post hides it/)]);
  });

  test('a model is its own returns', async () => {
    const { title: _, BlogId: __, ...declared } = POST;
    expect(await sent(await Post.findAll(), { returns: [Post] })).toEqual([declared]);
  });

  test("unknownFields: 'keep' cannot replace where a model keeps its data", async () => {
    const Note = annotate(sequelize.define('Note', { text: DataTypes.TEXT, owner: DataTypes.TEXT }), {
      text: [AsString()],
      owner: [Exclude()],
    });
    const note = await createMapper({ unknownFields: 'keep' }).read({ text: 'a', dataValues: { owner: 'me' } }, Note);
    expect([note.text, note.owner]).toEqual(['a', undefined]);
  });
});
