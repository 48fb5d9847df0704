import { request } from 'node:http';
import { Exclude, Expose, instanceToPlain, Type } from 'class-transformer';
import express from 'express';
import { AsDate, AsDecimal, AsInt, AsLong, AsString, advice, adviceErrors, Mask, route } from 'express-advice';
import { Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { answerTo, sent } from '../../support/answers';
import { listen } from '../../support/http';
import { initdb, startPostgres } from '../../support/postgres';
import { until } from '../../support/processes';

@Entity()
class Team {
  @PrimaryColumn('int') @AsInt() declare id;
  @OneToMany(() => Member, 'team', { lazy: true }) @Type(() => Member) declare members;
  @OneToMany(() => Member, 'rival', { lazy: true }) @Exclude() declare spies;
}

@Entity()
class Member {
  @PrimaryColumn('bigint') @AsLong() declare id;
  @Column('text') @AsString() declare name;
  @Column('text') @Exclude() declare password;
  @Column('text') @Mask({ last: 2 }) declare phone;
  @Column('numeric') @AsDecimal({ scale: 2 }) declare pay;
  @Column('timestamptz') @AsDate({ format: 'YYYY-MM-DD' }) declare since;
  @ManyToOne(() => Team, 'members', { lazy: true }) @Type(() => Team) declare team;
  @ManyToOne(() => Team, 'spies', { lazy: true }) declare rival;
}

@Entity()
class Book {
  @PrimaryColumn('bigint') @AsLong() declare id;
  @Column('jsonb') declare meta;
  @ManyToOne(() => Member, { lazy: true }) @Exclude() declare author;
}

const METAS = [{ id: 'isbn-1', author: 'x' }, { id: 5, author: 'x' }, { author: { id: 'a', password: 'none' } }];
const MEMBER = { id: '9007199254740993', name: 'Ann', phone: '***45', pay: '2.50', since: '2024-03-05' };

describe.runIf(initdb)('TypeORM on PostgreSQL', () => {
  let postgres;
  let source;
  let onQuery;
  const logger = { logQuery: () => onQuery?.(), logSchemaBuild() {}, logQueryError() {}, log() {} };
  const team = (options = {}) => source.manager.findOne(Team, { where: { id: 1 }, ...options });
  const counting = () => {
    onQuery = vi.fn();
    return onQuery.mock.calls;
  };

  beforeAll(async () => {
    postgres = await startPostgres();
    source = new DataSource({
      type: 'postgres',
      url: postgres.url,
      entities: [Team, Member, Book],
      synchronize: true,
      logger,
    });
    await source.initialize();
    await source.query(`
      INSERT INTO team VALUES (1), (2);
      INSERT INTO member SELECT 9007199254740993 + n, 'Ann', 'hunter2', '12345', 2.5, '2024-03-05 10:00Z', least(n, 1) + 1, 1
        FROM generate_series(0, 30) n`);
    for (const [id, meta] of METAS.entries())
      await source.query('INSERT INTO book VALUES ($1, $2, $3)', [id, meta, MEMBER.id]);
  });
  afterAll(() => source.destroy().then(postgres.stop));

  test('an entity is written by its decorators, and no lazy relation is loaded', async () => {
    const [one, member] = [await team(), await source.manager.findOneBy(Member, { id: MEMBER.id })];
    const queries = counting();
    expect([await sent(one), await sent(member), queries]).toEqual([{ id: 1 }, MEMBER, []]);
  });

  test('a lazy relation that is loaded leaves as it does in plain JSON, unless it is excluded', async () => {
    const one = await team();
    await Promise.all([one.members, one.spies]);
    expect(await sent(one)).toEqual({ id: 1, __members__: [MEMBER], __has_members__: true });
  });

  test.for([
    ['as it is', () => {}],
    ['with the relation loaded', (book) => book.author],
    ['under a toJSON', (book) => Object.defineProperty(book, 'toJSON', { value: () => ({ ...book }) })],
  ])('a JSON column that shares keys with its entity is unchanged, and starts no query: %s', async ([, prepare]) => {
    const books = await source.manager.find(Book, { order: { id: 'ASC' } });
    await Promise.all(books.map(prepare));
    const queries = counting();
    expect([await sent(books), queries]).toEqual([METAS.map((meta, id) => ({ id: String(id), meta })), []]);
  });

  test('a toJSON that delegates to instanceToPlain keeps the masks', async () => {
    const member = await source.manager.findOneBy(Member, { id: MEMBER.id });
    Object.defineProperty(member, 'toJSON', { value: () => instanceToPlain(member) });
    expect(await sent(member)).toEqual(MEMBER);
  });

  test('returns loads the relations that it declares, and no others', async () => {
    class Roster {
      @AsInt() id;
      @Type(() => Name) members;
    }
    const one = await team();
    const queries = counting();
    expect([await sent(one, { returns: Roster }), queries.length]).toEqual([
      { id: 1, members: [{ name: 'Ann', phone: '***45' }] },
      1,
    ]);
  });

  test('relations that lead back to each other are a bounded walk', async () => {
    const one = await team();
    const queries = counting();
    const { status, errors } = await answerTo(one, { returns: Team });
    expect([status, errors]).toEqual([
      500,
      [expect.stringMatching(/members\[0\].team.*more than 64 promises deep; lazy relations/)],
    ]);
    expect(queries.length).toBeLessThanOrEqual(65);
  });

  test('a wide walk ends at limits.awaits', async () => {
    const two = await team({ where: { id: 2 } });
    const queries = counting();
    const { errors } = await answerTo(two, { returns: Team }, { limits: { awaits: 200 } });
    expect([errors, queries.length]).toEqual([[expect.stringMatching(/more than 200 promises.*limits.awaits/)], 202]);
  });

  test('the walk stops when the client leaves', async () => {
    const one = await team();
    const onError = vi.fn();
    let response;
    const app = express().use(
      advice(),
      route({ returns: Team }, (_req, res) => {
        response = res;
        return one;
      }),
      adviceErrors({ onError }),
    );
    const client = request((await listen(app)).url).on('error', () => {});
    const afterLeaving = [];
    onQuery = () => {
      afterLeaving.push(response.destroyed);
      client.destroy();
    };
    client.end();
    // A response that waits looks sent until it is given up.
    await until(() => response?.destroyed && !response.headersSent);
    expect(afterLeaving.filter(Boolean).length).toBeLessThanOrEqual(1);
    expect([afterLeaving.length < 60, onError.mock.calls]).toEqual([true, []]);
  });
});

class Name {
  @AsString() name;
  @Expose() phone;
}
