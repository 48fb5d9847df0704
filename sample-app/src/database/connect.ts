import { Pool } from 'pg';
import { openEmbedded } from './embedded';

export interface Queries {
  query<Row>(sql: string, values?: unknown[]): Promise<Row[]>;
}

export interface Database extends Queries {
  transaction<T>(work: (queries: Queries) => Promise<T>): Promise<T>;
  /** The rows of a query, fetched as they are wanted. */
  cursor<Row>(sql: string, values: unknown[]): AsyncGenerator<Row>;
  close(): Promise<void>;
}

interface Driver {
  query(sql: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}

function queriesOf(driver: Driver): Queries {
  return { query: async <Row>(sql: string, values?: unknown[]) => (await driver.query(sql, values)).rows as Row[] };
}

let cursors = 0;

/** WITH HOLD needs no open transaction, which on PGlite's one connection would block every other query. */
async function* fetchAll<Row>(db: Queries, sql: string, values: unknown[]): AsyncGenerator<Row> {
  const name = `rows_${++cursors}`;
  await db.query(`DECLARE ${name} CURSOR WITH HOLD FOR ${sql}`, values);
  try {
    for (;;) {
      const rows = await db.query<Row>(`FETCH 1000 FROM ${name}`);
      if (rows.length === 0) return;
      yield* rows;
    }
  } finally {
    await db.query(`CLOSE ${name}`);
  }
}

/** PostgreSQL if there is a URL, else PGlite in this process. */
export async function connect({ url, dataDir }: { url?: string; dataDir?: string }): Promise<Database> {
  if (url) return postgres(url);
  const { lite, close } = await openEmbedded(dataDir);
  return {
    ...queriesOf(lite),
    transaction: (work) => lite.transaction((tx) => work(queriesOf(tx))),
    cursor: (sql, values) => fetchAll(queriesOf(lite), sql, values),
    close,
  };
}

function postgres(connectionString: string): Database {
  const pool = new Pool({ connectionString, connectionTimeoutMillis: 10_000 });
  pool.on('error', (error) => console.warn(`An idle database connection failed: ${error.message}`));
  return {
    ...queriesOf(pool),
    async transaction(work) {
      const client = await pool.connect();
      // The pool listens only to idle connections, and an error that nobody listens to ends the process.
      let failure: Error | undefined;
      const onError = (error: Error) => {
        failure = error;
      };
      client.on('error', onError);
      try {
        await client.query('BEGIN');
        const result = await work(queriesOf(client));
        await client.query('COMMIT');
        return result;
      } catch (error) {
        await client.query('ROLLBACK').catch(onError);
        throw error;
      } finally {
        // A connection that has failed is dropped, and keeps its listener for what it may still emit.
        if (!failure) client.off('error', onError);
        client.release(failure);
      }
    },
    async *cursor<Row>(sql: string, values: unknown[]) {
      // A failed connection also fails the next FETCH, and is not worth keeping after an export.
      const client = (await pool.connect()).on('error', () => {});
      try {
        yield* fetchAll<Row>(queriesOf(client), sql, values);
      } finally {
        client.release(true);
      }
    },
    close: () => pool.end(),
  };
}

export function isForeignKeyViolation(error: unknown): boolean {
  // PostgreSQL 18 has a code of its own for ON DELETE RESTRICT.
  return ['23503', '23001'].includes((error as { code?: string }).code ?? '');
}
