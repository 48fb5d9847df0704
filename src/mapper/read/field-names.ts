import { formatPath, shorten } from '../../base/text';
import type { CallerContext } from '../caller';

/** What a message calls a field. */
export interface FieldName {
  /** Its path, or where a title is known, the way to it in words: `Lines #2 › Quantity`. */
  readonly text: string;
  readonly hasTitles: boolean;
  /** The title of the field itself. */
  readonly title: string | undefined;
}

/** A key or an index of a path. A field of an unwrapped child has its parent's title before its own. */
export interface NamedStep {
  readonly key: string | number;
  readonly titles: readonly string[];
}

const SEPARATOR = ' › ';

/** `column` is the title of the sheet's column, which stands for the row's index and the first key. */
export function fieldNameOf(part: string, path: readonly NamedStep[], column: string | undefined): FieldName {
  const steps = column === undefined ? path : inCell(column, path.slice(2));
  if (steps.every(({ titles }) => titles.length === 0))
    return { text: formatPath(steps.map(({ key }) => key)) || part, hasTitles: false, title: undefined };
  let text = '';
  for (const { key, titles } of steps) {
    if (typeof key === 'number') text += `${text && ' '}#${key + 1}`;
    else text += (text && SEPARATOR) + (titles.join(SEPARATOR) || shorten(key));
  }
  return { text, hasTitles: true, title: steps.findLast(({ key }) => typeof key === 'string')?.titles.at(-1) };
}

/** The items of a list in one cell go by the column's title. */
function inCell(column: string, rest: readonly NamedStep[]): NamedStep[] {
  return [{ key: column, titles: [column] }, ...(rest.some(({ key }) => typeof key === 'string') ? rest : [])];
}

/** Titles in the caller's language. */
export function translated(titles: readonly string[], caller: CallerContext): string[] {
  return titles.map((title) => caller.custom(title) ?? title);
}
