import { randomUUID } from 'node:crypto';
import type { Response } from 'express';
import type { AdviceContext } from '../../advice/advice';
import { Batches, type Source } from '../../formats/batches';
import type { Format } from '../../formats/format';
import { stringifyWith } from '../../json/json-number';
import type { Audience } from '../../mapper/audience';
import { ABANDONED } from '../../mapper/write/failure';
import type { Writer } from '../../mapper/write/run';
import { writeTree } from '../../mapper/write/write';
import { Outflow } from './stream';

/** A source's rows, written and labelled batch by batch. The source is closed when the response is. */
export class Rows implements AsyncIterable<unknown[]> {
  private readonly batches: Batches;
  private write: (rows: unknown[]) => unknown = (rows) => rows;
  private count = 0;
  private first: unknown[] | undefined;

  constructor(
    readonly source: Source,
    private readonly res: Response,
    private readonly audience: Audience,
  ) {
    this.batches = new Batches(source);
    const close = () =>
      this.batches.close((error) => audience.warn(`Closing a source of rows failed: ${String(error)}`));
    if (res.destroyed) close();
    else res.once('close', close);
  }

  /** Waits for the first rows, so that a failure up to then is an ordinary one. */
  async start(writer: Writer): Promise<void> {
    this.write = (rows) => writeTree(writer, rows, this.audience);
    // The headers leave before it is known what later rows depend on.
    Object.assign(this.audience.usage, { locale: true, zoneOrScope: true });
    this.first = await this.next();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<unknown[]> {
    for (let rows = this.first; rows; rows = await this.next()) {
      this.first = undefined;
      yield rows;
    }
  }

  /**
   * Gives the body to send. `finish` is the envelope and `beforeSend`, which get a placeholder for the rows. If they do not
   * look inside, the rows would have left as they are, and are streamed. Otherwise they get the rows after all.
   */
  async conclude(
    format: Format | undefined,
    context: AdviceContext,
    finish: (data: unknown) => unknown,
    ready: () => boolean,
  ): Promise<unknown> {
    const placeholder = new Placeholder();
    const stringify = stringifierOf(this.res);
    let document: unknown;
    let parts: string[] = [];
    try {
      document = await finish(placeholder.list);
      parts = placeholder.split(document, stringify);
    } catch (error) {
      if (!placeholder.isTouched) throw error;
    }
    if (!placeholder.isTouched && parts.length <= 2) {
      if (parts.length < 2 || !ready()) return document;
      return Outflow.of(format ?? jsonFormat(parts, stringify), this, context);
    }
    if (format) {
      const remedy = "if it may leave without the hook, give that advice supports: ({ format }) => format === 'json'";
      throw new TypeError(`A beforeSend hook reads the rows, so it cannot be run on ${format.name}; ${remedy}`);
    }
    this.audience.warn('A stream of rows is gathered in memory, because the envelope or a beforeSend hook reads them');
    const all: unknown[] = [];
    for await (const rows of this) all.push(...rows);
    return finish(all);
  }

  private async next(): Promise<unknown[] | undefined> {
    const rows = await this.batches.take();
    if (this.res.destroyed) throw ABANDONED;
    if (!rows) return undefined;
    const before = this.count;
    this.count += rows.length;
    try {
      return (await this.write(rows)) as unknown[];
    } catch (error) {
      // The writer knows only a row's place in its batch.
      if (error instanceof TypeError)
        error.message = error.message.replace(/(?<=^Cannot write \[)\d+/, (index) => String(before + Number(index)));
      throw error;
    }
  }
}

/** Stands for the rows in a document. Whoever looks inside is stopped, and known to need them all. */
class Placeholder {
  isTouched = false;
  private mark: string | undefined;
  readonly list: unknown[];

  constructor() {
    const touch = (): never => {
      this.isTouched = true;
      throw new TypeError('These rows are streamed, and cannot be looked at');
    };
    const get = (_: unknown, key: string | symbol) =>
      key === 'then' ? undefined : key === 'toJSON' && this.mark ? () => this.mark : touch();
    this.list = new Proxy<unknown[]>([], {
      get,
      has: touch,
      set: touch,
      ownKeys: touch,
      getOwnPropertyDescriptor: touch,
    });
  }

  /** A document's text before and after the rows, or fewer or more parts if it does not hold them once. */
  split(document: unknown, stringify: (value: unknown) => string): string[] {
    this.mark = randomUUID();
    return stringify(document).split(`"${this.mark}"`);
  }
}

/** `JSON.stringify` by the app's settings. A streamed document is not indented. */
function stringifierOf({ app }: Response): (value: unknown) => string {
  const [replacer, escapes] = [app.get('json replacer'), app.get('json escape')];
  const escaped = (sign: string) => `\\u00${sign.charCodeAt(0).toString(16)}`;
  return (value) => {
    const text = stringifyWith(replacer, value);
    return escapes ? text.replace(/[<>&]/g, escaped) : text;
  };
}

function jsonFormat([head, tail]: readonly string[], stringify: (value: unknown) => string): Format {
  return {
    name: 'json',
    mediaType: 'application/json',
    async *write(batches) {
      let before = `${head}[`;
      for await (const rows of batches) {
        yield before + stringify(rows).slice(1, -1);
        before = ',';
      }
      yield `${before === ',' ? '' : before}]${tail}`;
    },
  };
}
