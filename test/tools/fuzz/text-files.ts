import fc from 'fast-check';
import { byteEdits, mutated, withByteEdits } from './mutated';

export const TITLES = 'id email note qty price day at time paid country sizes extra any ignored'.split(' ');

/** The second row is not valid, and the handler rejects the third. */
export const TEXT_ROWS = [
  '1|a@example.com|Desk|2|12.50|2024-03-25|2024-03-25 10:00|10:30|true|Germany|1, 2|{"a":1}|x|y',
  '2|nobody|=1+1|3|(4.25)|25.03.2024|3/25/2024 10:00|08:00|Y|DE|3|[1]|-5|@x',
  '3|c@example.com|Größe; "L"|1.000|1.250,50|03.04.2024|||no||||01067|',
  '4|d@example.com||||||||||||',
].map((line) => line.split('|'));

/** Only a file with no bad row shows whether `[Row]` and `importOf` read the same values. */
export const mended = (text) => text.replaceAll('nobody', 'b@example.com');

/** Cells that a reader could misread, or a spreadsheet could run. */
export const ODD_TEXTS = [
  ...['', ' ', '\t=1', '\r=1', '\n', "'", "'=1", '=A1', '+1', '-', '-1+1', '@SUM(1)', '＝1', ' =1', 'a,=1', 'a;=1'],
  ...[
    '="01067"',
    '="=1"',
    '=""',
    '=" "',
    '"',
    '1,250',
    '1.250',
    '-1,250',
    '$4',
    '4 €',
    '1E+21',
    '1e999',
    '9'.repeat(400),
  ],
  ...['03/04/2024', '31/12/45', '30.02.2024', '0000-00-00', '25-Mar-24', '24:00', '[', '[[1]]', '{"__proto__":1}'],
  ...['null', '_x0000_', '_xD800_', '\0', '\ufeff', '\uffff', '😀', 'id', 'email', 'sep=;', 'Why the row was rejected'],
];

const SYNTAX = ['"', '""', ',', ';', '\t', '\r', '\n', '\r\n', ' ', '=', "'", '\0', '\ufeff', ',,,,', 'é', '\\'];

const tables = fc
  .tuple(
    fc.array(fc.tuple(fc.nat(TEXT_ROWS.length), fc.nat(TITLES.length), fc.constantFrom(...ODD_TEXTS)), {
      maxLength: 4,
    }),
    fc.constantFrom(TITLES.length + 1, 5, 3, 2),
    fc.boolean(),
  )
  .map(([edits, width, isValid]) => {
    const table = [TITLES, ...TEXT_ROWS].map((row) => row.map((cell) => (isValid ? mended(cell) : cell)));
    for (const [row, column, text] of edits) table[row][column] = text;
    return table.map((row) => Array.from(row.slice(0, width), (cell) => cell ?? ''));
  });

const csvTexts = fc
  .tuple(tables, fc.constantFrom(',', ';', '\t'), fc.constantFrom('\r\n', '\n', '\r'), fc.nat(4))
  .map(([table, delimiter, end, start]) => {
    const quoted = (cell) =>
      /["\r\n]/.test(cell) || cell.includes(delimiter) ? `"${cell.replaceAll('"', '""')}"` : cell;
    const before = ['', '', '\ufeff', `sep=${delimiter}${end}`, `Orders${end}${end}`][start];
    return before + table.map((row) => row.map(quoted).join(delimiter) + end).join('');
  });

const members = fc.tuple(fc.constantFrom(...TITLES, '$rejected', '__proto__'), fc.json({ maxDepth: 2 }));
const ndjsonLines = fc.oneof(
  { weight: 1, arbitrary: fc.json({ maxDepth: 2 }) },
  { weight: 1, arbitrary: fc.constantFrom('', '{}', '1e999', `{"any":${'['.repeat(70)}${']'.repeat(70)}}`) },
  {
    weight: 6,
    arbitrary: fc
      .tuple(fc.constantFrom(1, 3, '9007199254740993'), fc.array(members, { maxLength: 2 }))
      .map(
        ([id, more]) =>
          `{"id":${id},"email":"a@example.com"${more.map(([key, json]) => `,"${key}":${json}`).join('')}}`,
      ),
  },
);

function encoded(texts) {
  const files = fc
    .tuple(texts, fc.constantFrom('utf8', 'utf8', 'utf8', 'latin1', 'utf16le'))
    .map(([text, charset]) => Buffer.from(charset === 'utf16le' ? `\ufeff${text}` : text, charset));
  return fc.oneof(
    files,
    fc.tuple(files, byteEdits).map(([file, edits]) => withByteEdits(file, edits)),
  );
}

export const csvFiles = encoded(mutated(csvTexts, SYNTAX));

export const ndjsonFiles = encoded(
  mutated(
    fc.array(ndjsonLines, { minLength: 1, maxLength: 5 }).map((lines) => lines.join('\n')),
    [...SYNTAX, ...'{}[]:0-e.', '\u2028', '\u00a0'],
  ),
);
