import type { Issue } from '../base/errors';
import { formatPath, shorten } from '../base/text';
import { type CallerContext, codeOf } from '../mapper/caller';
import type { Binder } from '../mapper/read/bind';
import { bindRows } from '../mapper/read/rows';
import { type Locator, pathOf, ReadRun, toIssue } from '../mapper/read/run';
import { Refusal, unwrapFatal } from '../messages/refusal';
import type { Origin } from './origins';
import type { RowBatch, RowFile } from './row-file';

export interface Reason {
  readonly issue: Issue;
  /** The wire name of the field to blame. */
  readonly name: string | undefined;
}

/** A row, bound, unless there are reasons against it. */
export interface Verdict {
  readonly value: unknown;
  readonly reasons: readonly Reason[] | undefined;
}

/** A batch with more issues than this is gone through row by row, so that a few rows cannot use up the others' share. */
const BATCH_ISSUES = 12_000;

/** Binds each row of a batch for itself: what is wrong with one does not keep the others back. */
export class Sifter {
  private hasReported = false;

  constructor(
    private readonly binder: Binder,
    private readonly file: RowFile,
    private readonly caller: CallerContext,
    private readonly pause: () => Promise<void>,
  ) {}

  /** Why a row could not be read at all. */
  reasonOf({ key, params }: Refusal, { index, sent }: Origin): Reason {
    const path = formatPath([index]);
    const message = this.caller.say(key, { field: path, ...params });
    const issue: Issue = { in: 'body', path, code: codeOf(key), message, ...this.file.locate(sent.number, undefined) };
    return { issue, name: undefined };
  }

  async sift(batch: Pick<RowBatch, 'rows' | 'digits'>, origins: readonly Origin[]): Promise<Verdict[]> {
    const together = await this.bind(batch, origins, 0, origins.length, BATCH_ISSUES);
    if (together) return together;
    const verdicts: Verdict[] = [];
    for (let at = 0; at < origins.length; at++) {
      await this.pause();
      verdicts.push(...((await this.bind(batch, origins, at, at + 1, this.caller.settings.limits.issues)) ?? []));
    }
    return verdicts;
  }

  /** Gives nothing if the limit was reached with rows still to look at. */
  private async bind(
    { rows, digits }: Pick<RowBatch, 'rows' | 'digits'>,
    origins: readonly Origin[],
    start: number,
    end: number,
    issues: number,
  ): Promise<Verdict[] | undefined> {
    const { binder, file, caller } = this;
    const run = new ReadRun(caller, { ...caller.settings.limits, issues });
    const input = { binder, parsed: { value: rows, digits }, fromText: file.isSheet, locate: () => ({}) };
    const values = await bindRows(input, 0, run, start, end).catch(unwrapFatal);
    if (run.isFull && end - start > 1) return undefined;
    if (run.faults.length > 0) this.report(run.faults[0]);

    const reasons: Reason[][] = [];
    for (const [count, note] of run.sortedNotes().entries()) {
      if (count % 1000 === 0) await this.pause();
      const [part, at, ...rest] = pathOf(note) as [string, number, ...(string | number)[]];
      const { index, sent } = origins[at] as Origin;
      const locate: Locator = ([, name]) => file.locate(sent.number, name);
      reasons[at] ??= [];
      reasons[at].push({ issue: toIssue([part, index, ...rest], note, locate), name: rest[0]?.toString() });
    }
    return values.map((value, at) => ({ value, reasons: reasons[start + at] }));
  }

  /** The request does not fail, so there is no error by which `onError` could hear of it. */
  private report(fault: unknown): void {
    if (this.hasReported) return;
    this.hasReported = true;
    const cause = fault instanceof Error ? fault.stack : shorten(String(fault));
    this.caller.warn(`An import rejected a row because a rule, transform or codec threw: ${cause}`);
  }
}
