import { EventEmitter } from 'node:events';
import { type Fields, isDate, isMap, isPlainObject, isSet, memo } from '../../../base/values';
import { type ClassPlan, isDecorated, plansIn } from '../../../plan/model';
import { type Guard, guardOf, memberAt } from '../guards';
import { isListLike, unwrapped } from '../holders';
import { isStorage, namedStorageOf } from '../storage';
import type { Writers } from '../writers';
import { HiddenValues } from './hidden-values';
import { isGoverned } from './marks';
import { Origins } from './origins';
import { unlistedSecrets } from './unlisted';

/** An object, and the class that governs it where it stands. */
export interface Governed {
  readonly object: Fields;
  readonly plan: ClassPlan;
}

/** An object that was reached, and the places that hold it. */
export interface Node {
  readonly object: object;
  readonly heldAt: Place[];
  readonly visits: Visit[];
}

/** A key, an index or a Set's member. An `isSealed` place lies inside an ORM's holder, where a copy cannot be changed. */
export interface Place {
  readonly holder: Node;
  readonly key: unknown;
  readonly isSealed: boolean;
  /** It is a getter's or an unlisted property's. A stand-in can cover it, but `toJSON` may reach the value another way. */
  readonly isUnlisted?: boolean;
}

/** A value, and the way by which it was reached. */
export interface Visit {
  readonly value: unknown;
  /** The nearest key on the way. */
  readonly name: string;
  readonly place: Place | undefined;
  readonly declared: ClassPlan | undefined;
  /** Its guard. Without one, it is `'shown'`, or `'unsure'` inside what may be an ORM's machinery. */
  readonly state: Guard | 'shown' | 'unsure';
  /** How many objects lie on the way, up to `FAR`. Inside a guarded object, what its own class shows is far. */
  readonly depth: number;
  /** Whose it is: the row's, that of an item in one of the row's lists, or that of another object of the row's class. */
  readonly owner: 'row' | 'item' | 'other row';
  /** A stand-in can have another value here. */
  readonly isReplaceable: boolean;
  readonly rowPrototype: object | null;
}

/** The depth past the fields of a row's direct children. */
const FAR = 3;
/** Sequelize's and Mongoose's bookkeeping, which leads to the connection and to every other row of the query. */
const MACHINERY = new Set(['_options', '$__']);
const ROW_OBJECTS = 32;
const ROW_ITEMS = 64;

/**
 * What can be reached from an object, with the hidden values in it. No accessor is called that could start a query.
 *
 * Rows may point at each other, or at one large object, and then each would reach them all. So a row's own graph is small.
 * It leaves other rows, long lists and all past its first few objects to one shared graph, which visits each of them once.
 */
export class Graph {
  readonly hiddenValues = new HiddenValues();
  readonly origins = new Origins();
  readonly nodes = new Map<object, Node>();
  /** Each place that holds an object, in the order of finding. */
  readonly links: (readonly [Place, Node])[] = [];
  /** What was left to the shared graph. */
  readonly rest: Visit[] = [];
  private largeRecords: Set<object> | undefined;

  /** A row's graph is given the shared one. */
  constructor(
    private readonly writers: Writers,
    private readonly shared?: Graph,
  ) {}

  addRow({ object, plan }: Governed): this {
    const rowPrototype = isPlainObject(object) ? null : Object.getPrototypeOf(object);
    this.add({
      value: object,
      name: '',
      place: undefined,
      declared: plan,
      state: 'shown',
      depth: 0,
      owner: 'row',
      isReplaceable: true,
      rowPrototype,
    });
    for (const visit of this.rest) this.shared?.add({ ...visit, place: undefined });
    return this;
  }

  /** What governs an object that was reached on a way that nothing hides. */
  planOf(object: object): ClassPlan | undefined {
    const visit = this.nodes.get(object)?.visits.find(({ state }) => state === 'shown');
    return visit && this.writers.plans.planFor(object, Array.isArray(object) ? undefined : visit.declared);
  }

  private add(first: Visit): void {
    const queue = [first];
    for (const visit of queue) this.enter(visit, queue);
  }

  private enter(given: Visit, queue: Visit[]): void {
    let visit = given;
    const value = unwrapped(visit.value);
    if (value !== visit.value) {
      const place = visit.place && { ...visit.place, isSealed: true };
      visit = { ...visit, value, place, isReplaceable: false };
    }
    if (!isContainer(value)) {
      this.note(visit);
      return;
    }
    const isOtherRow = visit.depth > 0 && Object.getPrototypeOf(value) === (visit.rowPrototype ?? undefined);
    if (
      this.shared &&
      visit.depth > 0 &&
      !this.nodes.has(value) &&
      (isOtherRow || this.isTooMuch(value, this.shared))
    ) {
      this.rest.push({ ...visit, owner: visit.owner === 'row' ? 'item' : visit.owner });
      return;
    }
    const node = memo(this.nodes, value, (): Node => ({ object: value, heldAt: [], visits: [] }));
    if (visit.place) {
      node.heldAt.push(visit.place);
      this.links.push([visit.place, node]);
    }
    if (isOtherRow) visit = { ...visit, owner: 'other row' };
    if (node.visits.some((earlier) => covers(earlier, visit))) return;
    node.visits.push(visit);
    this.note(visit);
    // A dotted path leads through a Map by its keys.
    if (isMap(value) && visit.declared?.isPaths) this.addFields(node, Object.fromEntries(value), visit, queue);
    else if (isMap(value) || (isListLike(value) && !isGoverned(value))) this.addItems(node, visit, queue);
    else this.addFields(node, value as Fields, visit, queue);
  }

  private isTooMuch(value: object, shared: Graph): boolean {
    if (this.nodes.size >= ROW_OBJECTS) return true;
    if (isPlainObject(value)) return shared.isLarge(value);
    const { length, size } = (isMap(value) || isListLike(value) ? value : {}) as { length?: number; size?: number };
    return (length ?? size ?? 0) > ROW_ITEMS;
  }

  /** Counting a record's keys takes as long as it is large, so a large one is remembered. */
  private isLarge(record: object): boolean {
    this.largeRecords ??= new Set();
    if (!this.largeRecords.has(record) && Object.keys(record).length > ROW_ITEMS) this.largeRecords.add(record);
    return this.largeRecords.has(record);
  }

  private note(visit: Visit): void {
    if (visit.state === 'shown') this.hiddenValues.addShown(visit.name, visit.value);
    else if (visit.state !== 'unsure') this.hiddenValues.add(visit, visit.state);
  }

  private addItems(holder: Node, visit: Visit, queue: Visit[]): void {
    const items = holder.object as Iterable<unknown>;
    const { name, declared, state, depth, rowPrototype } = visit;
    const isSealed = !Array.isArray(items) && !isSet(items) && !isMap(items);
    const entries = isMap(items) ? items : Array.from(items, (item, index) => [isSet(items) ? item : index, item]);
    for (const [key, value] of entries) {
      const owner = visit.owner === 'row' && isContainer(value) ? 'item' : visit.owner;
      const isReplaceable = visit.isReplaceable && !isSealed;
      const place = { holder, key, isSealed };
      queue.push({ value, name, place, declared, state, depth, owner, isReplaceable, rowPrototype });
    }
  }

  private addFields(node: Node, object: Fields, visit: Visit, queue: Visit[]): void {
    const { plans } = this.writers;
    const plan = plans.planFor(object, visit.declared);
    const layout = isDecorated(plan) ? this.writers.layoutOf(plan) : undefined;
    if (!layout && object instanceof EventEmitter) return;
    const isModel = layout !== undefined || 'toJSON' in object;
    const outer = visit.state === 'shown' && !isModel && !isPlainObject(object) ? 'unsure' : visit.state;
    const isGuarded = outer !== 'shown' && outer !== 'unsure';
    const { owner, rowPrototype } = visit;
    const records = [object];

    const addField = (key: string, value: unknown, holder: Node, isUnlisted = false): void => {
      const member = layout && memberAt(layout, key, object);
      const name = member?.field.property ?? key;
      const guard = layout && guardOf(layout, key, object);
      const state = outer === 'hidden' ? outer : (guard ?? outer);
      if (state === 'shown' && !isContainer(value)) {
        this.hiddenValues.addShown(name, value);
        return;
      }
      const depth = isGuarded && !guard ? FAR : Math.min(visit.depth + 1, FAR);
      const shape = typeof value === 'object' ? member?.field.shape : undefined;
      // A record of children is no child.
      const paths = shape && member?.field.paths;
      const isRecord = shape?.is === 'map' && !paths && isPlainObject(value);
      const place = { holder, key, isSealed: isRecord, isUnlisted };
      const isReplaceable = visit.isReplaceable && !isRecord && !isUnlisted;
      const declared = shape && (plans.combineAll(plansIn(shape)) ?? paths);
      const held = isRecord ? Object.values(value) : value;
      queue.push({ value: held, name, place, declared, state, depth, owner, isReplaceable, rowPrototype });
    };

    const named = isModel ? namedStorageOf(object) : undefined;
    for (const key of Object.keys(object)) {
      if (named && MACHINERY.has(key)) continue;
      // Getters are called only where `JSON.stringify` would call them too.
      const value = isModel ? object[key] : Object.getOwnPropertyDescriptor(object, key)?.value;
      if (typeof value === 'object' && !layout?.byProperty.has(key) && isStorage(object, key, value)) {
        const storage = this.addStorage(value, { holder: node, key, isSealed: false });
        for (const name of Object.keys(value)) addField(name, value[name], storage);
        records.push(value);
      } else addField(key, value, node);
    }
    if (!layout) return;
    for (const [name, value] of unlistedSecrets(object, named, layout)) addField(name, value, node, true);
    if (outer === 'shown') this.origins.add({ object, plan }, records);
  }

  private addStorage(object: object, place: Place): Node {
    const node = memo(this.nodes, object, (): Node => ({ object, heldAt: [], visits: [] }));
    node.heldAt.push(place);
    this.links.push([place, node]);
    return node;
  }
}

function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !isDate(value) && !ArrayBuffer.isView(value);
}

const OWNERS = ['row', 'item', 'other row'];

/** Whether an earlier visit to an object has found all that a later one would. */
function covers(earlier: Visit, later: Visit): boolean {
  return (
    earlier.state === later.state &&
    (earlier.declared === later.declared || (earlier.depth === 0 && !later.declared)) &&
    earlier.depth <= later.depth &&
    OWNERS.indexOf(earlier.owner) <= OWNERS.indexOf(later.owner)
  );
}
