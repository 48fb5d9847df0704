import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Issue } from '../base/errors';
import type { ImportJob } from '../base/import-job';
import { check, checkOptions, DefinitionError, is, within } from '../base/options';
import { formatPath } from '../base/text';
import { isObject } from '../base/values';
import type { CallerContext } from '../mapper/caller';
import type { Binder } from '../mapper/read/bind';
import { Refusal } from '../messages/refusal';
import { fill } from '../messages/translator';
import type { Import, ImportSummary, RejectOptions } from './import-of';
import { type Origin, Traced } from './origins';
import { Rejections } from './rejections';
import type { RowBatch, RowFile } from './row-file';
import { type Reason, Sifter } from './sift';

type Hook = (rows: unknown[]) => Promise<unknown>;

export interface ImportParts {
  readonly file: RowFile;
  readonly binder: Binder;
  readonly caller: CallerContext;
  readonly job: ImportJob;
  /** The wire name of each property of a row. */
  readonly names: ReadonlyMap<string, string>;
  readonly afterBodyRead: Hook | undefined;
  readonly afterBind: Hook | undefined;
  /** What the loop throws for a fault of the file. */
  errorFor(refusal: Refusal): unknown;
}

/** One request's import. Its state is private in earnest, since it is `req.body`, which loggers print and handlers return. */
export class RunningImport implements Import<object> {
  readonly #parts: ImportParts;
  readonly #sifter: Sifter;
  readonly #rejections = new Rejections();
  readonly #issues: { index: number; issue: Issue }[] = [];
  #isStarted = false;
  #read = 0;
  #accepted = 0;
  #rejected = 0;

  constructor(parts: ImportParts) {
    this.#parts = parts;
    this.#sifter = new Sifter(parts.binder, parts.file, parts.caller, () => parts.job.giveWay());
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<object[]> {
    if (this.#isStarted) throw new TypeError('The rows of an import can be read only once; do all in one loop');
    this.#isStarted = true;
    const { file, job, afterBodyRead, errorFor } = this.#parts;
    try {
      for await (const batch of file.batches(afterBodyRead !== undefined)) {
        await job.giveWay();
        const rows = await this.#validRowsOf(batch);
        await job.giveWay();
        if (rows.length > 0) yield rows;
      }
      // A transaction around the loop must not commit for a client that left during the last batch.
      await job.giveWay();
    } catch (error) {
      throw error instanceof Refusal ? errorFor(error) : error;
    }
  }

  reject(row: object, message: string, options: RejectOptions = {}): void {
    const { caller, file, names } = this.#parts;
    const origin = Traced.originOf(row);
    const name = within('reject()', () => {
      if (origin?.owner !== this) throw new DefinitionError('give it the very object that the loop gave, not a copy');
      check('the message', message, is.name);
      checkOptions(options, { field: is.name, params: is.object });
      if (options.field === undefined || names.has(options.field)) return names.get(options.field ?? '');
      throw new DefinitionError(`a row has no field "${options.field}"; it has ${[...names.keys()].join(', ')}`);
    });
    if (!origin) return;
    const path = formatPath(name === undefined ? [origin.index] : [origin.index, name]);
    const place = file.locate(origin.sent.number, name);
    const issue: Issue = {
      in: 'body',
      path,
      code: /^[\w-]+(?:\.[\w-]+)+$/.test(message) || caller.settings.translator.defines(message) ? message : 'rejected',
      message: fill(caller.custom(message) ?? message, { field: place.column ?? path, ...options.params }),
      ...place,
    };
    this.#note(origin, [{ issue, name }]);
    if (origin.isRejected) return;
    origin.isRejected = true;
    this.#accepted--;
    this.#rejected++;
  }

  summary(): ImportSummary {
    const { sheetName, ignoredColumns } = this.#parts.file;
    return {
      total: this.#accepted + this.#rejected,
      accepted: this.#accepted,
      rejected: this.#rejected,
      issues: this.#issues.map(({ issue }) => ({ ...issue })),
      sheet: sheetName,
      ignoredColumns: [...ignoredColumns],
    };
  }

  /** It works after the client has left too, since the rows that were stored until then stay stored. */
  async rejectedFile(): Promise<File | undefined> {
    return this.#rejected === 0 ? undefined : this.#parts.file.fileOf(this.#rejections.inOrder(nextTurn));
  }

  async #validRowsOf(batch: RowBatch): Promise<object[]> {
    const { file, afterBodyRead, afterBind } = this.#parts;
    let origins: Origin[] = [];
    batch.sent.forEach((sent, at) => {
      const [row, origin] = [batch.rows[at], { index: this.#read++, sent, owner: this, isRejected: false }];
      if (row instanceof Refusal) this.#refuse(origin, [this.#sifter.reasonOf(row, origin)]);
      else origins.push(origin);
    });
    let rows = batch.rows.filter((row) => !(row instanceof Refusal));
    if (afterBodyRead && rows.length > 0) {
      [rows, origins] = await throughHook('afterBodyRead', afterBodyRead, rows, origins);
      await file.afterHooks(rows);
    }

    const verdicts = await this.#sifter.sift({ rows, digits: batch.digits }, origins);
    for (const [at, { reasons }] of verdicts.entries()) {
      if (!reasons) continue;
      this.#refuse(origins[at] as Origin, reasons);
      if (at % 50 === 0) await this.#parts.job.giveWay();
    }
    origins = origins.filter((_, at) => !verdicts[at]?.reasons);
    rows = verdicts.filter(({ reasons }) => !reasons).map(({ value }) => value);
    if (afterBind && rows.length > 0) [rows, origins] = await throughHook('afterBind', afterBind, rows, origins);

    for (const [at, row] of rows.entries()) if (isObject(row)) Traced.set(row, origins[at] as Origin);
    this.#accepted += rows.length;
    return rows as object[];
  }

  #refuse(origin: Origin, reasons: readonly Reason[]): void {
    const { caller } = this.#parts;
    // A rule's message may be a key of `messages`, as it may in an error.
    for (const { issue } of reasons) issue.message = caller.custom(issue.message) ?? issue.message;
    this.#note(origin, reasons);
    this.#rejected++;
  }

  #note({ index, sent }: Origin, reasons: readonly Reason[]): void {
    const issues = this.#issues;
    const limit = this.#parts.caller.settings.limits.issues;
    this.#rejections.add(index, {
      packed: sent.pack(),
      reasons: reasons.map(({ issue: { message }, name }) => ({ message, name })),
    });
    const at = issues.findLastIndex((earlier) => earlier.index <= index) + 1;
    issues.splice(at, 0, ...reasons.slice(0, limit - at).map(({ issue }) => ({ index, issue })));
    issues.length = Math.min(issues.length, limit);
  }
}

/** Runs hooks on a batch. They may drop and reorder rows, or put a new row in the place of each. */
async function throughHook(
  name: string,
  hook: Hook,
  rows: unknown[],
  origins: readonly Origin[],
): Promise<[unknown[], Origin[]]> {
  const known = new Map(rows.map((row, at) => [row, origins[at]]));
  const result = await hook(rows);
  const isOneForOne = Array.isArray(result) && result.length === origins.length;
  const traced = Array.isArray(result)
    ? result.map((row, at) => (isObject(row) && known.get(row)) || (isOneForOne ? origins[at] : undefined))
    : [undefined];
  if (traced.includes(undefined))
    throw new TypeError(`Under importOf, ${name} must return some of the rows that it was given, or one for each`);
  return [result as unknown[], traced as Origin[]];
}
