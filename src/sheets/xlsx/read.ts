import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import type { Entry, Options, ZipFile } from 'yauzl';
import { Refusal } from '../../messages/refusal';
import { DAY } from '../../time/wall';
import { DateCell, type FoundCell, NumberCell } from '../cells';
import type { HeaderFinder } from '../header';
import { isBlankCell, type Sheet } from '../import';
import { isZip, refuseCompound, type SheetLimits } from '../options';
import { keyOf, SheetSurvey } from './survey';

export interface Libraries {
  readonly reader: { default(input: ArrayBuffer, options: object): Promise<{ sheet: string; data: unknown[][] }[]> };
  readonly yauzl: typeof import('yauzl');
  readonly yazl: typeof import('yazl');
}

type Limits = SheetLimits & { readonly maxUnpackedBytes: number };

const WORKBOOK = 'xl/workbook.xml';
const RELATIONS = 'xl/_rels/workbook.xml.rels';
const MOST_PARTS = 10_000;
/** For the parts that describe a workbook, which are searched as text. */
const SMALL_PART_BYTES = 16 * 1024 * 1024;

/** The one sheet of a workbook that has the columns. */
export async function sheetIn(
  bytes: Buffer,
  finder: HeaderFinder,
  limits: Limits,
  libraries: Libraries,
): Promise<Sheet> {
  refuseCompound(bytes);
  if (!isZip(bytes)) throw new Refusal('file.damaged');
  const sheets = await readSheets(bytes, limits, libraries).catch((error) => {
    throw error instanceof Refusal ? error : new Refusal('file.damaged');
  });
  const headed = sheets
    .flatMap(({ name, rows }) => {
      const header = finder.find(rows);
      return header ? { name, header, rows: rows.slice(header.index + 1) } : [];
    })
    .sort((left, right) => right.header.matches - left.header.matches);
  const whole = headed.filter(({ header }) => finder.missingFrom(header).length === 0);
  const filled = whole.filter(({ rows }) => rows.some((cells) => !cells.every(isBlankCell)));
  if (filled.length > 1) throw new Refusal('file.sheets', { choices: filled.map(({ name }) => name).join(', ') });
  const chosen = filled[0] ?? headed[0];
  return { header: finder.verify(chosen?.header), rows: chosen?.rows ?? [], dialect: {} };
}

/** Unpacks within the limits, and hands the reader an archive of only what was measured. */
async function readSheets(bytes: Buffer, limits: Limits, { reader, yauzl, yazl }: Libraries) {
  const zip = await promisify<Buffer, Options, ZipFile>(yauzl.fromBuffer)(bytes, { lazyEntries: true });
  const entries = await entriesOf(zip);
  const checked = new yazl.ZipFile();
  const add = (path: string, content: Buffer) => checked.addBuffer(content, path, { compress: false });
  let unpackedBytes = 0;
  /** yauzl fails a stream that gives more than its entry states. */
  function streamOf(path: string, most = limits.maxUnpackedBytes) {
    const entry = entries.get(path);
    if (!entry) throw new Refusal('file.damaged');
    unpackedBytes += entry.uncompressedSize;
    if (unpackedBytes > limits.maxUnpackedBytes || entry.uncompressedSize > most)
      throw new Refusal('limit.maxUnpackedBytes', { limit: limits.maxUnpackedBytes }, 413);
    return promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
  }
  const whole = async (path: string, most?: number) => Buffer.concat(await (await streamOf(path, most)).toArray());

  const [workbook, relations] = [
    String(await whole(WORKBOOK, SMALL_PART_BYTES)),
    String(await whole(RELATIONS, SMALL_PART_BYTES)),
  ];
  const targets = tagsIn(relations, 'Relationship').map((tag) => ({
    id: attributeOf(tag, 'Id'),
    type: attributeOf(tag, 'Type').replace(/.*\//s, ''),
    path: attributeOf(tag, 'Target').replace(/^(?:\/|(?=.))/, (slash) => (slash ? '' : 'xl/')),
  }));
  const visible = tagsIn(workbook, 'sheet').flatMap((tag, index) => {
    const target = targets.find(({ id, type }) => type === 'worksheet' && id === attributeOf(tag, 'id'));
    return target && !/hidden/i.test(attributeOf(tag, 'state')) ? { number: index + 1, path: target.path } : [];
  });

  const tally = { rows: 0, cells: 0 };
  const surveys: SheetSurvey[] = [];
  for (const { path } of visible) {
    const survey = new SheetSurvey(tally, limits);
    const chunks: Buffer[] = [];
    for await (const chunk of await streamOf(path)) chunks.push(survey.pass(chunk));
    add(path, Buffer.concat([...chunks, survey.pass(undefined)]));
    surveys.push(survey);
  }
  for (const part of ['sharedStrings', 'styles']) {
    const path = targets.find(({ type }) => type === part)?.path ?? `xl/${part}.xml`;
    if (entries.has(path)) add(path, await whole(path, part === 'styles' ? SMALL_PART_BYTES : undefined));
  }
  // The reader knows the 1904 date system only as "1", and LibreOffice says "true".
  add(WORKBOOK, Buffer.from(workbook.replace(/date1904\s*=\s*["']true["']/, 'date1904="1"')));
  add(RELATIONS, Buffer.from(relations));
  checked.end();

  const archive = await new Blob(await (checked.outputStream as Readable).toArray()).arrayBuffer();
  const options = {
    sheets: visible.map(({ number }) => number),
    trim: false,
    parseNumber: (digits: string) => new NumberCell(digits),
  };
  const sheets = await reader.default(archive, options);
  return sheets.map(({ sheet: name, data }, index) => ({ name, rows: mended(data, surveys[index] as SheetSurvey) }));
}

function entriesOf(zip: ZipFile): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  return new Promise((resolve, reject) => {
    if (zip.entryCount > MOST_PARTS) return reject(new Refusal('file.damaged'));
    zip.on('entry', (entry: Entry) => entries.set(entry.fileName, entry) && zip.readEntry());
    zip
      .on('end', () => resolve(entries))
      .on('error', reject)
      .readEntry();
  });
}

function tagsIn(xml: string, name: string): string[] {
  const tags = xml.match(new RegExp(`<(?:\\w+:)?${name}\\s(?:[^<>"]|"[^<"]*")*>`, 'g')) ?? [];
  if (tags.length > MOST_PARTS) throw new Refusal('file.damaged');
  return tags;
}

function attributeOf(tag: string, name: string): string {
  return new RegExp(`[\\s:]${name}\\s*=\\s*["']([^"']*)`).exec(tag)?.[1] ?? '';
}

/** The reader's rows, with what the survey has noted put back. */
function mended(rows: unknown[][], { faults, fractions }: SheetSurvey): FoundCell[][] {
  rows.forEach((cells, index) => {
    cells.forEach((cell, column) => {
      if (typeof cell !== 'object' || cell === null || cell instanceof NumberCell) return;
      const floored = (cell as Date).getTime();
      const millis = Math.round((fractions.get(keyOf(index + 1, column + 1)) ?? 0) * DAY);
      cells[column] = new DateCell(floored + ((millis - floored - 1) % DAY === 0 ? 1 : 0));
    });
  });
  for (const [key, refusal] of faults) {
    const [row, column] = [Math.floor(key / keyOf(1, 0)), key % keyOf(1, 0)];
    while (rows.length < row) rows.push([]);
    (rows[row - 1] as unknown[])[column - 1] = refusal;
  }
  return rows as FoundCell[][];
}
