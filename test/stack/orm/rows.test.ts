import { PrismaPg } from '@prisma/adapter-pg';
import { Expose } from 'class-transformer';
import { drizzle } from 'drizzle-orm/node-postgres';
import * as columns from 'drizzle-orm/pg-core';
import { AsBoolean, AsBytes, AsDate, AsDecimal, AsLocalDate, AsLong, AsString } from 'express-advice';
import knex from 'knex';
import mysql from 'mysql2/promise';
import { Pool } from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { answerTo, sent } from '../../support/answers';
import { mariadbd, startMariaDb } from '../../support/mariadb';
import { initdb, startPostgres } from '../../support/postgres';
import { PrismaClient } from '../.generated/prisma';

class Invoice {
  @AsLong() id;
  @AsString() userName;
  @AsDecimal({ scale: 2 }) total;
  @AsBoolean() paid;
  @AsLocalDate() dueOn;
  @AsDate() sentAt;
  @AsBytes() scan;
  @Expose() get greeting() {
    return `hi ${this.userName}`;
  }
}

const INVOICE = {
  id: '9007199254740993',
  userName: 'Ann',
  total: '12345678901234567.50',
  paid: true,
  dueOn: '2024-03-05',
  sentAt: '2024-03-05T10:00:00.000Z',
  scan: 'YWJj',
  greeting: 'hi Ann',
};
const VALUES = `9007199254740993, 'Ann', 12345678901234567.5, true, '2024-03-05', '2024-03-05 10:00:00', 'abc', 'hunter2'`;
const snakeRows = { returns: [Invoice], rowNaming: 'snake_case' };

describe.runIf(initdb)('rows from PostgreSQL', () => {
  let postgres;
  let pool;

  beforeAll(async () => {
    postgres = await startPostgres();
    pool = new Pool({ connectionString: postgres.url });
    await pool.query(`
      SET timezone = 'UTC';
      CREATE TABLE invoices (id bigint, user_name text, total numeric, paid boolean, due_on date, sent_at timestamptz, scan bytea, secret text);
      INSERT INTO invoices VALUES (${VALUES})`);
  });
  afterAll(() =>
    pool
      .on('error', () => {})
      .end()
      .then(postgres.stop),
  );

  test('pg: found with rowNaming; without it, each miss is reported once with the near one', async () => {
    const { rows } = await pool.query('SELECT * FROM invoices');
    expect(await sent(rows, snakeRows)).toEqual([INVOICE]);
    expect((await answerTo([...rows, ...rows], { returns: [Invoice] })).warnings).toEqual([
      'Invoice.userName is not written: the row has "user_name" instead; set rowNaming, or rename the column in the query',
      expect.stringContaining('"due_on"'),
      expect.stringContaining('"sent_at"'),
    ]);
    expect(await sent(rows)).toEqual(JSON.parse(JSON.stringify(rows)));
  });

  test('knex: rows are written, and a query that was not awaited is not run', async () => {
    const db = knex({ client: 'pg', connection: postgres.url });
    onTestFinished(() => db.destroy());
    expect(await sent(await db('invoices'), snakeRows)).toEqual([INVOICE]);
    const queries = [];
    db.on('query', (query) => queries.push(query));
    const { warnings } = await answerTo({ first: db('invoices').first() }, { returns: { first: { id: BigInt } } });
    expect([queries, warnings]).toEqual([[], [expect.stringMatching(/a query that was not awaited/)]]);
  });

  test('Drizzle', async () => {
    const { bigint, boolean, customType, date, numeric, pgTable, text, timestamp } = columns;
    const invoices = pgTable('invoices', {
      id: bigint({ mode: 'bigint' }),
      userName: text('user_name'),
      total: numeric(),
      paid: boolean(),
      dueOn: date('due_on'),
      sentAt: timestamp('sent_at', { withTimezone: true, mode: 'string' }),
      scan: customType({ dataType: () => 'bytea' })(),
      secret: text(),
    });
    const rows = await drizzle(pool).select().from(invoices);
    expect(await sent(rows, { returns: [Invoice] })).toEqual([INVOICE]);
    expect(await sent(rows)).toMatchObject([{ id: INVOICE.id, total: '12345678901234567.5' }]);
  });

  test('Prisma', async () => {
    const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: postgres.url }) });
    onTestFinished(() => prisma.$disconnect());
    const rows = await prisma.invoice.findMany();
    expect(await sent(rows, { returns: [Invoice] })).toEqual([INVOICE]);
    expect(await sent(rows)).toMatchObject([{ id: INVOICE.id, total: '12345678901234567.5', sentAt: INVOICE.sentAt }]);
    const loud = { needs: { userName: true }, compute: ({ userName }) => userName.toUpperCase() };
    const extended = await prisma.$extends({ result: { invoice: { loud } } }).invoice.findFirst();
    expect([await sent(extended, { returns: { loud: String } }), (await sent(extended)).loud]).toEqual([
      { loud: 'ANN' },
      'ANN',
    ]);
  });
});

describe.runIf(mariadbd)('rows from MariaDB', () => {
  let mariadb;
  async function select(options) {
    const connection = await mysql.createConnection({
      uri: mariadb.url,
      supportBigNumbers: true,
      timezone: 'Z',
      ...options,
    });
    onTestFinished(() => connection.end());
    return (await connection.query('SELECT * FROM invoices ORDER BY id DESC'))[0];
  }

  beforeAll(async () => {
    mariadb = await startMariaDb();
    const connection = await mysql.createConnection({ uri: mariadb.url, multipleStatements: true });
    await connection.query(`
      CREATE TABLE invoices (id bigint, user_name text, total decimal(30, 3), paid bit(1), due_on date, sent_at datetime, scan blob, secret text);
      INSERT INTO invoices VALUES (${VALUES}), (1, 'Ann', 0, 0, '0000-00-00', '0000-00-00 00:00:00', 'abc', '')`);
    await connection.end();
  });
  afterAll(() => mariadb.stop());

  test.for([false, true])(
    'mysql2 with dateStrings %s: a zero date is null for that value, and reported',
    async (dateStrings) => {
      const { json, warnings } = await answerTo(await select({ dateStrings }), snakeRows);
      expect(json[0]).toEqual(INVOICE);
      expect(json[1]).toMatchObject({ id: '1', total: '0.00', paid: false, sentAt: null });
      expect(json[1].dueOn).toBe(dateStrings ? null : '1899-11-30');
      expect(warnings).toContainEqual(expect.stringMatching(/^\[\].sentAt is written as null/));
    },
  );

  test('without returns a zero date is null, as in plain JSON', async () => {
    const rows = await select({});
    expect(await sent(rows)).toEqual(JSON.parse(JSON.stringify(rows)));
  });
});
