import { formatPath } from '../../base/text';
import { type Awaitable, type Fields, isPlainObject, setOwn } from '../../base/values';
import type { WriteContext } from '../../kinds/kind';
import { Run } from '../run';
import { ABANDONED, blame, CYCLE } from './failure';
import type { SharedParts } from './to-json/row';

/** Turns a value into its plain, JSON-safe form. */
export type Writer = (value: unknown, run: WriteRun) => unknown;

type Path = (string | number)[];

const WATCHED_DEPTH = 32;
const MAX_DEPTH = 1000;
/** Promises, each found inside what the one before it gave. */
const MAX_CHAIN = 64;

/** Holds a place in a tree that is otherwise finished: of a label that is not in memory, a promise, or a loss. */
export class Later {
  constructor(public resolve: (path: Path) => unknown) {}

  /** The same place, with one more step applied to its value. */
  map(step: (value: unknown) => unknown): Later {
    return new Later((path) => step(settled(this, path)));
  }
}

/** One writing of a value. The tree is built at once, so that later changes to the data do not reach it. */
export class WriteRun extends Run implements WriteContext {
  /** The object whose field is being written, for a `@Type` function that chooses by it. */
  parent: object | undefined = undefined;
  /** The key or the index of the value that is being written, which `JSON.stringify` would tell its `toJSON`. */
  key: string | number = '';
  /** What rows may share, once a `toJSON` has made something up. */
  sharedParts: SharedParts | undefined = undefined;
  private depth = 0;
  /** Ordinary data is never this deep, so it does not pay for the search for cycles. */
  private unwatched = WATCHED_DEPTH;
  private ancestors: object[] = [];
  private promises: Promise<void>[] = [];
  private chain = 0;
  private nestedAwaits = 0;
  private hasFailed = false;
  private hasGaps = false;
  private hasLosses = false;

  enter(container: object): void {
    if (++this.depth > this.unwatched) this.watch(container);
  }

  leave(): void {
    this.depth--;
  }

  /** From now on a reference back to an object that is being written is left out, rather than an error. */
  skipCycles(): void {
    this.unwatched = 0;
  }

  get skipsCycles(): boolean {
    return this.unwatched === 0;
  }

  isSkipped(value: unknown): boolean {
    if (!this.skipsCycles) return false;
    const index = this.ancestors.indexOf(value as object);
    return index !== -1 && index < this.depth;
  }

  /** Stands for what cannot be written, and reports it with its path, which is not known until the tree is. */
  lose(cause: string, replacement: null | undefined): Later {
    this.hasLosses = true;
    return new Later((path) => {
      const place = formatPath(path).replace(/\[\d+\]/g, '[]') || 'The value';
      this.caller.settings.warn(`${place} is ${replacement === null ? 'written as null' : 'left out'}: ${cause}`);
      return replacement;
    });
  }

  /** A label, once the dictionary has loaded what it lacks. */
  afterLoading(label: () => unknown): Later {
    this.hasGaps = true;
    return new Later(label);
  }

  afterPromise(promise: PromiseLike<unknown>, write: (value: unknown) => unknown): Later {
    const later = this.afterLoading(() => undefined);
    const { depth, chain, parent, key } = this;
    const ancestors = this.ancestors.slice(0, Math.max(0, depth - this.unwatched));
    const written = Promise.resolve(promise).then((value) => {
      // Writing what it gave could start more queries.
      if (this.hasFailed || this.isAbandoned) return;
      Object.assign(this, { depth, parent, key, ancestors, chain: chain + 1 });
      const result = write(value);
      later.resolve = () => result;
    });
    this.promises.push(
      written.catch((error) => {
        this.hasFailed = true;
        later.resolve = () => {
          throw error;
        };
      }),
    );
    if (chain > 0) this.countAwait();
    return later;
  }

  /** Writes a value, with a `Later` for all that must be waited for. */
  draft(write: Writer, value: unknown): unknown {
    try {
      return write(value, this);
    } catch (error) {
      this.hasFailed = true;
      throw error;
    }
  }

  /** Goes back to the top for one more draft. A promise of an earlier one may have been written meanwhile. */
  rewind(): void {
    this.depth = 0;
    this.chain = 0;
    this.parent = undefined;
  }

  /** Gives a tree of drafts itself if nothing is missing from it, else a promise of it. */
  complete(tree: unknown): Awaitable<unknown> {
    if (this.hasGaps) return this.fill(tree);
    this.session?.refresh();
    return this.hasLosses ? settled(tree, []) : tree;
  }

  private get isAbandoned(): boolean {
    return this.caller.req?.res?.destroyed === true;
  }

  private countAwait(): void {
    const { awaits } = this.caller.settings.limits;
    const cause = 'lazy relations may lead back to each other; use a returns type that ends';
    if (this.chain >= MAX_CHAIN) throw new RangeError(`it is more than ${MAX_CHAIN} promises deep; ${cause}`);
    if (++this.nestedAwaits > awaits)
      throw new RangeError(`more than ${awaits} promises were found inside others (limits.awaits); ${cause}`);
  }

  private async fill(tree: unknown): Promise<unknown> {
    const hasPromises = this.promises.length > 0;
    while (this.promises.length > 0) await Promise.all(this.promises.splice(0));
    if (hasPromises && this.isAbandoned) throw ABANDONED;
    this.session?.refresh();
    await this.session?.load();
    return settled(tree, []);
  }

  private watch(container: object): void {
    if (this.depth > MAX_DEPTH) throw new RangeError(`it is nested more than ${MAX_DEPTH} levels deep`);
    this.ancestors.length = this.depth - this.unwatched - 1;
    if (this.ancestors.includes(container)) throw CYCLE;
    this.ancestors.push(container);
  }
}

function settled(node: unknown, path: Path): unknown {
  if (node instanceof Later) return settled(node.resolve(path), path);
  const isList = Array.isArray(node);
  if (!isList && !isPlainObject(node)) return node;
  const holder = node as Fields;
  for (const key of Object.keys(holder)) {
    const member = holder[key];
    if (typeof member !== 'object' || member === null) continue;
    const step = isList ? Number(key) : key;
    path.push(step);
    try {
      const value = settled(member, path);
      if (value === undefined && !isList) delete holder[key];
      else if (value !== member) setOwn(holder, key, value ?? null);
    } catch (error) {
      throw blame(error, holder, step, undefined);
    }
    path.pop();
  }
  return node;
}
