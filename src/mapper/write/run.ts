import { type Awaitable, type Fields, isPlainObject, setOwn } from '../../base/values';
import { Run } from '../run';
import { blame, CYCLE } from './failure';

/** Turns a value into its plain, JSON-safe form. */
export type Writer = (value: unknown, run: WriteRun) => unknown;

const WATCHED_DEPTH = 32;
const MAX_DEPTH = 1000;

/** Holds the place of a label that is not in memory, or of a promise, in a tree that is otherwise finished. */
export class Later {
  constructor(public resolve: () => unknown) {}

  /** The same place, with one more step applied to its value. */
  map(step: (value: unknown) => unknown): Later {
    return new Later(() => step(settled(this)));
  }
}

/** One writing of a value. The tree is built at once, so that later changes to the data do not reach it. */
export class WriteRun extends Run {
  /** The object whose field is being written, for a `@Type` function that chooses by it. */
  parent: object | undefined = undefined;
  private depth = 0;
  private readonly ancestors: object[] = [];
  private promises: Promise<void>[] = [];
  private hasGaps = false;

  /** Ordinary data is never this deep, so it does not pay for the search for cycles. */
  enter(container: object): void {
    if (++this.depth > WATCHED_DEPTH) this.watch(container);
  }

  leave(): void {
    this.depth--;
  }

  /** A label, once the dictionary has loaded what it lacks. */
  afterLoading(label: () => unknown): Later {
    this.hasGaps = true;
    return new Later(label);
  }

  afterPromise(promise: PromiseLike<unknown>, write: (value: unknown) => unknown): Later {
    const later = this.afterLoading(() => undefined);
    const { depth } = this;
    const written = Promise.resolve(promise).then((value) => {
      this.depth = depth + 1;
      this.ancestors.length = 0;
      const result = write(value);
      later.resolve = () => result;
    });
    this.promises.push(
      written.catch((error) => {
        later.resolve = () => {
          throw error;
        };
      }),
    );
    return later;
  }

  /** The tree itself if nothing is missing from it, else a promise of it. */
  finish(tree: unknown): Awaitable<unknown> {
    if (this.hasGaps) return this.fill(tree);
    this.session?.refresh();
    return tree;
  }

  private async fill(tree: unknown): Promise<unknown> {
    while (this.promises.length > 0) await Promise.all(this.promises.splice(0));
    this.session?.refresh();
    await this.session?.load();
    return settled(tree);
  }

  private watch(container: object): void {
    if (this.depth > MAX_DEPTH) throw new RangeError(`it is nested more than ${MAX_DEPTH} levels deep`);
    this.ancestors.length = this.depth - WATCHED_DEPTH - 1;
    if (this.ancestors.includes(container)) throw CYCLE;
    this.ancestors.push(container);
  }
}

function settled(node: unknown): unknown {
  if (node instanceof Later) return settled(node.resolve());
  const isList = Array.isArray(node);
  if (!isList && !isPlainObject(node)) return node;
  const holder = node as Fields;
  for (const key of Object.keys(holder)) {
    const member = holder[key];
    if (typeof member !== 'object' || member === null) continue;
    try {
      const value = settled(member);
      if (value === undefined && !isList) delete holder[key];
      else if (value !== member) setOwn(holder, key, value ?? null);
    } catch (error) {
      throw blame(error, holder, isList ? Number(key) : key, undefined);
    }
  }
  return node;
}
