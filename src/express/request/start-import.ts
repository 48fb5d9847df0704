import { linksOf, runChain } from '../../advice/chain';
import { JsonRows } from '../../imports/json-rows';
import { RowFile } from '../../imports/row-file';
import { RunningImport } from '../../imports/running-import';
import type { Parsed } from '../../json/parse';
import { type Binder, type BindOptions, type Input, readVariantOf } from '../../mapper/read/bind';
import type { Settings } from '../../mapper/settings';
import { Refusal } from '../../messages/refusal';
import { flatMembers, layoutOf } from '../../plan/layout';
import { innerShapeOf, type Shape } from '../../plan/model';
import type { Step } from '../step';
import { bodyError } from './body-errors';
import type { RequestJob } from './request-job';

/** The binder of an `importOf` body. It only sees that there are rows: each batch is bound when the handler asks for it. */
export interface ImportBinder extends Binder {
  readonly rows: Binder;
  /** The wire name of each property of a row. */
  readonly names: ReadonlyMap<string, string>;
}

export function importBinder(rows: Binder, list: Shape, settings: Settings, options: BindOptions): ImportBinder {
  const { plan } = innerShapeOf(list) as Shape & { is: 'class' };
  const layout = layoutOf(plan, readVariantOf(settings, 'body', options));
  const members = [...flatMembers(layout, 'input'), ...layout.members];
  const names = new Map(members.map(({ field, name }) => [field.property, name]));
  function read(raw: unknown): unknown {
    if (!Array.isArray(raw) && !(raw instanceof RowFile)) throw new Refusal('type.list');
    return undefined;
  }
  return { part: 'body', read, check: () => {}, rows, names };
}

export function isImportBinder(binder: Binder): binder is ImportBinder {
  return 'rows' in binder;
}

/** What the handler finds as `req.body`. */
export function startImport({ rows, names }: ImportBinder, input: Input, step: Step, job: RequestJob): RunningImport {
  const { caller, config } = step;
  const { value, digits } = input.parsed as Parsed;
  const isFile = value instanceof RowFile;

  function hookOf(hook: 'afterBodyRead' | 'afterBind') {
    const links = linksOf(config.advices, hook);
    const context = Object.assign(step.context(), hook === 'afterBind' && { in: 'body' });
    return links.length === 0 ? undefined : async (batch: unknown[]) => (await runChain(links, batch, context)).value;
  }

  // The loop runs later, when the request may have changed.
  caller.pin({ forgivesZone: false });
  return new RunningImport({
    file: isFile ? value : new JsonRows(value as unknown[], digits, job),
    binder: rows,
    caller,
    job,
    names,
    // A list in memory has passed those hooks whole.
    afterBodyRead: isFile ? hookOf('afterBodyRead') : undefined,
    afterBind: hookOf('afterBind'),
    errorFor: (refusal) => bodyError(refusal, Buffer.alloc(0), caller),
  });
}
