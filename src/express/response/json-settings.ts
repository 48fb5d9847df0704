import type { Response } from 'express';
import type { Format } from '../../formats/format';
import { stringifyWith } from '../../json/json-number';
import type { Replacer } from '../../json/replace';

// Rows do not pass through `res.json`, so the app's `json replacer` and `json escape` are applied here.

export function replacerOf({ app }: Response): Replacer | undefined {
  const replacer = app.get('json replacer');
  return typeof replacer === 'function' || Array.isArray(replacer) ? replacer : undefined;
}

/** `JSON.stringify` by the app's settings. A streamed document is not indented. */
export function stringifierOf({ app }: Response): (value: unknown) => string {
  const [replacer, escapes] = [app.get('json replacer'), app.get('json escape')];
  const escaped = (sign: string) => `\\u00${sign.charCodeAt(0).toString(16)}`;
  return (value) => {
    const text = stringifyWith(replacer, value);
    return escapes ? text.replace(/[<>&]/g, escaped) : text;
  };
}

/** JSON as a format: the rows, between the text that comes before and after them in their document. */
export function jsonFormat([head, tail]: readonly string[], res: Response): Format {
  const stringify = stringifierOf(res);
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
