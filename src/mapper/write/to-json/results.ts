import { textOf } from '../../../base/scalars';
import { isMap, isPlainObject, isSet, memo } from '../../../base/values';

/** What one call of `toJSON` gave, for counting how often a value stands under a key. A call that failed gave nothing. */
export class JsonResult {
  private readonly given: unknown;
  private readonly values = new Map<string, unknown[]>();
  private readonly counts = new Map<string, Map<string | undefined, number>>();

  constructor(call: () => unknown) {
    try {
      this.given = call();
      this.collect('', this.given);
    } catch {
      this.values.clear();
    }
  }

  /** Whether it has a key at the top. */
  has(key: string): boolean {
    return isPlainObject(this.given) && Object.hasOwn(this.given, key);
  }

  count(key: string, text: string): number {
    const values = this.values.get(key) ?? [];
    if (values.length < 2) return values.length === 1 && textOf(values[0]) === text ? 1 : 0;
    const counts = memo(this.counts, key, () => {
      const byText = new Map<string | undefined, number>();
      for (const each of values.map(textOf)) byText.set(each, (byText.get(each) ?? 0) + 1);
      return byText;
    });
    return counts.get(text) ?? 0;
  }

  private collect(key: string, value: unknown): void {
    if (Array.isArray(value) || isSet(value)) for (const item of value) this.collect(key, item);
    else if (isMap(value)) for (const [name, member] of value) this.collect(String(name), member);
    else if (isPlainObject(value)) for (const name of Object.keys(value)) this.collect(name, value[name]);
    else if (!this.values.get(key)?.push(value)) this.values.set(key, [value]);
  }
}
