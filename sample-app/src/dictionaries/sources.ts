import type { DictionaryOptions, Entry } from 'express-advice';
import type { Queries } from '../database/connect';

/** Small dictionaries are loaded whole. Customers are too many for that, so they are looked up by id or by name. */
export function labelSources(db: Queries): Pick<DictionaryOptions, 'source' | 'lookups' | 'lookupsByLabel'> {
  return {
    source: (type, { locale }) =>
      db.query<Entry>(
        `SELECT code, label, disabled, extra FROM dictionary_entries JOIN dictionary_labels USING (type, code)
         WHERE type = $1 AND locale = $2 ORDER BY position`,
        [type, locale],
      ),
    lookups: {
      customer: (ids) =>
        db.query<Entry>('SELECT id::text AS code, name AS label FROM customers WHERE id = ANY($1::text[]::bigint[])', [
          ids,
        ]),
    },
    lookupsByLabel: {
      // No LIMIT: a name that two customers share must not look like one customer's.
      customer: (names) =>
        db.query<Entry>(
          'SELECT id::text AS code, name AS label FROM customers WHERE lower(name) IN (SELECT lower(unnest($1::text[])))',
          // PostgreSQL fails on a NUL, and no stored name has one.
          [names.filter((name) => !name.includes('\0'))],
        ),
    },
  };
}
