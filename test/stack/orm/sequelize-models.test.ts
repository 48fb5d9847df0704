import { Exclude, Expose, Type } from 'class-transformer';
import { IsString } from 'class-validator';
import { AsInt, AsLong, annotate, Mask } from 'express-advice';
import { col, DataTypes, fn, Model, Sequelize } from 'sequelize';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { answerTo, sent } from '../../support/answers';
import { initdb, startPostgres } from '../../support/postgres';

const snake = (key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const inSnakeCase = (record) => Object.fromEntries(Object.entries(record).map(([key, value]) => [snake(key), value]));

describe.runIf(initdb)("Sequelize's getters, scopes, aggregates and JSON columns", () => {
  class User extends Model {
    @Mask({ last: 4 }) declare cardNo;
    @Exclude() declare roleIds;
    @Exclude() declare isAdmin;
    toJSON() {
      return inSnakeCase(super.toJSON());
    }
  }
  class Post extends Model {
    @AsLong() declare id;
    @Exclude() declare draft;
  }
  @Exclude()
  class Key extends Model {
    @Expose() declare label;
  }
  annotate(Post, { 'meta.edits.ip': [Exclude()] });

  const USER = { id: 1, full_name: 'Ann', card_no: '****4242', is_active: true };
  const META = { id: 'isbn-1', draft: 'no', title: 'Other' };
  let postgres;
  let sequelize;

  beforeAll(async () => {
    postgres = await startPostgres();
    sequelize = new Sequelize(postgres.url, { logging: false, define: { timestamps: false } });
    const { ARRAY, BOOLEAN, INTEGER, JSONB, TEXT } = DataTypes;
    const cardNo = {
      type: TEXT,
      get() {
        const stored = this.getDataValue('cardNo');
        return stored && Buffer.from(stored, 'hex').toString();
      },
    };
    User.init({ fullName: TEXT, cardNo, roleIds: ARRAY(INTEGER), isAdmin: BOOLEAN, isActive: BOOLEAN }, { sequelize });
    Post.init({ title: TEXT, draft: TEXT, meta: JSONB }, { sequelize });
    Key.init({ label: TEXT, secret: TEXT, postId: INTEGER }, { sequelize, scopes: { first: { where: { id: 1 } } } });
    User.hasMany(Post, { as: 'posts', foreignKey: 'ownerId' });
    Post.belongsTo(User, { as: 'owner' });
    Post.hasMany(Key.scope('first'), { as: 'keys', foreignKey: 'postId' });
    await sequelize.sync();
    const encrypted = Buffer.from('40004242').toString('hex');
    await User.create({ fullName: 'Ann', cardNo: encrypted, roleIds: [7, 42], isAdmin: true, isActive: true });
    await Post.create({ title: 'Hello', draft: 'unpublished', meta: META, ownerId: 1 });
    await Post.create({ title: 'Again', meta: { edits: [{ ip: '10.1', by: 'Bo' }] }, ownerId: 1 });
    await Key.create({ label: 'Deploy', secret: 's-1', postId: 1 });
  });
  afterAll(() => sequelize.close().then(postgres.stop));

  test('under a snake-case toJSON a decrypted column is masked, and an excluded array or flag is hidden', async () => {
    const { json, warnings } = await answerTo(await User.findByPk(1));
    expect([json, warnings]).toEqual([USER, []]);
  });

  test('so they are where the model is included, and Sequelize does not call that toJSON', async () => {
    const { owner } = await sent(await Post.findByPk(1, { include: 'owner' }));
    expect(inSnakeCase(owner)).toEqual(USER);
  });

  test('a decrypted column is masked under a name that toJSON has made up', async () => {
    const user = await User.findByPk(1);
    class Paying extends User {
      toJSON() {
        return { payment: { number: this.cardNo }, roles: this.roleIds };
      }
    }
    expect(await sent(Object.setPrototypeOf(user, Paying.prototype))).toEqual({ payment: { number: '****4242' } });
  });

  describe('an aggregate column', () => {
    const counted = (name) =>
      User.findAll({
        attributes: ['id', [fn('COUNT', col('posts.id')), name]],
        include: { association: 'posts', attributes: [] },
        group: 'User.id',
      });
    class Author {
      @AsInt() id;
      @AsInt() postCount;
      @Expose() get isProlific() {
        return this.postCount > 1;
      }
    }

    test.for([
      ['postCount', {}],
      ['post_count', { rowNaming: 'snake_case' }],
    ])("is read under returns, and by the DTO's getter: %s", async ([name, contract]) => {
      const { json, warnings } = await answerTo(await counted(name), { returns: [Author], ...contract });
      expect([json, warnings]).toEqual([[{ id: 1, postCount: 2, isProlific: true }], []]);
    });

    test('leaves without returns, as in plain JSON', async () => {
      expect(await sent(await counted('postCount'))).toEqual([{ id: 1, post_count: '2' }]);
    });

    test('in another spelling is reported with the remedy', async () => {
      const { warnings } = await answerTo(await counted('post_count'), { returns: [Author] });
      expect(warnings).toEqual([expect.stringMatching(/^Author.postCount is not written.*"post_count".*rowNaming/)]);
    });
  });

  test('a loaded association is no text: it is left out and reported', async () => {
    class Entry {
      @IsString() title;
      @IsString() owner;
    }
    const { json, warnings } = await answerTo(await Post.findByPk(1, { include: 'owner' }), { returns: Entry });
    expect([json, warnings]).toEqual([{ title: 'Hello' }, [expect.stringMatching(/^owner is left out.*isString/)]]);
  });

  test('a closed model stays closed through scope(), unscoped(), schema() and an include', async () => {
    const models = [Key, Key.scope('first'), Key.unscoped(), Key.schema('public').scope('first')];
    const keys = await Promise.all(models.map((model) => model.findOne()));
    const { keys: included } = await sent(await Post.findByPk(1, { include: 'keys' }));
    expect([...(await sent(keys)), ...included]).toEqual(Array(5).fill({ label: 'Deploy' }));
  });

  test("a JSON column is data, though its keys are the model's", async () => {
    const post = await Post.findByPk(1);
    expect(await sent(post)).toEqual({ id: '1', title: 'Hello', meta: META, ownerId: 1 });
    expect(await sent(post, { returns: { meta: Object } })).toEqual({ meta: META });
  });

  test('a dotted path reaches into a JSON column, of an included model too', async () => {
    const meta = { edits: [{ by: 'Bo' }] };
    const user = await User.findByPk(1, { include: { association: 'posts', where: { id: 2 } } });
    expect([(await sent(user.posts[0])).meta, (await sent(user)).posts[0].meta]).toEqual([meta, meta]);
    const Entry = annotate(class {}, { meta: [Expose()] });
    const returns = annotate(class {}, { posts: [Type(() => Entry)] });
    expect(await sent(user, { returns })).toEqual({ posts: [{ meta }] });
  });
});
