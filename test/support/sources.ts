import { once } from 'node:events';
import { Readable } from 'node:stream';

/**
 * What lies behind a source, such as a database's cursor. It gives `count` pieces, and `then` it ends, fails or waits.
 * It counts how often it is opened, read and closed.
 */
export class Resource {
  opened = 0;
  reads = 0;
  closed = 0;

  constructor(
    private readonly pieceAt: (index: number) => unknown,
    private readonly count: number,
    private readonly after: 'ends' | 'fails' | 'waits',
  ) {}

  open() {
    this.opened++;
    return this;
  }

  close() {
    this.closed++;
  }

  /** A piece, null at the end, or undefined if none will come. */
  take() {
    const index = this.reads++;
    if (index < this.count) return this.pieceAt(index);
    if (this.after === 'fails') throw new Error('The source broke');
    return this.after === 'ends' ? null : undefined;
  }

  /** The same, but it waits until the signal fires, or without one for good. */
  async fetch(signalOf = undefined) {
    const piece = this.take();
    if (piece !== undefined) return piece;
    if (!signalOf) return new Promise(() => {});
    const signal = signalOf();
    if (!signal.aborted) await once(signal, 'abort');
    throw signal.reason;
  }
}

async function* drain(resource, signalOf) {
  try {
    for (let piece = await resource.fetch(signalOf); piece !== null; piece = await resource.fetch(signalOf))
      yield piece;
  } finally {
    resource.close();
  }
}

export function nodeStream(resource, objectMode, Base = Readable) {
  resource.open();
  return new Base({
    objectMode,
    read() {
      resource.fetch().then(
        (piece) => this.push(piece),
        (error) => this.destroy(error),
      );
    },
    destroy(error, done) {
      resource.close();
      done(error);
    },
  });
}

function webStream(resource) {
  resource.open();
  const pull = async (controller) => {
    const piece = await resource.fetch().catch((error) => Promise.reject(resource.close() ?? error));
    if (piece !== null) return controller.enqueue(piece);
    resource.close();
    controller.close();
  };
  return new ReadableStream({ pull, cancel: () => resource.close() }, { highWaterMark: 0 });
}

/** If it `cleansUp`, it closes itself at its end and at a failure. */
function nextOf(resource, cleansUp) {
  return async () => {
    const value = await resource.fetch().catch((error) => Promise.reject((cleansUp && resource.close()) || error));
    if (value === null && cleansUp) resource.close();
    return { done: value === null, value };
  };
}

/** Each makes a source of rows from a resource, and a function that gives the request's signal. */
export const ROW_SOURCES = {
  async *'an async generator'(resource, signalOf) {
    yield* drain(resource.open(), signalOf);
  },
  *'a generator'(resource) {
    try {
      for (let piece = resource.open().take(); piece !== null; piece = resource.take()) yield piece ?? { id: 0 };
    } finally {
      resource.close();
    }
  },
  'an object stream': (resource) => nodeStream(resource, true),
  'a paused object stream': (resource) => nodeStream(resource, true).pause(),
  'a web stream': webStream,
  'a cursor that a generator reads': (resource, signalOf) => ({
    resource: resource.open(),
    close: () => resource.close(),
    [Symbol.asyncIterator]: () => drain(resource, signalOf),
  }),
  'an iterator with return': (resource) => ({
    next: nextOf(resource.open(), true),
    return: async () => ({ done: true, value: resource.close() }),
    [Symbol.asyncIterator]() {
      return this;
    },
  }),
  'an iterator with close': (resource) => ({
    next: nextOf(resource.open(), false),
    close: () => resource.close(),
    [Symbol.asyncIterator]() {
      return this;
    },
  }),
  'a cursor with close, whose iterator has only next': (resource) => ({
    resource: resource.open(),
    close: () => resource.close(),
    [Symbol.asyncIterator]: () => ({ next: nextOf(resource, false) }),
  }),
  'a cursor with destroy': (resource) => ({
    resource: resource.open(),
    destroy: () => resource.close(),
    async *[Symbol.asyncIterator]() {
      for (let piece = await resource.fetch(); piece !== null; piece = await resource.fetch()) yield piece;
    },
  }),
  'a query whose iterator has close': (resource) => ({
    [Symbol.asyncIterator]: () => ({ next: nextOf(resource.open(), false), close: () => resource.close() }),
  }),
};

export const BYTE_SOURCES = {
  'a byte stream': (resource) => nodeStream(resource, false),
  'a paused byte stream': (resource) => nodeStream(resource, false).pause(),
  'a web stream of bytes': webStream,
};
