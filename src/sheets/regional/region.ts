import { LRUCache } from 'lru-cache';
import { memo } from '../../base/values';
import { DMY, MDY, YMD } from './readings';

/** How a region writes, as `Intl` knows it. */
export interface Region {
  readonly decimalSign: string;
  /** What it puts between thousands, in numbers and in amounts. */
  readonly groupSigns: readonly string[];
  readonly dateOrder: number;
  /** What it puts between the parts of a date. */
  readonly dateSign: string;
  /** Its months' numbers, by their names as `foldMonth` gives them. */
  readonly months: ReadonlyMap<string, number>;
  readonly calendar: string;
  /** The charset in which Windows saves a CSV file there. */
  readonly codePage: string | undefined;
}

const PAGES_BY_LANGUAGE = {
  'windows-1250': ['bs', 'cs', 'hr', 'hu', 'pl', 'ro', 'sk', 'sl', 'sq', 'sr'],
  'windows-1254': ['az', 'tr'],
  'windows-1257': ['et', 'lt', 'lv'],
  'windows-1258': ['vi'],
};

const PAGES_BY_SCRIPT: Record<string, string> = {
  Latn: 'windows-1252',
  Cyrl: 'windows-1251',
  Grek: 'windows-1253',
  Hebr: 'windows-1255',
  Arab: 'windows-1256',
  Thai: 'windows-874',
  Jpan: 'Shift_JIS',
  Kore: 'cp949',
  Hans: 'GB18030',
  Hant: 'Big5',
};

const regions = new LRUCache<string, { region: Region | undefined }>({ max: 100 });

/** Gives nothing for a tag that `Intl` does not know, since it would then answer for the host's own region. */
export function findRegion(tag: string): Region | undefined {
  return memo(regions, tag, () => {
    try {
      const [known] = Intl.DateTimeFormat.supportedLocalesOf(tag.replaceAll('_', '-'));
      return { region: known === undefined ? undefined : regionOf(known) };
    } catch (error) {
      if (error instanceof RangeError) return { region: undefined };
      throw error;
    }
  }).region;
}

export function foldMonth(name: string): string {
  return name.normalize().toLowerCase().replace(/\.$/, '');
}

function regionOf(tag: string): Region {
  const signOf = (type: string, options: Intl.NumberFormatOptions = {}) =>
    new Intl.NumberFormat(tag, { ...options, numberingSystem: 'latn' })
      .formatToParts(1234567.5)
      .find((part) => part.type === type)?.value ?? '';
  const dates = new Intl.DateTimeFormat(tag);
  const first = dates.formatToParts(0).find(({ type }) => /^(?:day|month|year)$/.test(type))?.type;
  const { language, script = '' } = new Intl.Locale(tag).maximize();
  const latinPage = Object.entries(PAGES_BY_LANGUAGE).find(([, languages]) => languages.includes(language))?.[0];
  return {
    decimalSign: signOf('decimal'),
    groupSigns: [signOf('group'), signOf('group', { style: 'currency', currency: 'EUR' })],
    dateOrder: first === 'day' ? DMY : first === 'month' ? MDY : YMD,
    dateSign: /[-/.]/.exec(dates.format(0))?.[0] ?? '',
    months: monthsOf(tag),
    calendar: dates.resolvedOptions().calendar,
    codePage: (script === 'Latn' && latinPage) || PAGES_BY_SCRIPT[script],
  };
}

/** Many languages have one form of a month's name for when it stands alone, and another after a day. */
function monthsOf(tag: string): Map<string, number> {
  // Excel's German abbreviation is not Intl's.
  const months = new Map<string, number>(/^de\b/.test(tag) ? [['mrz', 3]] : []);
  for (const month of ['long', 'short'] as const)
    for (const day of [undefined, 'numeric'] as const) {
      const format = new Intl.DateTimeFormat(tag, { month, day, calendar: 'gregory', timeZone: 'UTC' });
      for (let index = 0; index < 12; index++) {
        const name = format.formatToParts(Date.UTC(2024, index, 15)).find(({ type }) => type === 'month')?.value;
        months.set(foldMonth(name ?? ''), index + 1);
      }
    }
  return months;
}
