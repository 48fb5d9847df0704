import { type Fields, isPlainObject, memo } from '../../../base/values';
import { type ClassPlan, isDecorated } from '../../../plan/model';
import type { Guard } from '../guards';
import type { WriteRun } from '../run';
import type { Writers } from '../writers';
import { type Governed, Graph } from './graph';
import { Doubt, type HiddenValues, type Match, stricter } from './hidden-values';
import { markOf } from './marks';
import { isGroupOf } from './origins';
import { JsonResult } from './results';
import { StandIns } from './stand-ins';

/** What the rows of one response reach beyond their own graphs. */
export interface SharedParts {
  readonly graph: Graph;
  readonly standIns: StandIns;
}

/**
 * How closely a value is looked at. Where the class declares the key, only a hidden value under its own name counts. If that
 * field also has a value of its own, which `toJSON` has changed, so does one that a trial shows to be moved.
 */
export type Scrutiny = 'full' | 'by trial' | 'by name';

interface Trial {
  readonly result: JsonResult;
  readonly isAirtight: boolean;
}

/** Past so many trials of one row, a single trial with every hidden value replaced serves for the rest. */
const TRIALS = 4;
const NO_TEXT = '\0';

/**
 * The last net, and the only place where values are compared with hidden ones: it tells whether something that `toJSON` has
 * made up is a hidden value under another name. A row does no work until it is asked.
 *
 * An equal value is not always a moved one. It is equal by chance if `toJSON` still gives it in a trial: for a stand-in of the
 * row, which has something else in the place of that hidden value.
 */
export class Row {
  private ownGraph: Graph | undefined;
  private real: JsonResult | undefined;
  private trials: Map<string | undefined, Trial> | undefined;

  /** A child's row has an `outer` one, whose `toJSON` has copied the child. */
  constructor(
    private readonly source: Governed,
    private readonly writers: Writers,
    private readonly run: WriteRun,
    /** What its `toJSON` is told, and what that gave, if it has been called. */
    private readonly call: { readonly key: string; readonly copy?: unknown },
    private readonly outer?: Row,
  ) {}

  within(child: Governed, key: string): Row {
    const isNew = isDecorated(child.plan) && child.object !== this.source.object;
    return isNew ? new Row(child, this.writers, this.run, { key }, this) : this;
  }

  /** The guard of a value that stands under a key of the copy. */
  guardOf(key: string, value: unknown, scrutiny: Scrutiny): Guard | undefined {
    const byNameOnly = scrutiny === 'by name';
    const text = markOf(value);
    const rows = this.outer ? this.chain() : [this];
    if (!rows.some((row) => row.suspects(key, value, text, byNameOnly))) return undefined;
    // What a child's own toJSON has given is judged as if the child had been written alone.
    const maker = rows.find((row) => !row.outer || (text !== undefined && row.result.count(key, text) > 0)) as Row;
    const involved = rows.slice(0, rows.indexOf(maker) + 1);
    let match: Match | undefined;
    for (const row of involved) {
      for (const { hiddenValues: hidden } of row.graphs) {
        const unlessShown = (found: Match | undefined, name?: string) =>
          found && !involved.some((each) => each.shows(hidden, value, text, name)) ? found : undefined;
        const matches = [unlessShown(hidden.byName(key, value, text), key)];
        if (text !== undefined && !byNameOnly)
          matches.push(unlessShown(hidden.byValue(value, text)), hidden.near(text));
        for (const found of matches)
          if (found) match = stricter(match, maker.canReplaceIn(row) ? found : { ...found, doubt: Doubt.None });
      }
    }
    if (!match || text === undefined) return match?.guard;
    return maker.givesByChance(key, text, scrutiny === 'by trial' ? Doubt.Trial : match.doubt)
      ? undefined
      : match.guard;
  }

  /** What governs an object, if it was itself reached on a way that nothing hides. */
  planOf(object: object): ClassPlan | undefined {
    return this.findIn((graph) => graph.planOf(object));
  }

  /** The row itself, if a record only groups some of its own values under their own names. */
  groupedBy(copy: Fields): Governed | undefined {
    const { source } = this;
    return isDecorated(source.plan) && isGroupOf(copy, source.object) ? source : undefined;
  }

  /** The decorated object that a record is a copy of. */
  originOf(copy: Fields): Governed | undefined {
    return this.findIn((graph) => graph.origins.find(copy, this.source.object));
  }

  /** Whether the row's own `toJSON` gives a key. */
  gives(key: string): boolean {
    return this.result.has(key);
  }

  private findIn<T>(find: (graph: Graph) => T | undefined): T | undefined {
    for (const graph of this.graphs) {
      const found = find(graph);
      if (found) return found;
    }
    return this.outer?.findIn(find);
  }

  private chain(): Row[] {
    return [this, ...(this.outer?.chain() ?? [])];
  }

  private get shared(): SharedParts {
    if (!this.run.sharedParts) {
      const graph = new Graph(this.writers);
      this.run.sharedParts = { graph, standIns: new StandIns(graph) };
    }
    return this.run.sharedParts;
  }

  private get graph(): Graph {
    this.ownGraph ??= new Graph(this.writers, this.shared.graph).addRow(this.source);
    return this.ownGraph;
  }

  private get graphs(): Graph[] {
    return this.graph.rest.length > 0 ? [this.graph, this.shared.graph] : [this.graph];
  }

  /** What a visible field holds as well is no secret. But what another row shows does not excuse a value of this one. */
  private shows(hidden: HiddenValues, value: unknown, text: string | undefined, key: string | undefined): boolean {
    const isShared = hidden === this.shared.graph.hiddenValues;
    return this.graph.hiddenValues.isShown(value, text, key) || (isShared && hidden.isShown(value, text, key));
  }

  private suspects(key: string, value: unknown, text: string | undefined, byNameOnly: boolean): boolean {
    return this.graphs.some(
      ({ hiddenValues }) => hiddenValues.has(value, text) && (!byNameOnly || hiddenValues.byName(key, value, text)),
    );
  }

  private get result(): JsonResult {
    const { call, source } = this;
    this.real ??= new JsonResult(() => ('copy' in call ? call.copy : toJsonOf(source.object, call.key)));
    return this.real;
  }

  /** Whether a stand-in for this row holds one for a child's. */
  private canReplaceIn(child: Row): boolean {
    const isReached = ({ nodes }: Graph) => nodes.get(child.source.object)?.visits.some((visit) => visit.isReplaceable);
    return child === this || this.graphs.some(isReached);
  }

  private givesByChance(key: string, text: string, doubt: Doubt): boolean {
    const { object } = this.source;
    // A toJSON of the object's own may be bound to it.
    if (doubt === Doubt.None || (Object.hasOwn(object, 'toJSON') && !isPlainObject(object))) return false;
    this.trials ??= new Map();
    // Where only the shared graph has the value, one trial serves for all such values.
    const sought = this.graph.hiddenValues.has(undefined, text) ? text : NO_TEXT;
    const replaced = this.trials.size < TRIALS || this.trials.has(sought) ? sought : undefined;
    const { result, isAirtight } = memo(this.trials, replaced, () => this.tryWithout(replaced));
    return (
      (isAirtight || doubt === Doubt.Trial) && result.count(key, text) >= Math.max(1, this.result.count(key, text))
    );
  }

  private tryWithout(text: string | undefined): Trial {
    const shared = this.graph.rest.length > 0 ? this.shared.standIns.update() : undefined;
    const standIns = new StandIns(this.graph, text).update(shared);
    const result = new JsonResult(() => toJsonOf(standIns.of(this.source.object), this.call.key));
    return { result, isAirtight: standIns.isAirtight && (shared?.isAirtight ?? true) };
  }
}

function toJsonOf(object: object, key: string): unknown {
  return (object as { toJSON?(key: string): unknown }).toJSON?.(key);
}
