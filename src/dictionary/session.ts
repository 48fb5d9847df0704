import type { Entry, Table } from './entries';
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

const EMPTY: Table = new Map();

export function fixedCodes(table: Table): Codes {
  return { find: (code) => table.get(code), all: () => table, isSure: () => true };
}

class StoredCodes implements Codes {
  /** Each slot is fixed when first seen, so that a request never sees two versions, nor loses one to eviction. */
  private readonly tables = new Map<Slot, Table>();
  private readonly unsure = new Set<Slot>();
  private readonly missing = new Set<Slot>();
  private expired: Slot[] = [];
  private readonly isLookup: boolean;
  private whole: Table | undefined;

  constructor(
    private readonly store: Store,
    private readonly address: Address,
  ) {
    this.isLookup = store.isLookup(address.type);
  }

  find(code: string): Entry | undefined | typeof PENDING {
    const table = this.whole ?? this.tableOf(this.isLookup ? code : undefined);
    return table === undefined ? PENDING : table.get(code);
  }

  all(): Table | typeof PENDING {
    return this.isLookup ? EMPTY : (this.tableOf(undefined) ?? PENDING);
  }

  isSure(code: string): boolean {
    return !this.unsure.has(this.isLookup ? code : undefined);
  }

  async load(): Promise<void> {
    const slots = [...this.missing];
    this.missing.clear();
    const tables = await this.store.load(this.address, slots);
    slots.forEach((slot, index) => {
      if (!tables[index]) this.unsure.add(slot);
      this.tables.set(slot, tables[index] ?? this.store.memory.get(this.address, slot)?.table ?? EMPTY);
    });
  }

  refresh(): void {
    if (this.expired.length === 0) return;
    void this.store.load(this.address, this.expired);
    this.expired = [];
  }

  private tableOf(slot: Slot): Table | undefined {
    let table = this.tables.get(slot);
    if (!table && !this.missing.has(slot)) {
      const remembered = this.store.peek(this.address, slot);
      if (!remembered) return void this.missing.add(slot);
      if (remembered.unconfirmed) this.unsure.add(slot);
      if (remembered.unconfirmed || this.store.isExpired(remembered)) this.expired.push(slot);
      table = remembered.table;
      this.tables.set(slot, table);
    }
    if (slot === undefined) this.whole = table;
    return table;
  }
}

/** One request's use of the dictionary. It gathers what is missing, to be loaded in one wait. */
export class Session {
  private readonly types = new Map<string, StoredCodes>();

  constructor(
    private readonly store: Store,
    private readonly locale: string,
    private readonly scope: string | undefined,
  ) {}

  codes(type: string): Codes {
    let codes = this.types.get(type);
    if (!codes) {
      codes = new StoredCodes(this.store, { type, scope: this.scope, locale: this.locale });
      this.types.set(type, codes);
    }
    return codes;
  }

  /** Loads all that was PENDING. */
  async load(): Promise<void> {
    await Promise.all([...this.types.values()].map((codes) => codes.load()));
  }

  /** Starts the refresh of the expired entries that were served, without waiting for it. */
  refresh(): void {
    for (const codes of this.types.values()) codes.refresh();
  }
}
