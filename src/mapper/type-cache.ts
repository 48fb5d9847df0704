import { LRUCache } from 'lru-cache';
import { memo } from '../base/values';

/** Keeps what was built for a type and a variant. Callers spell a type anew in each call, as in `[Order]`. */
export class TypeCache<T extends object> {
  private readonly ids = new WeakMap<object, string>();
  private readonly built = new LRUCache<string, T>({ max: 1000 });
  private nextId = 0;
  /** For the usual calls, with no options: no type, a class, or a list of one. */
  private readonly ofOne = new WeakMap<object, T>();
  private readonly ofList = new WeakMap<object, T>();

  get(type: unknown, variant: readonly unknown[], build: () => T): T {
    const isPlain = variant.every((option) => option === undefined);
    const item: unknown = Array.isArray(type) && type.length === 1 ? type[0] : type === undefined ? TypeCache : type;
    if (isPlain && typeof item === 'function') return memo(Array.isArray(type) ? this.ofList : this.ofOne, item, build);
    const named = (_: string, option: unknown) => (typeof option === 'function' ? this.spell(option) : option);
    return memo(this.built, this.spell(type) + (isPlain ? '' : JSON.stringify(variant, named)), build);
  }

  private spell(type: unknown): string {
    if (typeof type === 'function') return memo(this.ids, type, () => `#${this.nextId++}`);
    if (Array.isArray(type)) return `[${type.map((item) => this.spell(item))}]`;
    if (typeof type !== 'object' || type === null) return typeof type;
    return `{${Object.entries(type).map(([key, member]) => JSON.stringify(key) + this.spell(member))}}`;
  }
}
