import { BindingError, type Issue } from '../base/errors';
import { foldKey, tidy } from '../base/text';
import type { CallerContext } from '../mapper/caller';
import { Refusal } from '../messages/refusal';
import { type FoundCell, lettersOf, NumberCell } from './cells';
import { type SheetColumn, titleOf } from './columns';
import { everyLanguage } from './labels';
import { HEAD_ROWS } from './options';

export interface Header {
  /** Its index among the sheet's rows. */
  readonly index: number;
  /** The column that each of its cells names, if any. */
  readonly columns: readonly (SheetColumn | undefined)[];
  readonly titles: readonly string[];
  readonly matches: number;
}

/** Forms mark a required column with an asterisk, and a long title may have been wrapped. */
function folded(title: string): string {
  return foldKey(
    tidy(title.slice(0, 500))
      .replace(/[\s\u200b\ufeff]+/g, ' ')
      .replace(/^ ?\* ?| ?[*:] ?$/g, ''),
  );
}

/** Finds the row that names the columns: by their titles in any served language, else by their wire names. */
export class HeaderFinder {
  private readonly byTitle = new Map<string, SheetColumn>();

  constructor(
    readonly columns: readonly SheetColumn[],
    private readonly caller: CallerContext,
  ) {
    const namings = [
      ...everyLanguage(caller).map((language) => ({ member }: SheetColumn) => [titleOf(member, language)]),
      ({ member: { name, field } }: SheetColumn) => [name, ...(field.aliases ?? [])],
    ];
    for (const namesOf of namings.toReversed())
      for (const column of columns) for (const name of namesOf(column)) this.byTitle.set(folded(name), column);
  }

  /** The first of the top rows that names the most columns. */
  find(rows: readonly (readonly FoundCell[])[]): Header | undefined {
    let best: Header | undefined;
    for (const [index, cells] of rows.slice(0, HEAD_ROWS).entries()) {
      const titles = cells.map((cell) =>
        typeof cell === 'string' ? cell.trim() : cell instanceof NumberCell ? cell.digits : '',
      );
      const columns = titles.map((title) => this.byTitle.get(folded(title)));
      const matches = new Set(columns.filter(Boolean)).size;
      if (matches > (best?.matches ?? 0)) best = { index, columns, titles, matches };
    }
    return best;
  }

  missingFrom(header: Header): SheetColumn[] {
    return this.columns.filter((column) => column.isRequired && !header.columns.includes(column));
  }

  /** Throws unless there is a header that has each required column, and none twice. */
  verify(header: Header | undefined): Header {
    if (!header) throw new Refusal('column.header', { choices: this.columns.map(({ title }) => title).join(', ') });
    const row = header.index + 1;
    const issue = (code: string, key: 'column.missing' | 'column.twice', column: string, more = {}): Issue => ({
      in: 'body',
      path: '',
      code,
      message: this.caller.say(key, { field: column }),
      row,
      column,
      ...more,
    });
    const issues = [
      ...this.missingFrom(header).map(({ title }) => issue('required', 'column.missing', title)),
      ...header.columns.flatMap((column, index) =>
        column && header.columns.indexOf(column) < index
          ? issue('repeated', 'column.twice', column.title, { cell: lettersOf(index) + row })
          : [],
      ),
    ];
    if (issues.length > 0) throw new BindingError(issues.slice(0, this.caller.settings.limits.issues));
    return header;
  }
}
