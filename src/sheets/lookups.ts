import { HIDDEN, quote } from '../base/text';
import type { Fields } from '../base/values';
import type { DictFacts } from '../decorators/labels';
import type { Entry } from '../dictionary/entries';
import { choicesOf, type Meanings, type Reading, readingsOf } from '../dictionary/readings';
import { Search, together } from '../dictionary/search';
import { PENDING, Session } from '../dictionary/session';
import type { Store } from '../dictionary/store';
import type { CallerContext } from '../mapper/caller';
import { holdsNumbers } from '../mapper/read/names';
import { Refusal } from '../messages/refusal';
import type { SheetColumn } from './columns';
import { isLookup, unknownTo } from './labels';

/**
 * Settles a lookup's column in a batch of plain rows. A label must not be bound as if it were a code, so a cell gets its
 * code, or a Refusal in its place.
 */
export async function resolveLookups(
  column: SheetColumn,
  rows: readonly Fields[],
  caller: CallerContext,
): Promise<void> {
  const dict = column.label?.dict;
  if (!dict || !isLookup(dict, caller)) return;
  if (caller.settings.store?.isSearchable(dict.source as string)) await replaceLabels(column, dict, rows, caller);
  else await refuseLabels(column.member.name, dict, rows, caller);
}

async function refuseLabels(
  name: string,
  dict: DictFacts,
  rows: readonly Fields[],
  caller: CallerContext,
): Promise<void> {
  const { separator } = dict;
  const codesIn = (value: unknown) =>
    [value]
      .flat()
      .flatMap((item) => (typeof item !== 'string' ? [] : separator ? item.split(separator) : [item]))
      .map((code) => code.trim());
  const unknown = await unknownTo(dict, [...new Set(rows.flatMap((row) => codesIn(row[name])))], caller);
  if (unknown.size === 0) return;
  for (const row of rows)
    if (codesIn(row[name]).some((code) => unknown.has(code))) row[name] = new Refusal('dict.lookup');
}

/** A text with no reading. Another language may have one. */
class Unknown {
  constructor(readonly text: string) {}
}

async function replaceLabels(
  column: SheetColumn,
  dict: DictFacts,
  rows: readonly Fields[],
  caller: CallerContext,
): Promise<void> {
  const { name, field, secret } = column.member;
  const { store, locales } = caller.settings;
  const session = new Session(store as Store, caller.locale, caller.scope);
  const searchIn = (locale: string) => new Search(session, dict.source as string, holdsNumbers(field), locale);
  const own = searchIn(caller.locale);
  const others = locales.filter((locale) => locale !== caller.locale).map(searchIn);

  /** Gives the rows that have no reading. */
  async function settle(open: readonly Fields[], meaningsOf: Meanings): Promise<Map<Fields, Unknown>> {
    const read = cellReader(column, dict, meaningsOf);
    const unknown = new Map<Fields, Unknown>();
    for (let waiting = open; ; await session.load()) {
      waiting = waiting.filter((row) => {
        const value = read(row[name]);
        if (value instanceof Unknown) unknown.set(row, value);
        else if (value !== PENDING) row[name] = value;
        return value === PENDING;
      });
      if (waiting.length === 0) return unknown;
    }
  }

  const filled = rows.filter((row) => typeof row[name] === 'string' || Array.isArray(row[name]));
  let unknown = await settle(filled, meaningsIn(own, []));
  if (others.length > 0) unknown = await settle([...unknown.keys()], meaningsIn(own, others));
  for (const [row, { text }] of unknown)
    row[name] = new Refusal('dict.unknown', { sent: secret ? HIDDEN : quote(text) });
}

/**
 * A code does not come before a label, nor an entry in use before a disabled one. An export shows the label alone, so
 * either rule would bind another entry than the one that was exported.
 */
function meaningsIn(own: Search, others: readonly Search[]): Meanings {
  return (text, mayBeCode) => {
    const coded = mayBeCode ? own.coded(text) : undefined;
    const labelled = own.labelled(text, coded === undefined);
    const entries = together([coded === PENDING ? coded : coded ? [coded] : [], labelled]);
    return entries === PENDING || entries.length > 0 ? entries : together(others.map((each) => each.labelled(text)));
  };
}

/** Makes the function that gives a cell's codes; else a Refusal, an Unknown or PENDING. */
function cellReader({ member, kind }: SheetColumn, dict: DictFacts, meaningsOf: Meanings): (cell: unknown) => unknown {
  const isText = kind !== undefined || member.field.rules.flat().some(({ name }) => name === 'isString');
  const typed = ({ code }: Entry) => (isText ? String(code) : code);
  const separator = holdsNumbers(member.field) ? '' : dict.separator || '';

  function read(pieces: readonly string[], glue: string, codesOf: (reading: Reading) => unknown): unknown {
    const readings = readingsOf(pieces, glue, meaningsOf);
    if (readings === PENDING) return PENDING;
    if (readings.length < 2) return readings[0] ? codesOf(readings[0]) : new Unknown(pieces.join(glue));
    // The choices would repeat the value.
    return member.secret
      ? new Refusal('dict.ambiguous')
      : new Refusal('dict.rival', { choices: choicesOf(readings, glue) });
  }

  function readItem(item: unknown): unknown {
    if (typeof item !== 'string') return item;
    return read(separator ? item.split(separator) : [item], separator, (reading) =>
      reading.length === 1 ? typed(reading[0] as Entry) : reading.map(typed).join(separator),
    );
  }

  function readList(items: readonly unknown[]): unknown {
    const values = items.map(readItem);
    if (values.includes(PENDING)) return PENDING;
    const unknown = values.find((value) => value instanceof Unknown);
    if (!unknown) return values.find((value) => value instanceof Refusal) ?? values;
    if (!items.every((item) => typeof item === 'string')) return unknown;
    // The cell was cut at its commas, and so was a label that holds one.
    const rejoined = read(items, ', ', (reading) => reading.map(typed));
    return rejoined instanceof Unknown ? unknown : rejoined;
  }

  return (cell) => (Array.isArray(cell) ? readList(cell) : readItem(cell));
}
