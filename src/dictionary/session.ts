import type { Entry, Table } from './entries';
import type { Remembered } from './memory';
import type { Address, Slot } from './slot';
import type { Store } from './store';

/** The answer is not in memory. Ask again after the session has loaded. */
export const PENDING = Symbol('pending');

/** The entries of one type, as one request sees them. */
export interface Codes {
  find(code: string): Entry | undefined | typeof PENDING;
  /** Every entry; none for a lookup. */
  all(): Table | typeof PENDING;
  /** Whether what `find` said of this code comes from a dictionary that could be had. */
  isSure(code: string): boolean;
}

/** What a lookup has answered for each text, as one request sees it. */
export interface Slots extends Pick<Codes, 'isSure'> {
  /** Gives nothing until the session has loaded. */
  tableOf(text: string): Table | undefined;
}

const EMPTY: Table = new Map();

export function fixedCodes(table: Table): Codes {
  return { find: (code) => table.get(code), all: () => table, isSure: () => true };
}

class StoredCodes implements Codes, Slots {
  /** Each slot is fixed when first seen, so that a request never sees two versions, nor loses one to eviction. */
  private tables: Map<Slot, Table> | undefined;
  // Most requests find a whole dictionary in memory, and would only pay for making these.
  private unsure: Set<Slot> | undefined;
  private missing: Set<Slot> | undefined;
  private expired: Set<Slot> | undefined;
  private readonly isLookup: boolean;
  private whole: Table | undefined;

  constructor(
    private readonly store: Store,
    readonly address: Address,
  ) {
    this.isLookup = store.isLookup(address.type);
  }

  find(code: string): Entry | undefined | typeof PENDING {
    const table = this.whole ?? this.tableOf(this.isLookup ? code : undefined);
    return table === undefined ? PENDING : table.get(code);
  }

  all(): Table | typeof PENDING {
    return this.isLookup ? EMPTY : (this.whole ?? this.tableOf(undefined) ?? PENDING);
  }

  isSure(code: string): boolean {
    return !this.unsure?.has(this.isLookup ? code : undefined);
  }

  async load(): Promise<void> {
    const slots = [...(this.missing ?? [])].filter((slot) => !this.keepIfLoaded(slot));
    this.missing = undefined;
    const tables = await this.store.load(this.address, slots);
    slots.forEach((slot, index) => {
      if (!tables[index]) this.unsure = adding(this.unsure, slot);
      this.keep(slot, tables[index] ?? this.store.memory.get(this.address, slot)?.table ?? EMPTY);
    });
  }

  refresh(): void {
    if (!this.expired) return;
    void this.store.load(this.address, [...this.expired]);
    this.expired = undefined;
  }

  /** A slot may have been loaded since it was missed, as by the batch before this one in a stream. */
  private keepIfLoaded(slot: Slot): boolean {
    const known = this.store.peek(this.address, slot);
    const isFresh = known !== undefined && this.isFresh(known);
    if (isFresh) this.keep(slot, known.table);
    return isFresh;
  }

  tableOf(slot: Slot): Table | undefined {
    const known = this.tables?.get(slot);
    if (known || this.missing?.has(slot)) return known;
    const remembered = this.store.peek(this.address, slot);
    // An old label in a response is put right by the next one. A code that was bound by an old name is stored for good.
    if (!remembered || (this.address.by && !this.isFresh(remembered))) {
      this.missing = adding(this.missing, slot);
      return undefined;
    }
    if (remembered.unconfirmed) this.unsure = adding(this.unsure, slot);
    if (!this.isFresh(remembered)) this.expired = adding(this.expired, slot);
    this.keep(slot, remembered.table);
    return remembered.table;
  }

  private isFresh(remembered: Remembered): boolean {
    return !remembered.unconfirmed && !this.store.isExpired(remembered);
  }

  private keep(slot: Slot, table: Table): void {
    if (slot === undefined) this.whole = table;
    else this.tables = (this.tables ?? new Map()).set(slot, table);
  }
}

function adding(slots: Set<Slot> | undefined, slot: Slot): Set<Slot> {
  return (slots ?? new Set<Slot>()).add(slot);
}

/** One request's use of the dictionary. It gathers what is missing, to be loaded in one wait. */
export class Session {
  private readonly types: StoredCodes[] = [];

  constructor(
    private readonly store: Store,
    private readonly locale: string,
    private readonly scope: string | undefined,
  ) {}

  codes(type: string): Codes {
    return this.stored(type, undefined, this.locale);
  }

  /** A lookup as it is asked for a client's texts. */
  searched(type: string, by: 'label' | 'code', locale = this.locale): Codes & Slots {
    return this.stored(type, by, locale);
  }

  /** Loads all that was PENDING. */
  async load(): Promise<void> {
    await Promise.all(this.types.map((codes) => codes.load()));
  }

  /** Starts the refresh of the expired entries that were served, without waiting for it. */
  refresh(): void {
    for (const codes of this.types) codes.refresh();
  }

  private stored(type: string, by: Address['by'], locale: string): StoredCodes {
    let codes = this.types.find(
      ({ address }) => address.type === type && address.by === by && address.locale === locale,
    );
    if (!codes) {
      codes = new StoredCodes(this.store, { type, scope: this.scope, locale, by });
      this.types.push(codes);
    }
    return codes;
  }
}
