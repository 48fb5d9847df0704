import { Exclude, Expose, Type } from 'class-transformer';
import { AsInt, AsLong, AsString, annotate, Mask } from 'express-advice';
import knex from 'knex';
import { knexSnakeCaseMappers, Model, snakeCaseMappers } from 'objection';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { answerTo, sent } from '../../support/answers';
import { initdb, startPostgres } from '../../support/postgres';

class Row extends Model {
  static columnNameMappers = snakeCaseMappers();
}

class User extends Row {
  static tableName = 'users';
  static relationMappings = () => ({
    posts: { relation: Model.HasManyRelation, modelClass: Post, join: { from: 'users.id', to: 'posts.user_id' } },
    keys: { relation: Model.HasManyRelation, modelClass: Key, join: { from: 'users.id', to: 'keys.user_id' } },
  });
  @AsLong() declare id;
  @Exclude() declare passwordHash;
  @Exclude() declare isAdmin;
  @Exclude() declare roleIds;
  @Mask({ last: 2 }) declare phoneNo;
}

class Post extends Row {
  static tableName = 'posts';
  static relationMappings = {
    author: { relation: Model.BelongsToOneRelation, modelClass: User, join: { from: 'posts.user_id', to: 'users.id' } },
  };
}

@Exclude()
class Key extends Row {
  static tableName = 'keys';
  @Expose() declare label;
}

const SETTINGS = { id: 'theme-1', isAdmin: 'never', phoneNo: 'ask' };
const USER = { id: '1', fullName: 'Ann', phoneNo: '***45', isActive: true, settings: SETTINGS };
const POST = { id: 1, userId: '1', title: 'Hello' };

describe.runIf(initdb)('Objection on PostgreSQL', () => {
  let postgres;
  let db;
  const find = (model) => model.query(db).findById(1);

  beforeAll(async () => {
    postgres = await startPostgres();
    db = knex({ client: 'pg', connection: postgres.url });
    await db.raw(`
      CREATE TABLE users (id bigint, full_name text, password_hash text, phone_no text, is_admin boolean,
        is_active boolean, role_ids int[], settings jsonb);
      CREATE TABLE posts (id int, user_id bigint, title text);
      CREATE TABLE keys (id int, user_id bigint, label text, secret text);
      INSERT INTO users VALUES (1, 'Ann', 'hunter2', '12345', true, true, '{7,42}', '${JSON.stringify(SETTINGS)}');
      INSERT INTO posts VALUES (1, 1, 'Hello');
      INSERT INTO keys VALUES (1, 1, 'Deploy', 's-1')`);
  });
  afterAll(() => db.destroy().then(postgres.stop));

  test("each decorator holds, and a JSON column is data though its keys are the model's", async () => {
    const { json, warnings } = await answerTo(await find(User));
    expect([json, warnings]).toEqual([USER, []]);
  });

  test("so it is with knex's own snake-case mappers", async () => {
    const mapped = knex({ client: 'pg', connection: postgres.url, ...knexSnakeCaseMappers() });
    const Unmapped = Object.assign(class extends User {}, { columnNameMappers: null });
    onTestFinished(() => mapped.destroy());
    expect(await sent(await Unmapped.query(mapped))).toEqual([USER]);
  });

  test('a dotted path reaches into a JSON column', async () => {
    const Guarded = annotate(class extends User {}, { 'settings.isAdmin': [Exclude()] });
    expect((await sent(await find(Guarded))).settings).toEqual({ id: 'theme-1', phoneNo: 'ask' });
  });

  test.for(['withGraphFetched', 'withGraphJoined'])('decorators hold on the relations of %s', async (load) => {
    const posts = await Post.query(db)[load]('author.[posts, keys]');
    expect(await sent(posts)).toEqual([{ ...POST, author: { ...USER, posts: [POST], keys: [{ label: 'Deploy' }] } }]);
  });

  test('a $formatJson that respells the keys keeps the guards, and one that drops a key is obeyed', async () => {
    class Snaked extends User {
      $formatJson(json) {
        const { settings: _, ...rest } = super.$formatJson(json);
        return snakeCaseMappers().format(rest);
      }
    }
    const shown = { id: '1', full_name: 'Ann', phone_no: '***45', is_active: true };
    const user = await find(Snaked);
    const { json, warnings } = await answerTo([user, (await find(Post)).$setRelated('author', user)]);
    expect([json, warnings]).toEqual([[shown, { ...POST, author: shown }], []]);
  });

  test('a $formatJson that moves a hidden value does not send it', async () => {
    class Grouped extends User {
      $formatJson({ fullName, passwordHash, phoneNo, isAdmin }) {
        return { contact: { name: fullName, tel: phoneNo }, login: { hash: passwordHash, root: isAdmin } };
      }
    }
    expect(await sent(await find(Grouped))).toEqual({ contact: { name: 'Ann', tel: '***45' }, login: {} });
  });

  test('virtualAttributes leave by their own decorators', async () => {
    class Virtual extends User {
      static virtualAttributes = ['greeting', 'initial', 'canEdit', 'hint', 'dial'];
      get greeting() {
        return `hi ${this.fullName}`;
      }
      initial() {
        return this.fullName[0];
      }
      @Expose() get canEdit() {
        return this.isAdmin;
      }
      @Exclude() get hint() {
        return this.passwordHash.slice(0, 2);
      }
      @Mask({ first: 3 }) dial() {
        return `+49${this.phoneNo}`;
      }
    }
    const virtuals = { greeting: 'hi Ann', initial: 'A', canEdit: true, dial: '+49*****' };
    expect(await sent(await find(Virtual))).toEqual({ ...USER, ...virtuals });
  });

  test('a getter that returns a hidden field needs a decorator of its own', async () => {
    const withHash = (decorators) => {
      class Hashed extends User {
        static virtualAttributes = ['hash'];
        get hash() {
          return this.passwordHash;
        }
      }
      return find(annotate(Hashed, { hash: decorators }));
    };
    expect(await sent([await withHash([]), await withHash([Exclude()])])).toEqual([{ ...USER, hash: 'hunter2' }, USER]);
  });

  test('a closed model stays closed through bindKnex and in a transaction', async () => {
    const keys = await Promise.all([
      Key.bindKnex(db).query().first(),
      db.transaction((trx) => Key.query(trx).first()),
      db.transaction((trx) => Key.bindKnex(db).bindTransaction(trx).query().first()),
      User.bindKnex(db).relatedQuery('keys').for(1).first(),
    ]);
    expect(await sent(keys)).toEqual(Array(4).fill({ label: 'Deploy' }));
  });

  test('returns reads relations and aggregates, and what the model hides stays hidden', async () => {
    const Title = annotate(class {}, { title: [AsString()] });
    class Author {
      @Expose() phoneNo;
      @Expose() passwordHash;
      @AsInt() postCount;
      @Type(() => Title) posts;
    }
    const count = User.relatedQuery('posts').count().as('post_count');
    const user = await find(User).select('users.*', count).withGraphFetched('posts');
    expect(await sent(user, { returns: Author })).toEqual({
      phoneNo: '***45',
      postCount: 1,
      posts: [{ title: 'Hello' }],
    });
  });
});
