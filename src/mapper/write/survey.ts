import { EventEmitter } from 'node:events';
import { textOf } from '../../base/scalars';
import { type Fields, isMap, isObject, isPlainObject, isPromise, memo } from '../../base/values';
import type { Layout } from '../../plan/layout';
import { type ClassPlan, isDecorated, plansIn } from '../../plan/model';
import { planOfInstance } from '../../plan/plan';
import { type Guard, guardOf, isStore, memberAt } from './backing';
import { isListLike, unwrapped } from './holders';
import type { Writers } from './writers';

/** A decorated object, and the class that governs it there. */
export interface Governed {
  readonly object: Fields;
  readonly plan: ClassPlan;
}

interface Visit {
  readonly value: unknown;
  readonly key: string;
  readonly declared: ClassPlan | undefined;
  /** Its guard. Without one, it is `'shown'`, or `'unsure'` inside what may be an ORM's machinery. */
  readonly state: Guard | 'shown' | 'unsure';
}

/** Shorter text, and booleans, are equal by chance too often to be known by their value alone. */
function isTelling(value: unknown, text: string): boolean {
  return typeof value !== 'boolean' && text.length >= (typeof value === 'string' && !/^\d+$/.test(text) ? 3 : 4);
}

/**
 * The hidden and masked values that can be reached from objects with a `toJSON`, by which they are known again under
 * another name. Each object is visited once in a response, and no accessor of an ORM's is called that could start a query.
 */
export class Survey {
  private readonly guards = new Map<unknown, Guard>();
  private readonly shown = new Set<unknown>();
  private readonly plans = new Map<object, ClassPlan>();
  private readonly governed = new Map<string, Governed[]>();
  private readonly visited = new Map<Visit['state'], Map<ClassPlan | undefined, Set<unknown>>>();

  constructor(private readonly writers: Writers) {}

  add({ object, plan }: Governed): this {
    const queue: Visit[] = [{ value: object, key: '', declared: plan, state: 'shown' }];
    for (const visit of queue) this.visit(visit, queue);
    return this;
  }

  /** What governs an object, if it was itself reached on a way that nothing hides. */
  planOf(object: object): ClassPlan | undefined {
    return this.plans.get(object);
  }

  /** The guard of a value that stands under this key in a copy. What a visible field holds as well is no secret. */
  guardOf(key: string, value: unknown): Guard | undefined {
    const marks = [...(typeof value === 'object' ? [value] : []), ...marksOf(key, value)];
    const mark = marks.find((each) => this.guards.has(each) && !this.shown.has(each));
    return mark === undefined ? undefined : this.guards.get(mark);
  }

  /** The decorated object that a plain one is a copy of: the one class that agrees with it, in two values or more. */
  originOf(copy: Fields): Governed | undefined {
    const lists = Object.entries(copy).flatMap(([key, value]) => {
      const text = textOf(value);
      return text === undefined ? [] : [this.governed.get(`${key}\0${text}`) ?? []];
    });
    const [rarest = [], second] = lists.filter((list) => list.length > 0).sort((a, b) => a.length - b.length);
    const origins = second ? rarest.filter(({ object }) => agreementOf(copy, object) >= 2) : [];
    return origins.every(({ plan }) => plan === origins[0]?.plan) ? origins[0] : undefined;
  }

  private visit({ value: given, key, declared, state }: Visit, queue: Visit[]): void {
    const value = unwrapped(given);
    if (state !== 'unsure') {
      for (const mark of typeof value === 'object' ? [value, ...marksOf(key, value)] : marksOf(key, value)) {
        if (state === 'shown') this.shown.add(mark);
        else if (this.guards.get(mark) !== 'hidden') this.guards.set(mark, state);
      }
    }
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
    const visited = memo(
      memo(this.visited, state, () => new Map()),
      declared,
      () => new Set(),
    );
    if (visited.has(value)) return;
    visited.add(value);

    const plan = this.writers.governors.planFor(value, Array.isArray(value) ? undefined : declared);
    if (state === 'shown') this.plans.set(value, plan);
    const isItems = isMap(value) || (isListLike(value) && !isGoverned(value));
    if (isItems) {
      for (const item of isMap(value) ? value.values() : value) queue.push({ value: item, key, declared, state });
    } else if (isDecorated(plan) || !(value instanceof EventEmitter)) {
      const isData = isDecorated(plan) || isPlainObject(value) || 'toJSON' in value;
      this.visitFields({ object: value as Fields, plan }, isData || state !== 'shown' ? state : 'unsure', queue);
    }
  }

  private visitFields(governed: Governed, state: Visit['state'], queue: Visit[]): void {
    const { object, plan } = governed;
    const layout = isDecorated(plan) ? this.writers.layoutOf(plan) : undefined;
    const entries = dataOf(object, layout !== undefined || 'toJSON' in object).flatMap(([key, value]) =>
      !layout?.byProperty.has(key) && isStore(object, value) ? dataOf(value, false) : [[key, value] as const],
    );
    for (const [key, value] of [...entries, ...(layout ? computedSecrets(object, layout) : [])]) {
      const guard = layout && guardOf(layout, key, object);
      const shape = layout && memberAt(layout, key, object)?.field.shape;
      const declared = shape && this.writers.governors.combineAll(plansIn(shape));
      const next = state === 'hidden' ? state : (guard ?? state);
      // A record of children is no child.
      const isRecord = shape?.is === 'map' && isPlainObject(value);
      queue.push({ value: isRecord ? Object.values(value) : value, key, declared, state: next });
      const text = layout && state === 'shown' ? textOf(value) : undefined;
      if (text !== undefined) memo(this.governed, `${key}\0${text}`, () => []).push(governed);
    }
  }
}

export function isGoverned(value: unknown): boolean {
  return isObject(value) && isDecorated(planOfInstance(value));
}

/** By what a value is known again: a telling one by its text, any other only together with its key. */
function marksOf(key: string, value: unknown): string[] {
  const text = isGoverned(value) ? undefined : textOf(value);
  return text === undefined ? [] : [isTelling(value, text) ? `\0${text}` : `${key}\0${text}`];
}

/** An object's own enumerable properties. Getters are called only where `JSON.stringify` would call them too. */
function dataOf(object: object, callsGetters: boolean): (readonly [string, unknown])[] {
  if (callsGetters) return Object.entries(object);
  return Object.keys(object).map((key) => [key, Object.getOwnPropertyDescriptor(object, key)?.value]);
}

/** The guarded values that are no own enumerable properties: those behind the class's own getters, and unlisted ones. */
function computedSecrets(object: Fields, { members }: Layout): (readonly [string, unknown])[] {
  return members.flatMap(({ field: { property, mask }, travels }) => {
    if ((travels.output && !mask) || Object.prototype.propertyIsEnumerable.call(object, property)) return [];
    let holder: object | null = object;
    while (holder && !Object.hasOwn(holder, property)) holder = Object.getPrototypeOf(holder);
    const { get, value } = (holder && Object.getOwnPropertyDescriptor(holder, property)) ?? {};
    try {
      const secret: unknown = get?.name === `get ${property}` ? get.call(object) : value;
      if (isPromise(secret)) secret.catch(() => {});
      return [[property, secret] as const];
    } catch {
      return [];
    }
  });
}

/** In how many values a copy agrees with an object, or -1 if it differs in one. */
export function agreementOf(copy: Fields, object: Fields): number {
  let count = 0;
  for (const [key, value] of Object.entries(copy)) {
    const text = isObject(value) || Array.isArray(value) ? undefined : textOf(value);
    if (text === undefined) continue;
    const original = textOf(object[key]);
    if (original === text) count++;
    else if (original !== undefined) return -1;
  }
  return count;
}
