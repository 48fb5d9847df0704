import type { Fields } from '../base/values';
import type { CallerContext } from '../mapper/caller';
import { Refusal } from '../messages/refusal';
import type { SheetColumn } from './columns';
import { isLookup, unknownTo } from './labels';

/**
 * Settles a lookup's column in a batch of plain rows. A label must not be bound as if it were a code, so a cell that is no
 * known code gets a Refusal in its place.
 */
export async function resolveLookups(
  { label, member: { name } }: SheetColumn,
  rows: readonly Fields[],
  caller: CallerContext,
): Promise<void> {
  if (!label || !isLookup(label.dict, caller)) return;
  const { separator } = label.dict;
  const codesIn = (value: unknown) =>
    [value]
      .flat()
      .flatMap((item) => (typeof item !== 'string' ? [] : separator ? item.split(separator) : [item]))
      .map((code) => code.trim());
  const unknown = await unknownTo(label.dict, [...new Set(rows.flatMap((row) => codesIn(row[name])))], caller);
  if (unknown.size === 0) return;
  for (const row of rows)
    if (codesIn(row[name]).some((code) => unknown.has(code))) row[name] = new Refusal('dict.lookup');
}
