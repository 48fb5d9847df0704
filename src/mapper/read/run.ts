import { ApiError, BindingError, type Issue, type RequestPart } from '../../base/errors';
import { DefinitionError } from '../../base/options';
import { formatPath, HIDDEN, quote, shorten } from '../../base/text';
import { type Awaitable, memo } from '../../base/values';
import { type Digits, sureDigits } from '../../json/digits';
import { parseJson } from '../../json/parse';
import type { ReadContext } from '../../kinds/kind';
import type { MessageKey } from '../../messages/en';
import { Fatal, Refusal } from '../../messages/refusal';
import { type CallerContext, codeOf } from '../caller';
import { Run } from '../run';
import { type FieldName, fieldNameOf, translated } from './field-names';

/** An issue that lacks only its place. */
export interface Draft {
  readonly code: string;
  readonly context?: unknown;
  word(field: FieldName, secret: boolean): string;
}

/**
 * A draft, or with none, the place of something that is still awaited. Reading keeps no path while all goes well: on its
 * way out, each container adds its key to the notes that were made inside it.
 */
export interface Note {
  readonly draft: Draft | undefined;
  /** Innermost first; the part of the request comes last. */
  readonly path: (string | number | SentKey | TitledKey)[];
  /** The position of each step of the path, by which issues are sorted. */
  readonly order: number[];
  secret: boolean;
}

/** A key that the client chose, as of a map. It is a part of the value, and so is hidden with it. */
class SentKey {
  constructor(readonly text: string) {}
}

/** The key of a field that has a title. */
class TitledKey {
  constructor(
    readonly text: string,
    private readonly keys: readonly string[],
    private readonly caller: CallerContext,
  ) {}

  /** Only an issue asks, so a response that has none does not vary by language. */
  get titles(): string[] {
    return translated(this.keys, this.caller);
  }
}

/** Where in a file the value at a path of the body is. */
export type Locator = (path: readonly (string | number)[]) => Pick<Issue, 'row' | 'column' | 'cell'>;

const IN_A_CELL: Partial<Record<MessageKey, MessageKey>> = {
  'date.ambiguous': 'date.ambiguous.cell',
  'date.epoch': 'date',
  'decimal.scale': 'decimal.scale.cell',
};

/** Carries notes out through a codec, which may catch it and try something else. */
class Withdrawn {
  constructor(readonly notes: readonly Note[]) {}
}

/** The text of an issue's path cannot tell the key `a.b` from two keys. */
const fullPaths = new WeakMap<Issue, readonly (string | number)[]>();

/** One binding of a request's parts. */
export class ReadRun extends Run implements ReadContext {
  readonly notes: Note[] = [];
  /** How many of the notes are issues. */
  count = 0;
  fromText = false;
  /** The values are a sheet's cells, for which some causes are worded differently. */
  isSheet = false;
  digits: Digits | undefined = undefined;
  /** Whether there are more issues than will be shown, so that looking for more is wasted. */
  isFull = false;
  /** The object that is being read and the one being filled, for a `@Type` function that chooses by them. */
  parent: { source: object; target: object } | undefined = undefined;
  /** What the app's rules, transforms and codecs have thrown. */
  readonly faults: unknown[] = [];
  private holder: object | undefined = undefined;
  private key: string | number = '';
  private pending: Promise<void>[] = [];
  private loading: Promise<void> | undefined = undefined;
  private fatal: { error: unknown } | undefined = undefined;
  /** By object and property: `false` where reading failed, else the alias that the client used. */
  private marks: Map<object, Map<string, string | false | undefined>> | undefined = undefined;

  /** Says where the next value to be read comes from, which is how its digits are found. */
  focus(holder: object | undefined, key: string | number): void {
    this.holder = holder;
    this.key = key;
  }

  get hasLongNumbers(): boolean {
    return this.digits !== undefined;
  }

  digitsOf(value: number): string | undefined {
    return this.digits ? this.digits.of(value, this.holder, this.key) : sureDigits(value);
  }

  readJson(text: string, read: (value: unknown) => unknown): unknown {
    const parsed = parseJson(text, this.limits, this.digits);
    const { fromText } = this;
    this.digits = parsed.digits;
    this.focus(parsed, 'value');
    this.fromText = false;
    try {
      return read(parsed.value);
    } finally {
      this.fromText = fromText;
    }
  }

  add(draft: Draft): void {
    if (!this.isFull) this.keep({ draft, path: [], order: [], secret: false });
  }

  /** Notes what was thrown at a value. What is not a Refusal is the app's fault, and the client learns nothing of it. */
  refuse(error: unknown, value?: unknown, code?: string): void {
    if (error instanceof ApiError || error instanceof DefinitionError || error instanceof Fatal) throw error;
    if (error instanceof Withdrawn) {
      for (const note of error.notes) this.keep(note);
      return;
    }
    if (!(error instanceof Refusal) && !this.isFull) this.faults.push(error);
    const { key, params } = error instanceof Refusal ? error : new Refusal('invalid');
    // An app that has its own text for a cause keeps it.
    const worded = (this.isSheet && !this.caller.settings.translator.defines(key) && IN_A_CELL[key]) || key;
    this.add({
      code: code ?? codeOf(key),
      word: ({ text: field }, secret) =>
        this.caller.say(secret && key === 'invalid.cause' ? 'invalid' : worded, {
          ...params,
          field,
          value: secret ? HIDDEN : quote(value instanceof Refusal ? (params.typed ?? value) : value),
        }),
    });
  }

  /** Takes back the notes made since `mark`, if one of them is an issue. */
  withdraw(mark: number): Withdrawn | undefined {
    const issues = this.notes.slice(mark).filter((note) => note.draft).length;
    if (issues === 0) return undefined;
    this.count -= issues;
    this.isFull = false;
    return new Withdrawn(this.notes.splice(mark));
  }

  /** Puts the notes made since `mark` under the index of a list, or under a key that the client chose. */
  placeItem(mark: number, key: string | number, position: number): void {
    this.place(mark, typeof key === 'string' ? new SentKey(key) : key, position);
  }

  /** Puts the notes made since `mark` under a key. A member without a key of its own has only a position. */
  place(mark: number, key: Note['path'][number] | undefined, position: number, secret = false): void {
    for (let index = mark; index < this.notes.length; index++) {
      const note = this.notes[index] as Note;
      if (secret) hide(note);
      if (key !== undefined) note.path.push(key);
      note.order.push(position);
    }
  }

  /** Gives titles to the keys under which the notes made since `mark` were last placed. */
  entitle(mark: number, titlesOf: (key: string) => readonly string[] | undefined): void {
    for (const { path } of this.notes.slice(mark)) {
      const key = path.at(-1);
      const titles = typeof key === 'string' && titlesOf(key);
      if (titles) path[path.length - 1] = new TitledKey(key, titles, this.caller);
    }
  }

  mark(object: object, property: string, mark: string | false | undefined): void {
    this.marks ??= new Map();
    memo(this.marks, object, () => new Map()).set(property, mark);
  }

  markOf(object: object, property: string): string | false | undefined {
    return this.marks?.get(object)?.get(property);
  }

  /** Goes on at this place when a promise has settled. */
  defer<T>(promise: PromiseLike<T>, resume: (value: T) => void, fail: (error: unknown) => void): void {
    const anchor: Note = { draft: undefined, path: [], order: [], secret: false };
    const { fromText } = this;
    this.notes.push(anchor);
    const here = (step: () => void) => {
      const mark = this.notes.length;
      this.fromText = fromText;
      try {
        step();
      } catch (error) {
        fail(error);
      }
      for (const note of this.notes.slice(mark)) {
        if (anchor.secret) hide(note);
        note.path.push(...anchor.path);
        note.order.push(...anchor.order);
      }
    };
    const done = Promise.resolve(promise).then(
      (value) => here(() => resume(value)),
      (error) =>
        here(() => {
          throw error;
        }),
    );
    this.pending.push(
      done.catch((error) => {
        this.fatal ??= { error };
      }),
    );
  }

  /** Resolves when the codes that were found missing up to the end of this tick have been loaded, all in one wait. */
  codesLoaded(): Promise<void> {
    this.loading ??= Promise.resolve().then(() => {
      this.loading = undefined;
      return this.session?.load();
    });
    return this.loading;
  }

  /** Waits for all that was deferred, if anything was. */
  settle(): Awaitable<void> {
    if (this.fatal) throw this.fatal.error;
    if (this.pending.length === 0) return this.session?.refresh();
    const { pending } = this;
    this.pending = [];
    return Promise.all(pending).then(() => this.settle());
  }

  /** Lets go of what was kept for values that are now done with, which a large file would pile up. */
  forgetSettled(): void {
    this.marks = undefined;
    for (const note of this.notes.splice(0)) if (note.draft) this.notes.push(note);
  }

  /** The notes that are issues, in the order of their places, up to the limit. */
  sortedNotes(): Note[] {
    return this.notes
      .filter((note) => note.draft)
      .sort(byOrder)
      .slice(0, this.limits.issues);
  }

  throwIssues(locate: Locator | undefined): never {
    const limit = this.limits.issues;
    const issues = this.sortedNotes().map((note) => {
      const path = pathOf(note);
      const issue = toIssue(path, note, locate);
      fullPaths.set(issue, path);
      return issue;
    });
    const params = { first: issues[0]?.message, count: issues.length - 1, limit };
    const summary = this.isFull ? 'summary.limit' : issues.length > 1 ? 'summary.more' : undefined;
    throw new BindingError(issues, { message: summary && this.caller.say(summary, params), faults: this.faults });
  }

  private keep(note: Note): void {
    this.notes.push(note);
    if (note.draft) this.isFull = ++this.count > this.limits.issues;
  }
}

/** The note is from inside a hidden field, so it may repeat neither the value nor its keys. */
function hide(note: Note): void {
  note.secret = true;
  for (const [index, step] of note.path.entries()) if (step instanceof SentKey) note.path[index] = HIDDEN;
}

function byOrder({ order: left }: Note, { order: right }: Note): number {
  for (let back = 1; back <= Math.min(left.length, right.length); back++) {
    const difference = (left.at(-back) as number) - (right.at(-back) as number);
    if (difference !== 0) return difference;
  }
  return left.length - right.length;
}

/** The part of the request, then the keys and indexes inside it. */
export function pathOf({ path }: Note): (string | number)[] {
  return path.map((step) => (typeof step === 'object' ? step.text : step)).toReversed();
}

/** An issue's path as keys and indexes. One that the app has made has only its text. */
export function segmentsOf(issue: Issue): (string | number)[] {
  const known = fullPaths.get(issue)?.slice(1);
  if (known) return known.map((step) => (typeof step === 'string' ? shorten(step) : step));
  return Array.from(issue.path.matchAll(/\[(\d+)\]|[^.[\]]+/g), ([key, index]) => (index ? Number(index) : key));
}

export function toIssue(
  [part, ...segments]: readonly (string | number)[],
  { draft, secret, path: steps }: Note,
  locate: Locator | undefined,
): Issue {
  const { code, context, word } = draft as Draft;
  const path = formatPath(segments);
  const place = part === 'body' ? locate?.(segments) : undefined;
  const named = segments.map((key, index) => {
    const step = steps[segments.length - 1 - index];
    return { key, titles: step instanceof TitledKey ? step.titles : [] };
  });
  return {
    in: part as RequestPart,
    path,
    code,
    message: word(fieldNameOf(String(part), named, place?.column), secret),
    ...place,
    ...(context !== undefined && { context }),
  };
}
