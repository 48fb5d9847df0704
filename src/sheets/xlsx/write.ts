import { Readable } from 'node:stream';
import type { ZipFile } from 'yazl';
import type { Fields } from '../../base/values';
import { DAY } from '../../time/wall';
import { type Cell, DateCell, LAST_ROW, lettersOf, NumberCell, textOfCell } from '../cells';
import type { ExportColumn } from '../export';
import { serialOf, textCell, widthOfText } from './cell-xml';
import {
  CHOICES_SHEET,
  FROZEN_HEADER,
  framingParts,
  MOST_PLACES,
  open,
  type SheetName,
  STYLE,
  sheetPath,
  ZIP_OPTIONS,
} from './parts';

const LONGEST_TEXT = 32_767;

function styleOf(cell: Cell, { kind }: ExportColumn): number {
  if (cell instanceof DateCell) return STYLE[cell.parts];
  if (!(cell instanceof NumberCell)) return typeof cell === 'string' ? STYLE.text : STYLE.general;
  const point = cell.digits.indexOf('.');
  // The general style would show a long whole number as 1.2E+11.
  if (point === -1 && !cell.digits.includes('e')) return STYLE.decimal;
  return kind?.holds === 'decimal'
    ? STYLE.decimal + Math.min(MOST_PLACES, cell.digits.length - point - 1)
    : STYLE.general;
}

function cellXml(place: string, cell: Cell, column: ExportColumn): string {
  if (cell === null) return '';
  if (typeof cell === 'string') {
    if (cell.length <= LONGEST_TEXT) return textCell(place, cell, STYLE.text);
    throw new RangeError(
      `Cannot write ${column.member.name} in the cell ${place}: it has ${cell.length} characters, and a cell holds at most ${LONGEST_TEXT}`,
    );
  }
  if (typeof cell === 'boolean') return `<c r="${place}" t="b"><v>${Number(cell)}</v></c>`;
  const value =
    cell instanceof NumberCell ? cell.digits : cell.parts === 'time' ? cell.local / DAY : serialOf(cell.local);
  return `<c r="${place}" s="${styleOf(cell, column)}"><v>${value}</v></c>`;
}

function widthOf(cell: Cell): number {
  return widthOfText(textOfCell(cell).slice(0, cell instanceof DateCell ? 19 : undefined));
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
  const names: SheetName[] = [];
  const head = [
    open('worksheet'),
    FROZEN_HEADER,
    columnsXml(columns, rows ?? []),
    `<sheetData><row r="1">${columns.map(({ title }, index) => textCell(`${letters[index]}1`, title, STYLE.title)).join('')}</row>`,
  ].join('');

  let number = 1;

  /** The XML of as many of the waiting rows as the sheet has room for, and the rest of them. */
  function render(waiting: readonly unknown[]): [xml: Buffer, rest: readonly unknown[]] {
    const room = LAST_ROW - number;
    let xml = '';
    for (const row of waiting.slice(0, room)) {
      const digits = String(++number);
      xml += `<row r="${digits}">`;
      for (const [index, column] of columns.entries())
        xml += cellXml(letters[index] + digits, column.cellOf((row ?? {}) as Fields), column);
      xml += '</row>';
    }
    return [Buffer.from(xml), waiting.slice(room)];
  }

  // A fault in the first rows comes before the first byte, while it can still be answered as an error.
  let first = rows && render(rows);

  async function* sheetXml(): AsyncGenerator<Buffer> {
    yield Buffer.from(head);
    while (rows && (first || number < LAST_ROW)) {
      const [xml, rest] = first ?? render(rows);
      first = undefined;
      yield xml;
      rows = rest.length > 0 ? rest : await nextRows();
    }
    number = 1;
    yield Buffer.from(`</sheetData>${dropDownsXml(lists)}</worksheet>`);
    if (rows) addSheet();
    else finish();
  }

  function addSheet(): void {
    const stream = Readable.from(sheetXml(), { objectMode: false }).on('error', (error) => output.destroy(error));
    zip.addReadStream(stream, `xl/${sheetPath(names.length)}`, ZIP_OPTIONS);
    names.push({ name: `Sheet${names.length + 1}` });
  }

  function finish(): void {
    if (lists.some(({ length }) => length > 0)) {
      zip.addBuffer(Buffer.from(choicesXml(lists)), `xl/${sheetPath(names.length)}`);
      names.push({ name: CHOICES_SHEET, isHidden: true });
    }
    for (const [path, xml] of Object.entries(framingParts(names))) zip.addBuffer(Buffer.from(xml), path);
    zip.end();
  }

  zip.on('error', (error) => output.destroy(error));
  addSheet();
  yield* output;
}
