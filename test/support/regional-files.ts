import { stringify } from 'csv-stringify/sync';
import iconv from 'iconv-lite';
import { CSV_TYPE, workbookOf, XLSX_TYPE } from './sheets';

// Files as people of many regions write them. The spellings come from Intl, and nothing from the library.

/** Each region's currency, the code page of its Windows, and a name in its script. */
export const REGIONS = {
  'en-US': ['USD', 'windows-1252', 'Zoë'],
  'en-GB': ['GBP', 'windows-1252', 'Siân'],
  'en-IN': ['INR', 'windows-1252', 'Asha'],
  'en-ZA': ['ZAR', 'windows-1252', 'André'],
  'de-DE': ['EUR', 'windows-1252', 'Jörg Weiß'],
  'de-AT': ['EUR', 'windows-1252', 'Jürgen'],
  'de-CH': ['CHF', 'windows-1252', 'Rüegg'],
  'fr-FR': ['EUR', 'windows-1252', 'Chloé Lebœuf'],
  'fr-CA': ['CAD', 'windows-1252', 'Hélène'],
  'es-ES': ['EUR', 'windows-1252', 'Muñoz'],
  'es-MX': ['MXN', 'windows-1252', 'Peña'],
  'it-IT': ['EUR', 'windows-1252', 'Niccolò'],
  'pt-BR': ['BRL', 'windows-1252', 'João'],
  'nl-NL': ['EUR', 'windows-1252', 'Daniël'],
  'sv-SE': ['SEK', 'windows-1252', 'Åsa'],
  'fi-FI': ['EUR', 'windows-1252', 'Väinö'],
  'pl-PL': ['PLN', 'windows-1250', 'Łukasz'],
  'cs-CZ': ['CZK', 'windows-1250', 'Jiří'],
  'hu-HU': ['HUF', 'windows-1250', 'Győző'],
  'tr-TR': ['TRY', 'windows-1254', 'Çağrı'],
  'ru-RU': ['RUB', 'windows-1251', 'Пётр'],
  'el-GR': ['EUR', 'windows-1253', 'Νίκος'],
  'th-TH': ['THB', 'windows-874', 'สมชาย'],
  'ja-JP': ['JPY', 'Shift_JIS', '山田太郎'],
  'ko-KR': ['KRW', 'cp949', '김민준'],
  'zh-CN': ['CNY', 'GBK', '王小明'],
  'zh-TW': ['TWD', 'Big5', '陳怡君'],
};

/** The most places of each column of numbers. Three are what makes `1,250` doubtful. */
const PLACES = { qty: 0, price: 2, weight: 3, amount: 3 };

/** Few rows, so that a column often has no cell that gives its spelling away. */
export function rowsOf({ int, pick, chance, times }, name) {
  // In some files no number at all does.
  const isDoubtful = chance(0.3);
  function numberOf(most) {
    if (isDoubtful) return int(1000, 999_999) / (most === 3 && chance(0.2) ? 1000 : 1);
    const places = pick([0, most, most, int(0, most)]);
    const whole = pick([int(0, 9), int(1, 999), int(1000, 999_999), int(1, 99) * 1000, int(1e6, 1e8)]);
    const size = (whole * 10 ** places + int(0, 10 ** places - 1)) / 10 ** places;
    return size > 0 && chance(0.25) ? -size : size;
  }
  // Two digits can stand for only a hundred years.
  const yearOf = () => pick([int(2001, 2012), int(2013, 2029), int(1950, 2049)]);
  return times(1, 5, (index) => ({
    id: index + 1,
    email: `user${index}@${chance(0.4) ? 'bad_host' : 'example.com'}`,
    name,
    ...Object.fromEntries(Object.entries(PLACES).map(([column, most]) => [column, numberOf(most)])),
    day: new Date(Date.UTC(yearOf(), int(0, 11), int(1, pick([12, 31])))).toISOString().slice(0, 10),
  }));
}

function numberWriter({ pick, chance }, tag, places) {
  const format = new Intl.NumberFormat(tag, {
    useGrouping: chance(0.6),
    minimumFractionDigits: pick([0, 0, places]),
    maximumFractionDigits: places,
    ...(places > 0 &&
      chance(0.3) && {
        style: 'currency',
        currency: REGIONS[tag][0],
        currencyDisplay: pick(['symbol', 'code']),
        currencySign: pick(['standard', 'accounting']),
      }),
  });
  const negative = pick([
    (size) => format.format(-size),
    (size) => format.format(-size),
    (size) => `(${format.format(size)})`,
    (size) => `${format.format(size)}-`,
  ]);
  return (value) => (value < 0 ? negative(-value) : format.format(value));
}

function dayWriter({ pick }, tag, isRegionKnown) {
  // The Buddhist 23/8/62 is, sign for sign, a British day of 1962. Only the region can tell them apart.
  const mayBeShort = isRegionKnown || tag !== 'th-TH';
  const digits = pick(['numeric', '2-digit']);
  const format = new Intl.DateTimeFormat(tag, {
    timeZone: 'UTC',
    year: pick(['numeric', 'numeric', mayBeShort ? '2-digit' : 'numeric']),
    // Names of months where the year comes first are a format of their own, which a field would declare.
    month: /^(?:hu|ja|ko|zh)/.test(tag) ? digits : pick([digits, digits, digits, 'short']),
    day: digits,
  });
  return (day) => format.format(new Date(day));
}

/** In a code page if it has all the characters, since a program that lost some would have spoilt the file itself. */
function encoded(text, charset) {
  if (charset === 'marked') return Buffer.from(`\ufeff${text}`);
  // Windows has the wide no-break space where Intl has the narrow one.
  const plain = text.replaceAll('\u202f', '\u00a0');
  const bytes = iconv.encode(plain, charset);
  return iconv.decode(bytes, charset) === plain ? bytes : Buffer.from(text);
}

/** The rows in a region's spelling. As in a spreadsheet, each column has one format. */
export function fileOf(random, tag, rows, isRegionKnown) {
  const writers = {
    ...Object.fromEntries(Object.entries(PLACES).map(([column, most]) => [column, numberWriter(random, tag, most)])),
    day: dayWriter(random, tag, isRegionKnown),
  };
  const table = [
    Object.keys(rows[0]),
    ...rows.map((row) => Object.entries(row).map(([column, value]) => (writers[column] ?? String)(value))),
  ];
  if (random.chance(0.2)) return { table, form: 'xlsx', type: XLSX_TYPE, bytes: workbookOf({ Rows: table }) };
  const delimiter = random.pick([',', ';', '\t']);
  const charset = random.pick(['utf8', 'marked', REGIONS[tag][1]]);
  const bytes = encoded(stringify(table, { delimiter, record_delimiter: '\r\n' }), charset);
  return { table, delimiter, form: `CSV by ${JSON.stringify(delimiter)}, ${charset}`, type: CSV_TYPE, bytes };
}
