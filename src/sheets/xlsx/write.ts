import { Readable } from 'node:stream';
import type { ZipFile } from 'yazl';
import type { Fields } from '../../base/values';
import { isoText } from '../../time/formats';
import { DAY } from '../../time/wall';
import { type Cell, DateCell, lettersOf, NumberCell } from '../cells';
import type { ExportColumn } from '../export';
import { CHOICES_SHEET, framingParts, MOST_PLACES, open, STYLE, sheetPath } from './parts';

const LAST_ROW = 1_048_576;
const LONGEST_TEXT = 32_767;
/** The number of 1970-01-01. */
const EPOCH_SERIAL = 25_569;
/** Higher levels take several times as long, for a file that is a fifth smaller. */
const ZIP_OPTIONS = { compressionLevel: 2 };

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
/** What XML cannot hold or would change, and text that looks like the escape for that. */
const UNSAFE = /[&<>\ufffe\uffff\p{Cs}]|[^\P{Cc}\t\n]|_(?=x[\da-fA-F]{4}_)/gu;
const MAY_BE_UNSAFE = /[^ !-%'-;=?-^`-~\u00a0-\ud7ff]|^ | $/;

function textCell(place: string, text: string, style: number): string {
  if (text.length > LONGEST_TEXT)
    throw new RangeError(`Cannot write the cell ${place}: a cell holds at most ${LONGEST_TEXT} characters`);
  const escaped = (sign: string) =>
    ENTITIES[sign] ?? `_x${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`;
  const content = MAY_BE_UNSAFE.test(text) ? ` xml:space="preserve">${text.replace(UNSAFE, escaped)}` : `>${text}`;
  return `<c r="${place}" s="${style}" t="inlineStr"><is><t${content}</t></is></c>`;
}

function styleOf(cell: Cell, { kind }: ExportColumn): number {
  if (cell instanceof DateCell) return STYLE[cell.parts];
  if (!(cell instanceof NumberCell)) return typeof cell === 'string' ? STYLE.text : STYLE.general;
  const point = cell.digits.indexOf('.');
  // The general style would show a long whole number as 1.2E+11.
  if (point === -1) return STYLE.decimal;
  return kind?.holds === 'decimal'
    ? STYLE.decimal + Math.min(MOST_PLACES, cell.digits.length - point - 1)
    : STYLE.general;
}

function cellXml(place: string, cell: Cell, column: ExportColumn): string {
  if (cell === null) return '';
  if (typeof cell === 'string') return textCell(place, cell, STYLE.text);
  if (typeof cell === 'boolean') return `<c r="${place}" t="b"><v>${Number(cell)}</v></c>`;
  const value =
    cell instanceof NumberCell ? cell.digits : cell.local / DAY + (cell.parts === 'time' ? 0 : EPOCH_SERIAL);
  return `<c r="${place}" s="${styleOf(cell, column)}"><v>${value}</v></c>`;
}

/** East Asian characters are twice as wide. */
function widthOf(cell: Cell): number {
  const text =
    cell instanceof NumberCell
      ? cell.digits
      : cell instanceof DateCell
        ? isoText(cell.local, cell.parts).slice(0, 19)
        : String(cell ?? '');
  return Math.min(text.length + (text.slice(0, 60).match(/[\u1100-\uffef]/g)?.length ?? 0), 58) + 2;
}

/** A column's own style is for what is typed into it, which keeps an id from being rounded. */
function columnsXml(columns: readonly ExportColumn[], sample: readonly unknown[]): string {
  const items = columns.map((column, index) => {
    const { title, sort, kind, member } = column;
    const widths = sample.slice(0, 100).map((row) => widthOf(column.cellOf((row ?? {}) as Fields)));
    const least =
      sort === 'date' || (kind?.holds === 'long' && !column.label)
        ? kind?.holds === 'day'
          ? 12
          : 21
        : sample.length > 0
          ? 10
          : 16;
    const width = member.field.column?.width ?? Math.max(least, widthOf(title), ...widths);
    const ofDate = kind?.calendar?.isTime ? STYLE.time : kind?.holds === 'day' ? STYLE.date : STYLE['date-time'];
    const style = sort === 'text' ? STYLE.text : sort === 'date' ? ofDate : STYLE.general;
    return `<col min="${index + 1}" max="${index + 1}" width="${width}" style="${style}" customWidth="1"/>`;
  });
  return `<cols>${items.join('')}</cols>`;
}

function choicesOf({ labels, kind, holds, member }: ExportColumn): string[] {
  if (holds !== 'one' || member.field.mask) return [];
  if (labels)
    return [...labels.table.values()]
      .filter(({ disabled }) => !disabled)
      .map(({ label, code }) => labels.textOf(label, code));
  return (kind?.choices ?? []).map(String);
}

/** The choices are on a sheet of their own, since a list that is given in place holds only 255 characters. */
function dropDownsXml(lists: readonly string[][]): string {
  const items = lists.flatMap(({ length }, index) => {
    const letters = lettersOf(index);
    const range = `${CHOICES_SHEET}!$${letters}$1:$${letters}$${length}`;
    return length === 0
      ? []
      : `<dataValidation type="list" allowBlank="1" showErrorMessage="1" errorStyle="warning" sqref="${letters}2:${letters}${LAST_ROW}"><formula1>${range}</formula1></dataValidation>`;
  });
  return items.length > 0 ? `<dataValidations count="${items.length}">${items.join('')}</dataValidations>` : '';
}

function choicesXml(lists: readonly string[][]): string {
  const rows = Array.from({ length: Math.max(...lists.map(({ length }) => length)) }, (_, index) => {
    const cells = lists.map((list, column) =>
      index in list ? textCell(lettersOf(column) + (index + 1), list[index] as string, STYLE.text) : '',
    );
    return `<row r="${index + 1}">${cells.join('')}</row>`;
  });
  return `${open('worksheet')}<sheetData>${rows.join('')}</sheetData></worksheet>`;
}

/** Streams a workbook. Its sheets come first, since how many there are is known only at the end. */
export async function* writeWorkbook(
  zip: ZipFile,
  columns: readonly ExportColumn[],
  batches: AsyncIterable<readonly unknown[]>,
  hasDropDowns: boolean,
): AsyncGenerator<Uint8Array> {
  const output = zip.outputStream as Readable;
  const source = batches[Symbol.asyncIterator]();
  const nextRows = async () => (await source.next()).value as readonly unknown[] | undefined;
  let rows = await nextRows();
  const letters = columns.map((_, index) => lettersOf(index));
  const lists = hasDropDowns ? columns.map(choicesOf) : [];
  const names: string[] = [];
  const head = [
    open('worksheet'),
    '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>',
    columnsXml(columns, rows ?? []),
    `<sheetData><row r="1">${columns.map(({ title }, index) => textCell(`${letters[index]}1`, title, STYLE.title)).join('')}</row>`,
  ].join('');

  async function* sheetXml(): AsyncGenerator<Buffer> {
    yield Buffer.from(head);
    let number = 1;
    while (rows && number < LAST_ROW) {
      const fitting = rows.slice(0, LAST_ROW - number);
      let xml = '';
      for (const row of fitting) {
        const digits = String(++number);
        xml += `<row r="${digits}">`;
        for (const [index, column] of columns.entries())
          xml += cellXml(letters[index] + digits, column.cellOf((row ?? {}) as Fields), column);
        xml += '</row>';
      }
      yield Buffer.from(xml);
      rows = fitting.length < rows.length ? rows.slice(fitting.length) : await nextRows();
    }
    yield Buffer.from(`</sheetData>${dropDownsXml(lists)}</worksheet>`);
    if (rows) addSheet();
    else finish();
  }

  function addSheet(): void {
    const stream = Readable.from(sheetXml(), { objectMode: false }).on('error', (error) => output.destroy(error));
    zip.addReadStream(stream, `xl/${sheetPath(names.length)}`, ZIP_OPTIONS);
    names.push(`Sheet${names.length + 1}`);
  }

  function finish(): void {
    if (lists.some(({ length }) => length > 0)) {
      zip.addBuffer(Buffer.from(choicesXml(lists)), `xl/${sheetPath(names.length)}`);
      names.push(CHOICES_SHEET);
    }
    for (const [path, xml] of Object.entries(framingParts(names))) zip.addBuffer(Buffer.from(xml), path);
    zip.end();
  }

  zip.on('error', (error) => output.destroy(error));
  addSheet();
  yield* output;
}
