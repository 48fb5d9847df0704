import type { Writable } from 'express-advice';
import type { Paging } from '../common';
import type { Queries } from '../database/connect';
import type { Customer, NewCustomer } from './dto';

type Row = Writable<Customer>;

const COLUMNS = 'id, name, email, phone, country, created_at AS "createdAt"';

const valuesOf = ({ name, email, phone, country }: NewCustomer) => [name, email, phone ?? null, country];

export async function listCustomers(db: Queries, { page, size }: Paging): Promise<{ total: number; rows: Row[] }> {
  const [counted] = await db.query<{ total: number }>('SELECT count(*)::int AS total FROM customers');
  const rows = await db.query<Row>(`SELECT ${COLUMNS} FROM customers ORDER BY id LIMIT $1 OFFSET $2`, [
    size,
    (page - 1) * size,
  ]);
  return { total: counted?.total ?? 0, rows };
}

export async function findCustomer(db: Queries, id: bigint): Promise<Row | undefined> {
  return (await db.query<Row>(`SELECT ${COLUMNS} FROM customers WHERE id = $1`, [id]))[0];
}

export async function insertCustomer(db: Queries, customer: NewCustomer): Promise<Row> {
  const sql = `INSERT INTO customers (name, email, phone, country) VALUES ($1, $2, $3, $4) RETURNING ${COLUMNS}`;
  return (await db.query<Row>(sql, valuesOf(customer)))[0] as Row;
}

export async function updateCustomer(db: Queries, id: bigint, customer: NewCustomer): Promise<Row | undefined> {
  const sql = `UPDATE customers SET (name, email, phone, country) = ($1, $2, $3, $4) WHERE id = $5 RETURNING ${COLUMNS}`;
  return (await db.query<Row>(sql, [...valuesOf(customer), id]))[0];
}

export async function deleteCustomer(db: Queries, id: bigint): Promise<boolean> {
  return (await db.query('DELETE FROM customers WHERE id = $1 RETURNING id', [id])).length > 0;
}
