import { foldKey, tidy } from '../base/text';
import { memo } from '../base/values';
import type { CallerContext } from '../mapper/caller';
import { type SheetColumn, titleOf } from './columns';

export const LONGEST_TITLE = 500;

/** Forms mark a required column with an asterisk, and a long title may have been wrapped. */
export function foldTitle(title: string): string {
  return foldKey(
    tidy(title.slice(0, LONGEST_TITLE).normalize())
      .replace(/[\s\u200b\ufeff]+/g, ' ')
      .replace(/^ ?\* ?| ?[*:] ?$/g, ''),
  );
}

/** Knows a sheet's columns by their titles in any served language, else by their wire names. */
export class Titles {
  private readonly byTitle = new Map<string, SheetColumn[]>();

  constructor(
    readonly columns: readonly SheetColumn[],
    languages: readonly CallerContext[],
  ) {
    const namings = [
      ...languages.map((language) => ({ member }: SheetColumn) => [titleOf(member, language)]),
      ({ member: { name, field } }: SheetColumn) => [name, ...(field.aliases ?? [])],
    ];
    for (const namesOf of namings.toReversed()) {
      const named = new Map<string, SheetColumn[]>();
      for (const column of columns)
        for (const name of new Set(namesOf(column).map(foldTitle))) memo(named, name, () => []).push(column);
      for (const [name, sharers] of named) this.byTitle.set(name, sharers);
    }
  }

  /** The columns that have a title. There are several where one class is unwrapped twice. */
  named(title: string): readonly SheetColumn[] {
    return (title !== '' && this.byTitle.get(foldTitle(title))) || [];
  }

  /** The column of each title. Those that share a title are taken in their order, as an export has them. */
  columnsOf(titles: readonly string[]): (SheetColumn | undefined)[] {
    const counts = new Map<readonly SheetColumn[], number>();
    return titles.map((title) => {
      const sharers = this.named(title);
      if (sharers.length < 2) return sharers[0];
      const count = counts.get(sharers) ?? 0;
      counts.set(sharers, count + 1);
      return sharers[count % sharers.length];
    });
  }
}
