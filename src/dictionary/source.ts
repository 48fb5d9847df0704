import type { Awaitable } from '../base/values';
import type { Entries, Entry, Table } from './entries';
import { askForAnyForm } from './forms';
import { byFoldedLabel, foldLabel } from './matching';
import type { DictionarySettings, SourceContext } from './options';
import type { Address, Slot } from './slot';

export interface SourceEvents {
  /** One of the app's functions is about to be called. */
  calling(): void;
  tableOf(rows: unknown): Table;
}

/** Calls the app's function for these slots, and gives each slot its part of the answer. */
export async function askSource(
  { source, lookups, lookupsByLabel }: DictionarySettings,
  { type, locale, scope, by }: Address,
  slots: readonly Slot[],
  signal: AbortSignal,
  { calling, tableOf }: SourceEvents,
): Promise<Map<Slot, Table>> {
  const context: SourceContext = { locale, scope, signal };
  if (!Object.hasOwn(lookups, type)) {
    calling();
    if (!source) throw new Error(`The dictionary has no source and no lookup for "${type}"`);
    return new Map([[undefined, tableOf(await source(type, context))]]);
  }

  function lookup(texts: readonly string[]): Awaitable<Entries> {
    signal.throwIfAborted();
    calling();
    return (by === 'label' ? lookupsByLabel : lookups)[type]?.([...texts], context) as Awaitable<Entries>;
  }
  const texts = slots as string[];
  const table = tableOf(await (by === 'code' ? askForAnyForm(lookup, texts, signal) : lookup(texts)));
  const alike = by === 'label' ? byFoldedLabel(table) : undefined;
  function entriesFor(text: string): Entry[] {
    if (alike) return alike.get(foldLabel(text)) ?? [];
    const entry = table.get(text);
    return entry ? [entry] : [];
  }
  return new Map(texts.map((text) => [text, new Map(entriesFor(text).map((entry) => [String(entry.code), entry]))]));
}
