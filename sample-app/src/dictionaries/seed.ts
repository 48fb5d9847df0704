import type { Queries } from '../database/connect';
import { LOCALES } from '../messages';

/** By code, a label for each of LOCALES. */
type Labels = [code: string, labels: (string | undefined)[]][];

const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
const PAIRS = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));

/** Intl also names groups, private-use codes and reserved codes, which ISO 3166-1 does not assign. */
const NOT_COUNTRIES = /^(?:AC|CP|CQ|DG|EA|EU|EZ|IC|TA|UN|ZZ|Q[M-Z]|X.)$/;

function named(type: 'region' | 'currency', codes: readonly string[]): Labels {
  const names = LOCALES.map((locale) => new Intl.DisplayNames(locale, { type, fallback: 'none' }));
  return codes.filter((code) => names[0]?.of(code)).map((code) => [code, names.map((each) => each.of(code))]);
}

function allEntries(): Record<string, Labels> {
  // A withdrawn code, such as DD, is replaced when it is made canonical.
  const countries = PAIRS.filter((code) => !NOT_COUNTRIES.test(code) && new Intl.Locale(`und-${code}`).region === code);
  return {
    country: named('region', countries),
    currency: named(
      'currency',
      PAIRS.flatMap((pair) => LETTERS.map((third) => pair + third)),
    ),
    orderStatus: [
      ['new', ['New', '新建']],
      ['paid', ['Paid', '已付款']],
      ['shipped', ['Shipped', '已发货']],
      ['cancelled', ['Cancelled', '已取消']],
    ],
    priority: [
      ['1', ['Low', '低']],
      ['2', ['Normal', '普通']],
      ['3', ['High', '高']],
    ],
  };
}

export async function seedDictionaries(db: Queries): Promise<void> {
  for (const [type, entries] of Object.entries(allEntries())) {
    const codes = entries.map(([code]) => code);
    await db.query(
      'INSERT INTO dictionary_entries (type, code, position) SELECT $1, * FROM unnest($2::text[]) WITH ORDINALITY',
      [type, codes],
    );
    for (const [index, locale] of LOCALES.entries()) {
      await db.query(
        'INSERT INTO dictionary_labels (type, locale, code, label) SELECT $1, $2, * FROM unnest($3::text[], $4::text[])',
        [type, locale, codes, entries.map(([, labels]) => labels[index] ?? labels[0])],
      );
    }
  }
}

const STATUS_COLORS = { new: '#1d44b0', paid: '#835400', shipped: '#16633a', cancelled: '#5d6877' };

export async function seedColors(db: Queries): Promise<void> {
  await db.query(
    `UPDATE dictionary_entries SET extra = jsonb_build_object('color', color)
     FROM unnest($1::text[], $2::text[]) AS colors (status, color) WHERE type = 'orderStatus' AND code = status`,
    [Object.keys(STATUS_COLORS), Object.values(STATUS_COLORS)],
  );
}
