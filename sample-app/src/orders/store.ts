import type { Writable } from 'express-advice';
import { orderBy } from '../common';
import type { Database, Queries } from '../database/connect';
import type { NewOrder, Order, OrderChange, OrderFilter, OrderSearch } from './dto';

type Row = Writable<Order>;

const SELECT = `
  SELECT id, customer_id AS "customerId", status, priority, country, currency, due_at AS "dueAt", note,
         created_at AS "createdAt", total, items
  FROM orders, LATERAL (
    SELECT sum(qty * price) AS total,
           json_agg(json_build_object('product', product, 'qty', qty, 'price', price::text) ORDER BY position) AS items
    FROM order_items WHERE order_id = id
  ) AS lines`;

const FILTER = `
  WHERE ($1::timestamptz IS NULL OR due_at >= $1)
    AND ($2::timestamptz IS NULL OR due_at < $2)
    AND (cardinality($3::text[]) = 0 OR status = ANY($3))`;

const COLUMNS = '(customer_id, status, priority, country, currency, due_at, note)';

const SORTED_BY = {
  id: 'id',
  status: 'status',
  priority: 'priority',
  country: 'country',
  dueAt: 'due_at',
  total: 'total',
};

const selection = (filter: OrderSearch) => `${SELECT} ${FILTER} ORDER BY ${orderBy(filter, SORTED_BY, 'id DESC')}`;

function filterValues({ from, to, status }: OrderSearch): unknown[] {
  return [from?.toISOString() ?? null, to?.toISOString() ?? null, status ?? []];
}

function valuesOf({ customerId, status, priority, country, currency, dueAt, note }: NewOrder): unknown[] {
  return [customerId, status, priority, country, currency, dueAt.toISOString(), note ?? null];
}

export async function listOrders(db: Queries, filter: OrderFilter): Promise<{ total: number; rows: Row[] }> {
  const values = filterValues(filter);
  const [counted] = await db.query<{ total: number }>(`SELECT count(*)::int AS total FROM orders ${FILTER}`, values);
  const rows = await db.query<Row>(`${selection(filter)} LIMIT $4 OFFSET $5`, [...values, filter.size, filter.offset]);
  return { total: counted?.total ?? 0, rows };
}

export function allOrders(db: Database, filter: OrderSearch): AsyncGenerator<Row> {
  return db.cursor(selection(filter), filterValues(filter));
}

export async function findOrder(db: Queries, id: bigint): Promise<Row | undefined> {
  return (await db.query<Row>(`${SELECT} WHERE id = $1`, [id]))[0];
}

/** Call it in a transaction. */
export async function insertOrder(db: Queries, order: NewOrder): Promise<Row> {
  const sql = `INSERT INTO orders ${COLUMNS} VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING id`;
  const [inserted] = await db.query<{ id: string | bigint }>(sql, valuesOf(order));
  return replaceItems(db, BigInt(inserted?.id as string), order);
}

/** Call it in a transaction. */
export async function updateOrder(db: Queries, id: bigint, order: NewOrder): Promise<Row | undefined> {
  const sql = `UPDATE orders SET ${COLUMNS} = ($1, $2, $3, $4, $5, $6, $7) WHERE id = $8 RETURNING id`;
  const updated = await db.query(sql, [...valuesOf(order), id]);
  return updated.length > 0 ? replaceItems(db, id, order) : undefined;
}

/** Call it in a transaction. The lock comes first, so that the items that are read are those of the last change. */
export async function patchOrder(db: Queries, id: bigint, change: OrderChange): Promise<Row | undefined> {
  await db.query('SELECT id FROM orders WHERE id = $1 FOR UPDATE', [id]);
  const [row] = await db.query<NewOrder>(`${SELECT} WHERE id = $1`, [id]);
  return row && updateOrder(db, id, { ...row, ...change });
}

export async function deleteOrder(db: Queries, id: bigint): Promise<boolean> {
  return (await db.query('DELETE FROM orders WHERE id = $1 RETURNING id', [id])).length > 0;
}

async function replaceItems(db: Queries, id: bigint, { items }: NewOrder): Promise<Row> {
  await db.query('DELETE FROM order_items WHERE order_id = $1', [id]);
  await db.query(
    `INSERT INTO order_items (order_id, product, qty, price, position)
     SELECT $1::bigint, * FROM unnest($2::text[], $3::int[], $4::text[]::numeric[]) WITH ORDINALITY`,
    [id, items.map((item) => item.product), items.map((item) => item.qty), items.map((item) => item.price)],
  );
  return (await findOrder(db, id)) as Row;
}
