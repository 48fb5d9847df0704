import type { Writable } from 'express-advice';
import { orderBy } from '../common';
import type { Queries } from '../database/connect';
import type { Customer, CustomerChange, CustomerFilter, NewCustomer } from './dto';

type Row = Writable<Customer>;

const COLUMNS = `id, name, email, phone, country, to_char(since, 'YYYY-MM-DD') AS since, credit_limit AS "creditLimit",
  created_at AS "createdAt", EXISTS (SELECT FROM customer_photos WHERE customer_id = customers.id) AS "hasPhoto"`;

const WRITTEN = 'name, email, phone, country, since, credit_limit';

const SORTED_BY = { id: 'id', name: 'name', country: 'country', createdAt: 'created_at' };

const UPLOAD_LOCK = 20_240_325;

function valuesOf({ name, email, phone, country, since, creditLimit }: NewCustomer): unknown[] {
  return [name, email, phone ?? null, country, since ?? null, creditLimit ?? null];
}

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
  const sql = `INSERT INTO customers (${WRITTEN}) VALUES ($1, $2, $3, $4, $5, $6) RETURNING ${COLUMNS}`;
  return (await db.query<Row>(sql, valuesOf(customer)))[0] as Row;
}

/** One statement, so that all are stored or none. */
export async function insertCustomers(db: Queries, customers: readonly NewCustomer[]): Promise<void> {
  const rows = customers.map(valuesOf);
  await db.query(
    `INSERT INTO customers (${WRITTEN})
     SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[]::date[], $6::text[]::numeric[])`,
    [0, 1, 2, 3, 4, 5].map((column) => rows.map((values) => values[column])),
  );
}

/** Stores the customers whose e-mail address is new, and gives back the others. Call it in a transaction. */
export async function insertUnknownCustomers(db: Queries, customers: readonly NewCustomer[]): Promise<NewCustomer[]> {
  // The other routes let customers share an address, so no unique index can keep two uploads from storing the same one.
  await db.query('SELECT pg_advisory_xact_lock($1)', [UPLOAD_LOCK]);
  const firsts = await db.query<{ index: number }>(
    `SELECT min(position)::int - 1 AS index FROM unnest($1::text[]) WITH ORDINALITY AS sent (address, position)
     WHERE NOT EXISTS (SELECT FROM customers WHERE lower(email) = lower(address)) GROUP BY lower(address)`,
    [customers.map(({ email }) => email)],
  );
  const unknown = new Set(firsts.map(({ index }) => index));
  await insertCustomers(
    db,
    customers.filter((_, index) => unknown.has(index)),
  );
  return customers.filter((_, index) => !unknown.has(index));
}

/** Call it in a transaction. A client that does not know `since` and `creditLimit` must not erase them; null does. */
export async function updateCustomer(db: Queries, id: bigint, customer: NewCustomer): Promise<Row | undefined> {
  const stored = await lockCustomer(db, id);
  if (!stored) return undefined;
  const { since = stored.since, creditLimit = stored.creditLimit } = customer;
  const sql = `UPDATE customers SET (${WRITTEN}) = ($1, $2, $3, $4, $5, $6) WHERE id = $7 RETURNING ${COLUMNS}`;
  return (await db.query<Row>(sql, [...valuesOf({ ...customer, since, creditLimit }), id]))[0];
}

/** Call it in a transaction. */
export async function patchCustomer(db: Queries, id: bigint, change: CustomerChange): Promise<Row | undefined> {
  const stored = await lockCustomer(db, id);
  return stored && updateCustomer(db, id, { ...stored, ...change });
}

export async function deleteCustomer(db: Queries, id: bigint): Promise<boolean> {
  return (await db.query('DELETE FROM customers WHERE id = $1 RETURNING id', [id])).length > 0;
}

export async function countOrders(db: Queries, id: bigint): Promise<number> {
  return (
    (await db.query<{ count: number }>('SELECT count(*)::int FROM orders WHERE customer_id = $1', [id]))[0]?.count ?? 0
  );
}

async function lockCustomer(db: Queries, id: bigint): Promise<NewCustomer | undefined> {
  return (await db.query<NewCustomer>(`SELECT ${COLUMNS} FROM customers WHERE id = $1 FOR UPDATE`, [id]))[0];
}
