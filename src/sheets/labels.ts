import { ApiError } from '../base/errors';
import { memo } from '../base/values';
import type { DictFacts } from '../decorators/labels';
import type { Entry, Table } from '../dictionary/entries';
import { byFoldedLabel, foldLabel, splitCode, withCode } from '../dictionary/matching';
import { PENDING } from '../dictionary/session';
import { CallerContext, sourceOf } from '../mapper/caller';
import { codesFinder, Run } from '../mapper/run';
import { DICTIONARY_UNAVAILABLE } from '../messages/en';
import { Refusal } from '../messages/refusal';

/** The request's caller context, then one for each other language that is served. */
export function everyLanguage(caller: CallerContext): CallerContext[] {
  const { settings, locale } = caller;
  const others = settings.locales.filter((other) => other !== locale);
  return [
    caller,
    ...others.map(
      (other) => new CallerContext(settings, { ...sourceOf({ locale: other }), askScope: () => caller.scope }),
    ),
  ];
}

export function isLookup({ source }: DictFacts, { settings }: CallerContext): boolean {
  return typeof source === 'string' && Boolean(settings.store?.isLookup(source));
}

/** A whole dictionary, or none if it cannot be had. */
export async function tableOf(dict: DictFacts, caller: CallerContext): Promise<Table | undefined> {
  const run = new Run(caller);
  const codes = codesFinder(dict, caller.settings)(run);
  if (codes.all() === PENDING) await run.loadCodes();
  const table = codes.all() as Table;
  run.refreshCodes();
  return table.size > 0 || codes.isSure('') ? table : undefined;
}

/** Those of these texts that a lookup does not know as codes. */
export async function unknownTo(
  dict: DictFacts,
  texts: readonly string[],
  caller: CallerContext,
): Promise<Set<string>> {
  const run = new Run(caller);
  const codes = codesFinder(dict, caller.settings)(run);
  for (const text of texts) codes.find(text);
  await run.loadCodes();
  run.refreshCodes();
  if (!texts.every((text) => codes.isSure(text))) throw new ApiError(503, DICTIONARY_UNAVAILABLE);
  return new Set(texts.filter((text) => !codes.find(text)));
}

/** The texts that stand for a dictionary's entries in a sheet. A label that could mean another entry has its code after it. */
export class Labels {
  private readonly byLabel = new Map<string, Entry[]>();
  private readonly byFolded: Map<string, Entry[]>;

  constructor(readonly table: Table) {
    for (const entry of table.values()) memo(this.byLabel, entry.label.trim(), () => []).push(entry);
    this.byFolded = byFoldedLabel(table);
  }

  textOf(label: string, code: unknown): string {
    const rivals = this.byLabel.get(label.trim())?.length ?? 0;
    const coded = this.table.get(label);
    return rivals > 1 || (coded && coded.label !== label) ? withCode(label, code) : label;
  }

  /** The entry that a label or a code names. Throws if it could be either of two. */
  find(given: string): Entry | undefined {
    const text = given.trim();
    const coded = this.table.get(given) ?? this.table.get(text);
    const labelled = this.byLabel.get(text) ?? (coded ? [] : this.byFolded.get(foldLabel(text))) ?? [];
    const [entry, rival] = new Set([...(coded ? [coded] : []), ...labelled]);
    if (rival)
      throw new Refusal('dict.rival', {
        choices: [entry, rival].map((each) => `${each?.label} [${each?.code}]`).join(', '),
      });
    const pair = entry ? undefined : splitCode(text);
    return pair ? this.byFolded.get(foldLabel(pair.label))?.find(({ code }) => String(code) === pair.code) : entry;
  }
}
