import { BindingError, type Issue } from '../base/errors';
import { foldKey, quote, shorten, tidy } from '../base/text';
import type { FormatDetails } from '../formats/format';
import type { CallerContext } from '../mapper/caller';
import { readVariantOf } from '../mapper/read/bind';
import type { MessageKey } from '../messages/en';
import { Refusal } from '../messages/refusal';
import type { Member } from '../plan/layout';
import { type FoundCell, lettersOf, MOST_COLUMNS, type SheetRow, textOfCell } from './cells';
import { columnsOf, exportedMembersOf, type SheetColumn, titleOf } from './columns';
import { everyLanguage } from './labels';

export interface Header {
  /** The number of its row, or of the last of its rows. */
  readonly number: number;
  /** The column that each of its cells names, if any. */
  readonly columns: readonly (SheetColumn | undefined)[];
  readonly titles: readonly string[];
  readonly matches: number;
  /** Where a file of rejected rows has its reasons. Only a verified header says so. */
  readonly reasonsAt?: number | undefined;
}

/** A row near the top, as the titles that it would give. */
export interface HeadRow {
  readonly number: number;
  readonly titles: readonly string[];
}

const LONGEST_TITLE = 500;
const MOST_HEADER_ROWS = 3;

function titleIn(cell: FoundCell | undefined): string {
  // The copy lets go of a long cell, of which a slice would keep the whole.
  return cell === undefined ? '' : ` ${textOfCell(cell).trim().slice(0, LONGEST_TITLE)}`.slice(1);
}

export function headRowOf({ number, cells }: SheetRow): HeadRow {
  return { number, titles: Array.from(cells.slice(0, MOST_COLUMNS), titleIn) };
}

/** Forms mark a required column with an asterisk, and a long title may have been wrapped. */
function folded(title: string): string {
  return foldKey(
    tidy(title.slice(0, LONGEST_TITLE).normalize())
      .replace(/[\s\u200b\ufeff]+/g, ' ')
      .replace(/^ ?\* ?| ?[*:] ?$/g, ''),
  );
}

/** Finds the rows that name the columns: by their titles in any served language, else by their wire names. */
export class HeaderFinder {
  readonly columns: readonly SheetColumn[];
  private readonly caller: CallerContext;
  private readonly languages: readonly CallerContext[];
  private readonly byTitle = new Map<string, SheetColumn>();

  constructor(
    private readonly details: FormatDetails,
    private readonly pause: () => Promise<void>,
  ) {
    this.columns = columnsOf(details, 'input');
    this.caller = details.caller;
    this.languages = everyLanguage(details.caller);
    const namings = [
      ...this.languages.map((language) => ({ member }: SheetColumn) => [titleOf(member, language)]),
      ({ member: { name, field } }: SheetColumn) => [name, ...(field.aliases ?? [])],
    ];
    for (const namesOf of namings.toReversed())
      for (const column of this.columns) for (const name of namesOf(column)) this.byTitle.set(folded(name), column);
  }

  /** The header that names the most columns. Of several, the first of those with the fewest rows. */
  async find(rows: readonly HeadRow[]): Promise<Header | undefined> {
    const singles: Header[] = [];
    for (const { number, titles } of rows) {
      await this.pause();
      singles.push(this.headerOf(number, titles));
    }
    let best: Header | undefined;
    let candidates: (Header | undefined)[] = singles;
    for (let height = 1; height <= MOST_HEADER_ROWS; height++) {
      for (const header of candidates)
        if (header && header.matches > 0 && (!best || this.beats(header, best, singles))) best = header;
      const taller: (Header | undefined)[] = [];
      for (const [index, upper] of candidates.entries()) {
        await this.pause();
        taller.push(upper && this.stacked(upper, singles[index + height]));
      }
      candidates = taller;
    }
    const next = best && singles.find(({ number }) => number === best.number + 1);
    return best && next && isTranslation(best, next) ? { ...best, number: next.number } : best;
  }

  /** Throws unless there is a header that has each required column, none twice, and none that the route forbids. */
  verify(header: Header | undefined): Header {
    const choices = this.columns.map(({ title }) => title).join(', ');
    if (!header) throw new Refusal('column.header', { choices });
    const { number: row, columns, titles } = header;
    const issue = (code: string, key: MessageKey, column: string, index?: number): Issue => ({
      in: 'body',
      path: '',
      code,
      message: this.caller.say(key, { field: key === 'column.unknown' ? quote(column) : column, choices }),
      row,
      column,
      ...(index !== undefined && { cell: lettersOf(index) + row }),
    });
    const issues = [
      ...this.columns
        .filter((column) => column.isRequired && !columns.includes(column))
        .map(({ title }) => issue('required', 'column.missing', title)),
      ...columns.flatMap((column, index) =>
        column && columns.indexOf(column) < index ? issue('repeated', 'column.twice', column.title, index) : [],
      ),
      ...this.forbiddenIn(header).map((index) =>
        issue('unknownField', 'column.unknown', shorten(titles[index] as string), index),
      ),
    ];
    if (issues.length > 0) throw new BindingError(issues.slice(0, this.caller.settings.limits.issues));
    const reasonsAt = this.reasonsIn(header);
    return reasonsAt === -1 ? header : { ...header, reasonsAt };
  }

  /** Whether the columns have their very titles, in the order of the class. */
  isAsExported({ columns, titles }: Header): boolean {
    const positions = columns.flatMap((column) => (column ? this.columns.indexOf(column) : []));
    const isTitled = (column: SheetColumn | undefined, index: number) =>
      !column || this.languages.some((language) => titleOf(column.member, language) === titles[index]);
    return columns.every(isTitled) && positions.every((position, index) => position > (positions[index - 1] ?? -1));
  }

  private reasonsIn({ titles, columns }: Header): number {
    const known = this.languages.map((language) => folded(language.say('column.reasons', {})));
    return titles.findIndex((title, index) => title !== '' && !columns[index] && known.includes(folded(title)));
  }

  /** The indexes of the titles that name no column. */
  ignoredIn(header: Header): number[] {
    const reasons = this.reasonsIn(header);
    return header.titles.flatMap((title, index) => (title && !header.columns[index] && index !== reasons ? index : []));
  }

  /** As in JSON, what the same class exports is known, though it is not bound. */
  private forbiddenIn(header: Header): number[] {
    const { unknownFields, validator } = readVariantOf(this.caller.settings, 'body', this.details.options);
    if (unknownFields !== 'reject' && !(validator.whitelist && validator.forbidNonWhitelisted)) return [];
    const namesOf = (member: Member) => [member.name, ...this.languages.map((language) => titleOf(member, language))];
    const exported = new Set(exportedMembersOf(this.details).flatMap(namesOf).map(folded));
    return this.ignoredIn(header).filter((index) => !exported.has(folded(header.titles[index] as string)));
  }

  /** Above a table there may be a line such as `Name: Q1 orders`, whose label is a column's title by chance. */
  private beats(header: Header, earlier: Header, rows: readonly Header[]): boolean {
    const isWhole = ({ columns }: Header) =>
      this.columns.every((column) => !column.isRequired || columns.includes(column));
    const isBeforeGap = ({ number }: Header) =>
      !rows.some((row) => row.number === number + 1 && row.titles.some(Boolean));
    const lead =
      Number(isFormLine(earlier)) - Number(isFormLine(header)) ||
      header.matches - earlier.matches ||
      Number(isWhole(header)) - Number(isWhole(earlier));
    const width = ({ titles }: Header) => titles.filter(Boolean).length;
    return lead === 0 ? isBeforeGap(earlier) && !isBeforeGap(header) && width(header) > 1 : lead > 0;
  }

  private named(title: string): SheetColumn | undefined {
    return title === '' ? undefined : this.byTitle.get(folded(title));
  }

  private headerOf(number: number, titles: readonly string[]): Header {
    const columns = titles.map((title) => this.named(title));
    return { number, columns, titles, matches: new Set(columns.filter(Boolean)).size };
  }

  /**
   * Two rows as one header. A title is the lower cell after the group's name above it, else the lower cell, else the upper.
   * A row that has a value where the upper one names a column is data.
   */
  private stacked(upper: Header, lower: Header | undefined): Header | undefined {
    if (lower?.number !== upper.number + 1) return undefined;
    const titles: string[] = [];
    let group = '';
    for (let index = 0; index < Math.max(upper.titles.length, lower.titles.length); index++) {
      const [above = '', below = ''] = [upper.titles[index], lower.titles[index]];
      group = above || group;
      const joined = group && below ? `${group} ${below}` : '';
      const title = this.named(joined) ? joined : below || above;
      if (upper.columns[index] && !this.named(title)) return undefined;
      titles.push(title);
    }
    return this.headerOf(lower.number, titles);
  }
}

/** Whether each title that it has is a label with a colon, followed by its value. */
function isFormLine({ titles, columns }: Header): boolean {
  const isLabel = (index: number) => /[:：]$/.test(titles[index] ?? '');
  return columns.every(
    (column, index) => !column || (isLabel(index) && Boolean(titles[index + 1]) && !isLabel(index + 1)),
  );
}

/** Whether a row names the same columns again in other words, as in a second language. */
function isTranslation(header: Header, next: Header): boolean {
  const isAlike = header.columns.every((column, index) => !column || next.columns[index] === column);
  return isAlike && header.matches > 1 && header.titles.some((title, index) => title !== next.titles[index]);
}
