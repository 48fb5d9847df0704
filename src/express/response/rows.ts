import type { Stream } from '../../base/streams';
import type { Awaitable } from '../../base/values';
import { Batches } from '../../formats/batches';
import { ABANDONED } from '../../mapper/write/failure';
import type { Writer } from '../../mapper/write/run';
import { writeTree } from '../../mapper/write/write';
import type { Step } from '../step';
import { Lifetime } from './lifetime';
import { own } from './owner';

/** A source's rows, written and labelled batch by batch. */
export class Rows implements AsyncIterable<unknown[]> {
  private readonly batches: Batches;
  private readonly lifetime: Lifetime;
  private count = 0;
  /** The batches that were asked for ahead of their turn. */
  private ahead: Awaitable<unknown[] | undefined>[] = [];

  constructor(
    source: Stream,
    private readonly writer: Writer,
    private readonly step: Step,
  ) {
    this.batches = new Batches(own(source, step));
    this.lifetime = Lifetime.of(step.res);
    this.lifetime.onEnd(() => this.batches.stop());
  }

  /** Starts the source, and settles with its first rows. They are still given in their turn. */
  async peek(): Promise<void> {
    if (this.ahead.length === 0) this.ahead.push(this.read());
    await this.ahead[0];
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
    const rows = await this.batches.take();
    if (this.lifetime.isOver) throw ABANDONED;
    if (!rows) return undefined;
    const before = this.count;
    this.count += rows.length;
    try {
      return (await writeTree(this.writer, rows, this.step.caller)) as unknown[];
    } catch (error) {
      // The writer knows only a row's place in its batch.
      if (error instanceof TypeError)
        error.message = error.message.replace(/(?<=^Cannot write \[)\d+/, (index) => String(before + Number(index)));
      throw error;
    }
  }
}
