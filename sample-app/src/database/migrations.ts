import { seedColors, seedDictionaries } from '../dictionaries/seed';
import type { Database, Queries } from './connect';
import { seedOrders } from './seed';

/** Ids start where a snowflake id would be: far beyond what a JavaScript number holds. */
const TABLES = [
  `CREATE TABLE dictionary_entries (
    type text, code text, position integer NOT NULL, disabled boolean NOT NULL DEFAULT false,
    PRIMARY KEY (type, code))`,
  `CREATE TABLE dictionary_labels (
    type text, code text, locale text, label text NOT NULL,
    PRIMARY KEY (type, code, locale), FOREIGN KEY (type, code) REFERENCES dictionary_entries)`,
  `CREATE TABLE customers (
    id bigint GENERATED ALWAYS AS IDENTITY (START WITH 1422492702905954301) PRIMARY KEY,
    name text NOT NULL, email text NOT NULL, phone text, country text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now())`,
  `CREATE TABLE orders (
    id bigint GENERATED ALWAYS AS IDENTITY (START WITH 1522492702905954301) PRIMARY KEY,
    customer_id bigint NOT NULL REFERENCES customers, status text NOT NULL, priority integer NOT NULL,
    country text NOT NULL, currency text NOT NULL, due_at timestamptz NOT NULL, note text,
    created_at timestamptz NOT NULL DEFAULT now())`,
  `CREATE TABLE order_items (
    order_id bigint REFERENCES orders ON DELETE CASCADE, position integer,
    product text NOT NULL, qty integer NOT NULL, price numeric(12, 2) NOT NULL,
    PRIMARY KEY (order_id, position))`,
  'CREATE INDEX ON orders (due_at)',
  'CREATE INDEX ON orders (customer_id)',
];

/** A released migration is never edited: databases that ran it would not run it again. Add one instead. */
const MIGRATIONS: ((db: Queries) => Promise<void>)[] = [
  async (db) => {
    for (const statement of TABLES) await db.query(statement);
  },
  async (db) => {
    await db.query('ALTER TABLE dictionary_entries ADD COLUMN extra jsonb');
    await seedColors(db);
  },
  async (db) => {
    await db.query('ALTER TABLE customers ADD COLUMN since date, ADD COLUMN credit_limit numeric(12, 2)');
    await db.query('CREATE INDEX ON customers (lower(email))');
    await db.query('CREATE INDEX ON customers (lower(name))');
  },
  async (db) => {
    await db.query(`CREATE TABLE customer_photos (
      customer_id bigint PRIMARY KEY REFERENCES customers ON DELETE CASCADE,
      name text NOT NULL, type text NOT NULL, content bytea NOT NULL)`);
  },
];

const MIGRATION_LOCK = 20_240_305;

/** Brings the schema up to date, and fills a new database. Of instances that start together, one does it. */
export function migrate(database: Database): Promise<void> {
  return database.transaction(async (db) => {
    await db.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
    await db.query('CREATE TABLE IF NOT EXISTS schema_versions (version integer PRIMARY KEY)');
    const { length: applied } = await db.query('SELECT version FROM schema_versions');
    if (applied > MIGRATIONS.length) throw new Error('the database was made by a newer release');
    for (const [index, migration] of MIGRATIONS.entries()) {
      if (index < applied) continue;
      await migration(db);
      await db.query('INSERT INTO schema_versions VALUES ($1)', [index + 1]);
    }
    if (applied > 0) return;
    await seedDictionaries(db);
    await seedColors(db);
    await seedOrders(db);
  });
}
