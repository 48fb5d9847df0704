import type { DictionaryOptions, Entry } from 'express-advice';
import type { Queries } from '../database/connect';

/** Small dictionaries are loaded whole. Customers are too many for that, so their names are looked up by id. */
export function labelSources(db: Queries): Pick<DictionaryOptions, 'source' | 'lookups'> {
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
  };
}
