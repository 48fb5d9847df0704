import { randomUUID } from 'node:crypto';

/** Stands for a stream's rows in the document that the envelope and `beforeSend` get, and notices who looks inside. */
export class Placeholder {
  isTouched = false;
  readonly list: unknown[];
  private mark: string | undefined;

  /** Whoever looks sees `shown`, unless `onTouch` throws. */
  constructor(shown: unknown[], onTouch: () => void) {
    const touch = () => {
      this.isTouched = true;
      onTouch();
      return Reflect;
    };
    this.list = new Proxy(shown, {
      get: (rows, key) => {
        if (key === 'then') return undefined;
        return key === 'toJSON' && this.mark ? () => this.mark : touch().get(rows, key);
      },
      has: (rows, key) => touch().has(rows, key),
      set: (rows, key, value) => touch().set(rows, key, value),
      ownKeys: (rows) => touch().ownKeys(rows),
      getOwnPropertyDescriptor: (rows, key) => touch().getOwnPropertyDescriptor(rows, key),
    });
  }

  /** A document's text before and after the rows, or fewer or more parts if it does not hold them once. */
  split(document: unknown, stringify: (value: unknown) => string): string[] {
    this.mark = randomUUID();
    try {
      return stringify(document).split(`"${this.mark}"`);
    } finally {
      this.mark = undefined;
    }
  }
}
