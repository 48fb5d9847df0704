import { isStream, type Stream } from '../../base/streams';
import type { Awaitable } from '../../base/values';
import { Batches } from '../../formats/batches';
import { WrittenBatch } from '../../mapper/write/batch';
import { ABANDONED } from '../../mapper/write/failure';
import type { Writer } from '../../mapper/write/run';
import type { Step } from '../step';
import { Lifetime } from './lifetime';
import type { OwnedStream } from './owned-stream';
import { own } from './owner';

/** A source's rows, written and labelled batch by batch. */
export class Rows implements AsyncIterable<unknown[]> {
  private readonly source: OwnedStream;
  private readonly batches: Batches<WrittenBatch>;
  private readonly lifetime: Lifetime;
  /** The batches that were asked for ahead of their turn. */
  private ahead: Awaitable<unknown[] | undefined>[] = [];

  constructor(source: Stream, writer: Writer, step: Step) {
    const list = { writer, caller: step.caller, isLive: isStream(source, true) };
    this.source = own(source, step);
    this.batches = new Batches(this.source, (offset) => new WrittenBatch(list, offset));
    this.lifetime = Lifetime.of(step.res);
    this.lifetime.onEnd(() => this.batches.stop());
  }

  /** Whether the source has given a row. */
  get hasBegun(): boolean {
    return this.source.hasBegun;
  }

  /** Starts the source, and tells whether it has rows once the first have come. They are still given in their turn. */
  async peek(): Promise<boolean> {
    if (this.ahead.length === 0) this.ahead.push(this.read());
    return (await this.ahead[0]) !== undefined;
  }

  /** Takes no more rows from the source. Those that have come are still given. */
  finish(failure: Error | undefined): void {
    this.batches.finish(failure);
  }

  /** Reads every row into memory. They are still given in their turn. */
  async gather(): Promise<unknown[]> {
    const batches: unknown[][] = [];
    for await (const rows of this) batches.push(rows);
    this.ahead = batches;
    return batches.flat();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<unknown[]> {
    for (let rows = await this.next(); rows; rows = await this.next()) yield rows;
  }

  private next(): Awaitable<unknown[] | undefined> {
    return this.ahead.shift() ?? this.read();
  }

  private async read(): Promise<unknown[] | undefined> {
    const batch = await this.batches.take();
    if (this.lifetime.isOver) throw ABANDONED;
    return batch?.complete();
  }
}
