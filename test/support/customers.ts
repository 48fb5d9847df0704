import { createDictionary } from 'express-advice';
import { onTestFinished } from 'vitest';

/**
 * A table of customers, and the options of a dictionary that looks them up by code and, ignoring case, by name. A row may
 * belong to one `scope`, and have a label for each further language.
 */
export function customerTable(rows) {
  const table = {
    rows,
    byCode: [],
    byLabel: [],
    faults: [],
    /** Called first by each function; it may throw or wait. */
    beforeCode: (_codes): unknown => undefined,
    beforeLabel: (_labels): unknown => undefined,
  };
  const entriesFor = ({ locale, scope }) =>
    table.rows
      .filter((row) => row.scope === scope)
      .map((row) => ({ code: row.code, label: row[locale] ?? row.label, disabled: row.disabled }));
  const options = {
    lookups: {
      async customer(codes, context) {
        table.byCode.push(codes);
        await table.beforeCode(codes);
        return entriesFor(context).filter(({ code }) => codes.includes(String(code)));
      },
    },
    lookupsByLabel: {
      async customer(labels, context) {
        table.byLabel.push({ labels, locale: context.locale, scope: context.scope });
        const lower = new Set(labels.map((label) => label.toLowerCase()));
        const entries = entriesFor(context).filter(({ label }) => lower.has(label.toLowerCase()));
        await table.beforeLabel(labels);
        return entries;
      },
    },
    timeoutMs: 20_000,
    onError: (error) => table.faults.push(error),
  };
  function dictionary(more = {}, create = createDictionary) {
    const made = create({ ...options, ...more });
    onTestFinished(() => made.close());
    return made;
  }
  return Object.assign(table, { dictionary });
}

export function down() {
  throw new Error('The database is down');
}
