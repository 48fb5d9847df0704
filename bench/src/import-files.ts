import { stringify } from 'csv-stringify/sync';
import { ZipFile } from 'yazl';
import { COUNTRIES, type Line, lineAt } from './import-workload';

// The files are not written by the library, whose workbooks have no shared strings.

export interface Upload {
  readonly type: string;
  readonly bytes: Buffer;
}

type Value = Line[keyof Line];

const TITLES = Object.keys(lineAt(0));
const isoDay = (date: Date) => date.toISOString().slice(0, 10);

/** A sheet shows a dictionary's labels. */
const valuesOf = (line: Line): Value[] => Object.values({ ...line, country: COUNTRIES.get(line.country) as string });

export function csvOf(lines: readonly Line[]): Upload {
  const cast = { date: isoDay, boolean: (value: boolean) => (value ? 'TRUE' : 'FALSE') };
  const text = stringify([TITLES, ...lines.map(valuesOf)], { cast, record_delimiter: '\r\n' });
  return { type: 'text/csv', bytes: Buffer.from(text) };
}

/** As a German Excel saves it. A weight such as `1,125` has two readings, so without `region` its column must be surveyed. */
export function germanCsvOf(lines: readonly Line[]): Upload {
  const cast = {
    date: (date: Date) => isoDay(date).split('-').reverse().join('.'),
    boolean: (value: boolean) => (value ? 'WAHR' : 'FALSCH'),
    number: (value: number) => String(value).replace('.', ','),
  };
  const text = stringify([TITLES, ...lines.map(valuesOf)], {
    cast,
    bom: true,
    delimiter: ';',
    record_delimiter: '\r\n',
  });
  return { type: 'text/csv', bytes: Buffer.from(text) };
}

export function ndjsonOf(lines: readonly Line[]): Upload {
  const textOf = (line: Line) =>
    `${JSON.stringify({ ...line, orderedOn: isoDay(line.orderedOn), dueOn: isoDay(line.dueOn) })}\n`;
  return { type: 'application/x-ndjson', bytes: Buffer.from(lines.map(textOf).join('')) };
}

const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;
const MEDIA = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

function relationsOf(targets: Record<string, string>): string {
  const relations = Object.entries(targets).map(
    ([type, target], index) => `<Relationship Id="rId${index + 1}" Type="${RELATION}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${relations.join('')}</Relationships>`;
}

/** Excel stores 17 digits where the 16th and 17th are not zeros, so 19.99 is 19.989999999999998. */
function storedOf(value: number): string {
  return Number.isInteger(value) ? String(value) : value.toPrecision(17).replace(/0+$/, '');
}

/** With Excel's parts in Excel's order: all text in shared strings, which come after the sheet, and dates as styled numbers. */
export async function workbookOf(lines: readonly Line[]): Promise<Upload> {
  const strings = new Map<string, number>();
  function cellOf(value: Value, column: number, row: number): string {
    const start = `<c r="${String.fromCharCode(65 + column)}${row}"`;
    if (value instanceof Date) return `${start} s="1"><v>${value.getTime() / 86_400_000 + 25_569}</v></c>`;
    if (typeof value === 'boolean') return `${start} t="b"><v>${Number(value)}</v></c>`;
    if (typeof value === 'number') {
      const isMoney = TITLES[column] === 'price' || TITLES[column] === 'total';
      return `${start}${isMoney ? ' s="2"' : ''}><v>${storedOf(value)}</v></c>`;
    }
    if (!strings.has(value)) strings.set(value, strings.size);
    return `${start} t="s"><v>${strings.get(value)}</v></c>`;
  }
  const rows = [TITLES, ...lines.map(valuesOf)].map((values, index) => {
    const cells = values.map((value, column) => cellOf(value, column, index + 1));
    return `<row r="${index + 1}" spans="1:20" x14ac:dyDescent="0.25">${cells.join('')}</row>`;
  });
  const overrides = Object.entries({
    workbook: 'sheet.main',
    'worksheets/sheet1': 'worksheet',
    styles: 'styles',
    sharedStrings: 'sharedStrings',
  }).map(([part, type]) => `<Override PartName="/xl/${part}.xml" ContentType="${MEDIA}.${type}+xml"/>`);
  const styles = [0, 14, 4].map((id) => `<xf numFmtId="${id}" fontId="0" fillId="0" borderId="0"/>`);
  const items = Array.from(strings.keys(), (text) => `<si><t>${text}</t></si>`);
  const parts = {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>${overrides.join('')}</Types>`,
    '_rels/.rels': relationsOf({ officeDocument: 'xl/workbook.xml' }),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATION}"><workbookPr/><sheets><sheet name="Lines" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationsOf({
      worksheet: 'worksheets/sheet1.xml',
      styles: 'styles.xml',
      sharedStrings: 'sharedStrings.xml',
    }),
    'xl/worksheets/sheet1.xml': `<worksheet ${MAIN} xmlns:x14ac="http://schemas.microsoft.com/office/spreadsheetml/2009/9/ac"><dimension ref="A1:T${rows.length}"/><sheetData>${rows.join('')}</sheetData></worksheet>`,
    'xl/styles.xml': `<styleSheet ${MAIN}><fonts count="1"><font/></fonts><fills count="1"><fill><patternFill patternType="none"/></fill></fills><borders count="1"><border/></borders><cellXfs count="3">${styles.join('')}</cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': `<sst ${MAIN} uniqueCount="${items.length}">${items.join('')}</sst>`,
  };
  const zip = new ZipFile();
  for (const [path, xml] of Object.entries(parts))
    zip.addBuffer(Buffer.from(`<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n${xml}`), path);
  zip.end();
  const chunks: Buffer[] = [];
  for await (const chunk of zip.outputStream) chunks.push(chunk as Buffer);
  return { type: `${MEDIA}.sheet`, bytes: Buffer.concat(chunks) };
}
