import fc from 'fast-check';
import { ZipFile } from 'yazl';
import { mended, ODD_TEXTS, TEXT_ROWS, TITLES } from './text-files';

const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;

const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const strings = [...new Set([...TITLES, ...TEXT_ROWS.flat()])];
const shared = (text) => ['s', 0, `<v>${strings.indexOf(text)}</v>`];
const number = (value, style = 0) => ['n', style, `<v>${value}</v>`];

/** A cell of each type that a workbook has. */
const typedRow = (id, email) => [
  number(id),
  ['inlineStr', 0, `<is><r><t>${email}</t></r><rPh><t>x</t></rPh></is>`],
  number(1067, 3),
  ['n', 0, '<f>1+1</f><v>2</v>'],
  ['n', 4, '<f>1234.56-1200</f><v>34.559999999999945</v>'],
  number(45376, 1),
  number(45376.5, 2),
  number(0.4375, 5),
  ['b', 0, '<v>1</v>'],
  ['str', 0, '<f>J2</f><v>Germany</v>'],
  number(7),
  number(1),
  ['d', 1, '<v>2024-03-25T00:00:00</v>'],
  ['e', 0, '<v>#REF!</v>'],
];

const rows = [
  ...[TITLES, ...TEXT_ROWS].map((row) => row.map(shared)),
  typedRow(5, 'e@example.com'),
  typedRow(3, 'f@example.com'),
  typedRow(7, 'nobody'),
  [['n', 0, '<f>SUM(A2:A8)</f><v>25</v>']],
].map((cells, index) => {
  const cellOf = ([type, style, inner], column) =>
    `<c r="${String.fromCharCode(65 + column)}${index + 1}" s="${style}" t="${type}">${inner}</c>`;
  return `<row r="${index + 1}">${cells.map(cellOf).join('')}</row>`;
});

const relations = (...targets) =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${targets
    .map(
      ([type, target], index) => `<Relationship Id="rId${index + 1}" Type="${RELATION}/${type}" Target="${target}"/>`,
    )
    .join('')}</Relationships>`;

const SHEET = 'xl/worksheets/sheet1.xml';
const PARTS = {
  '_rels/.rels': relations(['officeDocument', 'xl/workbook.xml']),
  'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATION}"><workbookPr date1904="0"/><sheets><sheet name="Orders" state="visible" r:id="rId1"/><sheet name="Lists" state="hidden" r:id="rId2"/></sheets></workbook>`,
  'xl/_rels/workbook.xml.rels': relations(
    ['worksheet', 'worksheets/sheet1.xml'],
    ['worksheet', 'worksheets/sheet2.xml'],
    ['styles', 'styles.xml'],
    ['sharedStrings', 'sharedStrings.xml'],
  ),
  [SHEET]: `<worksheet ${MAIN}><dimension ref="A1:N9"/><sheetData>${rows.join('')}</sheetData><mergeCells><mergeCell ref="C4:C5"/><mergeCell ref="M2:N2"/></mergeCells></worksheet>`,
  'xl/worksheets/sheet2.xml': `<worksheet ${MAIN}><sheetData>${rows[0]}</sheetData></worksheet>`,
  'xl/styles.xml': `<styleSheet ${MAIN}><numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm"/><numFmt numFmtId="165" formatCode="00000"/><numFmt numFmtId="166" formatCode="#,##0.00"/></numFmts><cellXfs>${[0, 14, 164, 165, 166, 21].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
  'xl/sharedStrings.xml': `<sst ${MAIN} uniqueCount="${strings.length}">${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`,
};

const NUMBERS = '|-1|0|1|2|3|14|60|0.5|-0|1.5|1e21|1e308|1e999|1e-320|NaN|Infinity|0x10| 1 |2958466|4294967296'.split(
  '|',
);
const ADDRESSES = [
  '',
  'A0',
  'A1',
  'B2',
  'a3',
  'N5',
  'O3',
  'Z9',
  '$A$1',
  'XFD3',
  'XFE1',
  'A1048576',
  'A99999999999',
  '7',
];
const FORMATS = [
  ...[
    '',
    'General',
    '@',
    '0%',
    '0.00E+00',
    '# ?/?',
    '[h]:mm',
    'yyyymmdd',
    '[$-411]ge.m.d',
    'B2d/m/y',
    ';;;',
    '0;0;0;0;0',
  ],
  ...[
    '[',
    '"',
    '\\',
    '*',
    '_',
    '[>1e999]0',
    '"=1+"0',
    '0,,',
    '0'.repeat(300),
    `0.${'0'.repeat(200)}`,
    'ss.0000',
    '_x0000_0',
  ],
];
const TARGETS = [
  '',
  '.',
  '..',
  '../..',
  '/',
  '%',
  'styles.xml',
  'workbook.xml',
  '/xl/worksheets/sheet1.xml',
  'none.xml',
];
const NAMES = ['', ' ', "'", 'a/b[c]', 'x'.repeat(300), '_x0000_', '_xD800_', '<&>', '__proto__'];
const MARKUP = [
  ...[
    '<',
    '&',
    '&#0;',
    '&#xD800;',
    '&e;',
    '<!-- -->',
    '<![CDATA[=1]]>',
    '<!DOCTYPE a [<!ENTITY e "e">]>',
    '<row/>',
    '<c/>',
  ],
  ...[
    '<c><v>1</v></c>',
    '<row><c><v>1</v></c></row>',
    '<v>1</v>',
    '<f>SUM(D1:D2)</f>',
    '<f/>',
    '<is><t>=1</t></is>',
    '<si/>',
  ],
  ...['<sheetData/>', '<xf/>', '<numFmt/>', '<sheet/>', '<Relationship/>', '<mergeCell/>', '<a>'.repeat(120)],
];

const among = (texts) => fc.constantFrom(...texts.map(escaped));
const attribute = (name) => `(?<= ${name}=")[^"]*`;
const ranges = fc.tuple(among(ADDRESSES), among(ADDRESSES)).map((ends) => ends.join(':'));
const anyPart = fc.constantFrom(SHEET, SHEET, ...Object.keys(PARTS));

/** An edit is a part, a pattern, which of its matches to replace, and the replacement. */
const edit = (part, pattern, texts) =>
  fc.tuple(typeof part === 'string' ? fc.constant(part) : part, fc.constant(pattern), fc.noBias(fc.nat(999)), texts);

export const xmlEdits = fc.array(
  fc.oneof(
    edit(SHEET, '(?<=<c r=")[^"]*', among(ADDRESSES)),
    edit(SHEET, '(?<=<row r=")[^"]*', among([...NUMBERS, '1048576'])),
    edit(SHEET, attribute('ref'), fc.oneof(ranges, among(ADDRESSES))),
    edit(SHEET, attribute('s'), among([...NUMBERS, '4', '5'])),
    edit(SHEET, attribute('t'), among(['', 's', 'n', 'b', 'e', 'd', 'str', 'inlineStr'])),
    edit(SHEET, '(?<=t="s"><v>)[^<]*', among(NUMBERS)),
    edit(SHEET, '(?<=(?:t="[^s]"|</f)><v>)[^<]*', among([...NUMBERS, ...ODD_TEXTS])),
    edit('xl/sharedStrings.xml', '(?<=<t>)[^<]*', among(ODD_TEXTS)),
    edit('xl/styles.xml', attribute('formatCode'), among(FORMATS)),
    edit('xl/styles.xml', attribute('formatCode'), fc.stringMatching(/^[0#?.,%Ee+ymdhs:;/@*_\\[\]$ -]{1,9}$/)),
    edit('xl/styles.xml', attribute('numFmtId'), fc.oneof(among(NUMBERS), fc.nat(170).map(String))),
    edit('xl/_rels/workbook.xml.rels', attribute('Target'), among(TARGETS)),
    edit(
      'xl/workbook.xml',
      attribute('(?:name|state|r:id|date1904)'),
      among([...NAMES, '1', 'visible', 'rId1', 'rId3']),
    ),
    edit(anyPart, '(?<==")[^"]*(?=")', among([...NUMBERS, ...NAMES])),
    edit(anyPart, ' [\\w:]+="[^"]*"', fc.constant('')),
    edit(anyPart, '<(c|v|row|si|xf|numFmt|sheet|Relationship)\\b(?:[^>]*/>|.*?</\\1>)', fc.constantFrom('', '$&$&')),
    edit(anyPart, '(?<=>)', fc.constantFrom(...MARKUP)),
  ),
  { minLength: 1, maxLength: 4 },
);

/** The workbook with these edits, zipped anew so that its checksums hold and the reader gets as far as the XML. */
export async function workbookWith(edits, { isValid = false, compress = false }) {
  const parts = { ...PARTS };
  for (const [path, pattern, which, text] of edits) {
    const expression = new RegExp(pattern, 'g');
    const chosen = which % (parts[path].match(expression)?.length ?? 1);
    let count = 0;
    parts[path] = parts[path].replace(expression, (old) =>
      count++ === chosen ? text.replaceAll('$&', () => old) : old,
    );
  }
  const zip = new ZipFile();
  // With a fixed time, a seed gives the same bytes again.
  const options = { compress, mtime: new Date(2024, 0) };
  for (const [path, xml] of Object.entries(parts))
    zip.addBuffer(Buffer.from(isValid ? mended(xml) : xml), path, options);
  zip.end();
  return Buffer.concat(await zip.outputStream.toArray());
}
