import type { Limits } from '../base/limits';
import { DefinitionError } from '../base/options';
import { memo } from '../base/values';
import type { DictFacts } from '../decorators/labels';
import { type Codes, fixedCodes, Session } from '../dictionary/session';
import type { Store } from '../dictionary/store';
import type { KindContext } from '../kinds/kind';
import type { InstantFormat } from '../time/formats';
import type { CallerContext } from './caller';
import type { Settings } from './settings';

/** A number for each type that a `@Dict` names. */
const slots = new Map<string, number>();

/** What one reading and one writing have in common. */
export class Run implements KindContext {
  readonly dateFormat: InstantFormat;
  /** The entries of each type, by its slot. This is asked for every label, where a Map would show. */
  readonly found: (Codes | undefined)[] = [];
  protected session: Session | undefined = undefined;

  constructor(
    readonly caller: CallerContext,
    readonly limits: Limits = caller.settings.limits,
  ) {
    this.dateFormat = caller.settings.dateFormat;
  }

  /** Loads all that was found missing. */
  async loadCodes(): Promise<void> {
    await this.session?.load();
  }

  /** Starts the refresh of the expired entries that were served. */
  refreshCodes(): void {
    this.session?.refresh();
  }

  findCodes(type: string, slot: number): Codes {
    this.found[slot] = this.openSession().codes(type);
    return this.found[slot];
  }

  openSession(): Session {
    const { caller } = this;
    this.session ??= new Session(caller.settings.store as Store, caller.locale, caller.scope);
    return this.session;
  }
}

/** Makes the function that finds a `@Dict` field's entries for a run. Labels given in place may be keys of `messages`. */
export function codesFinder({ source, from }: DictFacts, { store, translator }: Settings): (run: Run) => Codes {
  if (typeof source === 'string') {
    if (!store)
      throw new DefinitionError(
        `@Dict('${source}') needs a dictionary; pass createDictionary(…) as the dictionary option`,
      );
    if (from) store.needExtra(source);
    const slot = memo(slots, source, () => slots.size);
    // On Node 26, reading past the end would throw the optimised code away in every request.
    return (run) => (slot < run.found.length ? run.found[slot] : undefined) ?? run.findCodes(source, slot);
  }
  const codes = fixedCodes(source);
  if (![...source.values()].some(({ label }) => translator.defines(label))) return () => codes;
  const byLocale = new Map<string, Codes>();
  return ({ caller }) =>
    memo(byLocale, caller.locale, () =>
      fixedCodes(
        new Map(
          [...source].map(([code, entry]) => [code, { ...entry, label: caller.custom(entry.label) ?? entry.label }]),
        ),
      ),
    );
}
