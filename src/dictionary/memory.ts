import { LRUCache } from 'lru-cache';
import { type Address, covers, type Invalidation, keyOf, type Loaded, type Slot } from './slot';

export interface Remembered extends Loaded {
  readonly address: Address;
  readonly slot: Slot;
  /** An invalidation may have been missed, so it serves only as the last known labels. */
  suspect: boolean;
  /** Its refresh failed, so it labels but no longer validates. */
  unconfirmed: boolean;
}

const SLOT_BYTES = 500;
const KEPT_KEYS = 1000;
const ENTRY_BYTES = 120;

/** The tier in this process, bounded by an estimate of its bytes. */
export class Memory {
  private readonly slots: LRUCache<string, Remembered>;
  /** By type. Making and hashing a key anew would be a tenth of a small response. */
  private readonly lastKeys = new Map<string, { address: Address; key: string }>();

  constructor(maxBytes: number) {
    this.slots = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation({ table }, key) {
        let bytes = SLOT_BYTES + 4 * key.length;
        for (const [code, { label, extra }] of table)
          bytes += ENTRY_BYTES + 2 * (code.length + label.length) + (extra ? 4 * JSON.stringify(extra).length : 0);
        // A dictionary above the bound is still kept, alone: otherwise every request would load it.
        return Math.min(bytes, maxBytes);
      },
    });
  }

  get size(): number {
    return this.slots.size;
  }

  get bytes(): number {
    return this.slots.calculatedSize;
  }

  get(address: Address, slot: Slot): Remembered | undefined {
    if (slot !== undefined) return this.slots.get(keyOf(address, slot));
    let last = this.lastKeys.get(address.type);
    if (!last || last.address.scope !== address.scope || last.address.locale !== address.locale) {
      last = { address, key: keyOf(address, slot) };
      if (this.lastKeys.size >= KEPT_KEYS) this.lastKeys.clear();
      this.lastKeys.set(address.type, last);
    }
    return this.slots.get(last.key);
  }

  set(address: Address, slot: Slot, { table, loadedAt }: Loaded, suspect = false): void {
    this.slots.set(keyOf(address, slot), { address, slot, table, loadedAt, suspect, unconfirmed: false });
  }

  drop(invalidation: Invalidation): void {
    const isCovered = covers(invalidation);
    const keys: string[] = [];
    this.slots.forEach(({ address, slot }, key) => {
      if (isCovered(address, slot)) keys.push(key);
    });
    for (const key of keys) this.slots.delete(key);
  }

  suspectAll(): void {
    for (const remembered of this.slots.values()) remembered.suspect = true;
  }
}
