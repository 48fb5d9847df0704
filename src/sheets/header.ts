import { BindingError, type Issue } from '../base/errors';
import { quote, shorten } from '../base/text';
import type { FormatDetails } from '../formats/format';
import type { CallerContext } from '../mapper/caller';
import { readVariantOf } from '../mapper/read/bind';
import type { MessageKey } from '../messages/en';
import { Refusal } from '../messages/refusal';
import type { Member } from '../plan/layout';
import { lettersOf } from './cells';
import { columnsOf, exportedMembersOf, type SheetColumn, titleOf } from './columns';
import { findHeader, type Header, type HeadRow } from './find-header';
import { everyLanguage } from './labels';
import { foldTitle, Titles } from './titles';

/** Finds a sheet's header, and holds it against the columns that a route takes. */
export class HeaderFinder {
  private readonly columns: readonly SheetColumn[];
  private readonly caller: CallerContext;
  private readonly languages: readonly CallerContext[];
  private readonly titles: Titles;

  constructor(
    private readonly details: FormatDetails,
    private readonly pause: () => Promise<void>,
  ) {
    this.columns = columnsOf(details, 'input');
    this.caller = details.caller;
    this.languages = everyLanguage(details.caller);
    this.titles = new Titles(this.columns, this.languages);
  }

  find(rows: readonly HeadRow[]): Promise<Header | undefined> {
    return findHeader(rows, this.titles, this.pause);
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
      ...this.unclearIn(header).map((index) => issue('column', 'column.shared', titles[index] as string, index)),
      ...this.forbiddenIn(header).map((index) =>
        issue('unknownField', 'column.unknown', shorten(titles[index] as string), index),
      ),
    ];
    if (issues.length > 0) throw new BindingError(issues.slice(0, this.caller.settings.limits.issues), { status: 400 });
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
    const known = this.languages.map((language) => foldTitle(language.say('column.reasons', {})));
    return titles.findIndex((title, index) => title !== '' && !columns[index] && known.includes(foldTitle(title)));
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
    const exported = new Set(exportedMembersOf(this.details).flatMap(namesOf).map(foldTitle));
    return this.ignoredIn(header).filter((index) => !exported.has(foldTitle(header.titles[index] as string)));
  }

  /** The indexes of titles that several columns share, where the header has too few of them to tell which is meant. */
  private unclearIn({ titles, columns }: Header): number[] {
    const present = new Set(columns);
    return titles.flatMap((title, index) =>
      this.titles.named(title).every((column) => present.has(column)) ? [] : index,
    );
  }
}
