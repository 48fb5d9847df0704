import { foldKey } from '../../../base/text';
import { memo } from '../../../base/values';
import type { Guard } from '../guards';
import type { Place, Visit } from './graph';
import { markOf } from './marks';

/** What can show that a value equals a hidden one by chance: a trial of `toJSON`, only an airtight one, or nothing. */
export enum Doubt {
  Trial,
  AirtightTrial,
  None,
}

export interface Match {
  readonly guard: Guard;
  readonly doubt: Doubt;
}

export interface HiddenPlace {
  readonly place: Place;
  readonly value: unknown;
  readonly text: string;
}

/** The depth of the fields of a row's direct children. */
const NEAR = 2;

const isNumber = (value: unknown) => typeof value === 'number' || typeof value === 'bigint';

/** Shorter text, and booleans, are equal by chance too often to be known by their value alone. */
function isTelling(value: unknown, text: string): boolean {
  if (typeof value === 'boolean' || text.length < 3) return false;
  return text.length > 3 || (typeof value === 'string' && !/^\d+$/.test(text));
}

function doubtOf({ owner, isReplaceable }: Visit): Doubt {
  if (owner === 'other row') return Doubt.Trial;
  return owner === 'item' && isReplaceable ? Doubt.AirtightTrial : Doubt.None;
}

/** What two hidden values that are equal come to. */
export function stricter(known: Match | undefined, next: Match): Match {
  if (!known || (known.doubt <= next.doubt && next.guard === 'hidden')) return next;
  return {
    ...known,
    guard: next.guard === 'hidden' ? next.guard : known.guard,
    doubt: Math.max(known.doubt, next.doubt),
  };
}

/** All the hidden values that have one text. */
interface Secret {
  /** If it is telling: for a number that equals it, and for anything else. */
  asNumber: Match | undefined;
  asText: Match | undefined;
  /** If the row or a direct child has it. */
  near: Match | undefined;
  /** The names that it stands under, each followed by its match, until `byName` is first needed. */
  readonly names: (string | Match)[];
  byName: Map<string, Match> | undefined;
}

const newSecret = (): Secret => ({
  asNumber: undefined,
  asText: undefined,
  near: undefined,
  names: [],
  byName: undefined,
});

/** The hidden and masked values of a graph, by which they are known again under another name. */
export class HiddenValues {
  /** Where a stand-in must have something else. */
  readonly places: HiddenPlace[] = [];
  private readonly secrets = new Map<string, Secret>();
  private objects: Map<unknown, Match> | undefined;
  /** Names and values in turn. Few rows have a match, so they are indexed only then. */
  private readonly unindexed: unknown[] = [];
  private shown: Set<unknown> | undefined;

  add(visit: Visit, guard: Guard): void {
    const { value, name, place, depth, isReplaceable } = visit;
    if (typeof value === 'object' && value !== null) {
      this.objects ??= new Map();
      this.objects.set(value, stricter(this.objects.get(value), { guard, doubt: Doubt.None }));
    }
    const text = markOf(value);
    if (text === undefined) return;
    if (place) this.places.push({ place, value, text });
    const secret = memo(this.secrets, text, newSecret);
    const match = { guard, doubt: doubtOf(visit) };
    const trial = { guard, doubt: Doubt.Trial };
    if (isTelling(value, text)) {
      // The number 2024 may be the text "2024" converted, or a year.
      const converted = isReplaceable ? trial : match;
      secret.asNumber = stricter(secret.asNumber, isNumber(value) ? match : converted);
      secret.asText = stricter(secret.asText, isNumber(value) ? converted : match);
    }
    if (depth <= NEAR && (isReplaceable || place?.isUnlisted)) secret.near = stricter(secret.near, trial);
    secret.names.push(name, match);
  }

  addShown(name: string, value: unknown): void {
    this.unindexed.push(name, value);
  }

  /** Whether any hidden value is this object, or has this text. */
  has(value: unknown, text: string | undefined): boolean {
    return (text !== undefined && this.secrets.has(text)) || this.objects?.has(value) === true;
  }

  /** The hidden value that an object is, or that a value equals under the name of its field. */
  byName(key: string, value: unknown, text: string | undefined): Match | undefined {
    const secret = text === undefined ? undefined : this.secrets.get(text);
    const same = this.objects?.get(value);
    if (same || !secret) return same;
    secret.byName ??= new Map();
    for (const { names, byName } = secret; names.length > 0; ) {
      const [match, name] = [names.pop() as Match, foldKey(names.pop() as string)];
      byName.set(name, stricter(byName.get(name), match));
    }
    return secret.byName.get(foldKey(key));
  }

  /** The hidden value that a telling one equals. */
  byValue(value: unknown, text: string): Match | undefined {
    const secret = this.secrets.get(text);
    return secret && isTelling(value, text) ? (isNumber(value) ? secret.asNumber : secret.asText) : undefined;
  }

  /** The hidden value of the row or a direct child that has this text, even if it is short or a visible field has it too. */
  near(text: string): Match | undefined {
    return this.secrets.get(text)?.near;
  }

  /** Whether a visible field holds the same object or text, and if a `key` is given, under that name. */
  isShown(value: unknown, text: string | undefined, key?: string): boolean {
    this.shown ??= new Set();
    const { shown, unindexed } = this;
    while (unindexed.length > 0) {
      const [held, name] = [unindexed.pop(), unindexed.pop() as string];
      const mark = markOf(held);
      if (typeof held === 'object') shown.add(held);
      if (mark === undefined) continue;
      shown.add(`${foldKey(name)}\0${mark}`);
      if (isTelling(held, mark)) shown.add(mark);
    }
    if (typeof value === 'object' && shown.has(value)) return true;
    return text !== undefined && shown.has(key === undefined ? text : `${foldKey(key)}\0${text}`);
  }
}
