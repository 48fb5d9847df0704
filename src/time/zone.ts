import { LRUCache } from 'lru-cache';
import { DefinitionError } from '../base/options';
import { DAY, MAX_INSTANT, parseOffset } from './wall';

export interface Zone {
  readonly name: string;
  /** Milliseconds ahead of UTC at an instant. */
  offsetAt(instant: number): number;
}

/** An offset that holds for a whole span, or the one change within it. */
type Span = number | { readonly at: number; readonly before: number; readonly after: number };

/** No zone has changed its offset twice within two days, so the offsets at a span's two ends tell all. */
const SPAN = 2 * DAY;
const MAX_SPANS = 100_000;

/** All zones share one budget, so that no mix of zones and days from clients can grow it. */
const filled = new Set<Map<number, Span>>();
let spanCount = 0;

class NamedZone implements Zone {
  private readonly spans = new Map<number, Span>();
  private lastIndex = 0;
  private lastSpan: Span;

  constructor(
    readonly name: string,
    private readonly format: Intl.DateTimeFormat,
  ) {
    this.lastSpan = this.measure(0);
  }

  offsetAt(instant: number): number {
    const index = Math.floor(instant / SPAN) | 0;
    if (index !== this.lastIndex) {
      this.lastSpan = this.spans.get(index) ?? this.measure(index);
      this.lastIndex = index;
    }
    const span = this.lastSpan;
    if (typeof span === 'number') return span;
    return instant < span.at ? span.before : span.after;
  }

  private measure(index: number): Span {
    let [low, high] = [index * SPAN, (index + 1) * SPAN];
    const [before, after] = [this.ask(low), this.ask(high)];
    while (before !== after && high - low > 1000) {
      const middle = Math.floor((low + high) / 2000) * 1000;
      if (this.ask(middle) === before) low = middle;
      else high = middle;
    }
    if (++spanCount > MAX_SPANS) {
      for (const spans of filled) spans.clear();
      filled.clear();
      spanCount = 1;
    }
    const span = before === after ? before : { at: high, before, after };
    filled.add(this.spans.set(index, span));
    return span;
  }

  private ask(instant: number): number {
    const text = this.format.format(Math.max(-MAX_INSTANT, Math.min(MAX_INSTANT, instant)));
    return parseOffset(text.slice(text.indexOf('GMT'))) as number;
  }
}

export const UTC: Zone = { name: 'UTC', offsetAt: () => 0 };

const zones = new LRUCache<string, Zone | false>({ max: 500 });

/** The zone with this IANA name or offset, if there is one. */
export function findZone(name: string): Zone | undefined {
  if (name.length > 64) return undefined;
  let zone = zones.get(name);
  if (zone === undefined) {
    zone = createZone(name.trim()) ?? false;
    zones.set(name, zone);
  }
  return zone || undefined;
}

function createZone(name: string): Zone | undefined {
  const offset = parseOffset(name);
  if (offset !== undefined) return Math.abs(offset) <= 18 * 3_600_000 ? { name, offsetAt: () => offset } : undefined;
  // Intl takes abbreviations such as CST and BST, and picks one of their meanings.
  if (/^[a-z]{2}T$/i.test(name) && !/^[CEMW]ET$/i.test(name)) return undefined;
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset', year: 'numeric' });
    return new NamedZone(name, format);
  } catch {
    return undefined;
  }
}

export function defineZone(name: string): Zone {
  const zone = findZone(name);
  if (zone) return zone;
  throw new DefinitionError(
    `timeZone "${name}" is unknown; use an IANA name such as Asia/Shanghai, or an offset such as +08:00`,
  );
}

/** The instant of a wall time in a zone. A skipped time moves forward; a repeated one takes the earlier instant. */
export function instantIn(zone: Zone, local: number): number {
  const before = zone.offsetAt(local - DAY);
  if (zone.offsetAt(local - before) === before) return local - before;
  const after = zone.offsetAt(local + DAY);
  return zone.offsetAt(local - after) === after ? local - after : local - before;
}
