import type { Writable } from 'express-advice';
import { orderBy } from '../common';
import type { Queries } from '../database/connect';
import type { Customer, CustomerChange, CustomerFilter, NewCustomer } from './dto';

type Row = Writable<Customer>;

const COLUMNS = 'id, name, email, phone, country, created_at AS "createdAt"';

const SORTED_BY = { id: 'id', name: 'name', country: 'country', createdAt: 'created_at' };

const valuesOf = ({ name, email, phone, country }: NewCustomer) => [name, email, phone ?? null, country];

export async function listCustomers(db: Queries, filter: CustomerFilter): Promise<{ total: number; rows: Row[] }> {
  const [counted] = await db.query<{ total: number }>('SELECT count(*)::int AS total FROM customers');
  const rows = await db.query<Row>(
    `SELECT ${COLUMNS} FROM customers ORDER BY ${orderBy(filter, SORTED_BY, 'id')} LIMIT $1 OFFSET $2`,
    [filter.size, filter.offset],
  );
  return { total: counted?.total ?? 0, rows };
}

export async function findCustomer(db: Queries, id: bigint): Promise<Row | undefined> {
  return (await db.query<Row>(`SELECT ${COLUMNS} FROM customers WHERE id = $1`, [id]))[0];
}

export async function insertCustomer(db: Queries, customer: NewCustomer): Promise<Row> {
  const sql = `INSERT INTO customers (name, email, phone, country) VALUES ($1, $2, $3, $4) RETURNING ${COLUMNS}`;
  return (await db.query<Row>(sql, valuesOf(customer)))[0] as Row;
}

/** One statement, so that all are stored or none. */
export async function insertCustomers(db: Queries, customers: readonly NewCustomer[]): Promise<void> {
  const rows = customers.map(valuesOf);
  await db.query(
    'INSERT INTO customers (name, email, phone, country) SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::text[])',
    [0, 1, 2, 3].map((column) => rows.map((values) => values[column])),
  );
}

export async function updateCustomer(db: Queries, id: bigint, customer: NewCustomer): Promise<Row | undefined> {
  const sql = `UPDATE customers SET (name, email, phone, country) = ($1, $2, $3, $4) WHERE id = $5 RETURNING ${COLUMNS}`;
  return (await db.query<Row>(sql, [...valuesOf(customer), id]))[0];
}

/** Call it in a transaction. */
export async function patchCustomer(db: Queries, id: bigint, change: CustomerChange): Promise<Row | undefined> {
  const [row] = await db.query<NewCustomer>(`SELECT ${COLUMNS} FROM customers WHERE id = $1 FOR UPDATE`, [id]);
  return row && updateCustomer(db, id, { ...row, ...change });
}

export async function deleteCustomer(db: Queries, id: bigint): Promise<boolean> {
  return (await db.query('DELETE FROM customers WHERE id = $1 RETURNING id', [id])).length > 0;
}
