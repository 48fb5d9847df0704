import { Readable } from 'node:stream';
import type { ZipFile } from 'yazl';
import { memo } from '../../base/values';
import { Refusal } from '../../messages/refusal';
import { DateCell, type FoundCell, lettersOf, NumberCell } from '../cells';
import type { RejectedSheet } from '../sheet';
import { serialOf, textCell, widthOfText } from './cell-xml';
import {
  type ExtraStyle,
  FIRST_EXTRA_STYLE,
  FROZEN_HEADER,
  framingParts,
  open,
  STYLE,
  sheetPath,
  XLSX_TYPE,
  ZIP_OPTIONS,
} from './parts';

const ERRORS = /^#(?:NULL!|DIV\/0!|VALUE!|REF!|NAME\?|NUM!|N\/A)$/;
const REASONS_WIDTH = 80;

/** A workbook of rejected rows. Each cell keeps its type and its format, none is a formula, and the bad ones are red. */
export async function writeRejectedWorkbook(zip: ZipFile, name: string, rejected: RejectedSheet): Promise<File> {
  const { titles, areTyped, pages } = rejected;
  const output = zip.outputStream as Readable;
  const styles: ExtraStyle[] = [];
  const indexes = new Map<string, number>();
  const styleOf = (code: string, isMarked: boolean) =>
    memo(indexes, `${isMarked} ${code}`, () => FIRST_EXTRA_STYLE + styles.push({ code, isMarked }) - 1);

  function cellXml(place: string, cell: FoundCell, isTyped: boolean, isMarked: boolean): string {
    // What is typed over text in a column of numbers or dates must become one.
    const own =
      cell instanceof NumberCell || cell instanceof DateCell
        ? (cell.format?.code ?? (cell instanceof DateCell ? 'yyyy-mm-dd hh:mm:ss' : 'General'))
        : undefined;
    const style = styleOf(own ?? (isTyped || typeof cell === 'boolean' ? 'General' : '@'), isMarked);
    const valued = (type: string, value: string | number) => `<c r="${place}" s="${style}"${type}><v>${value}</v></c>`;
    if (cell === null) return isMarked ? `<c r="${place}" s="${style}"/>` : '';
    if (typeof cell === 'string') return textCell(place, cell, style);
    if (typeof cell === 'boolean') return valued(' t="b"', Number(cell));
    if (cell instanceof Refusal)
      return valued(' t="e"', ERRORS.test(String(cell.params.sent)) ? String(cell.params.sent) : '#N/A');
    return valued('', cell instanceof NumberCell ? cell.digits : serialOf(cell.local));
  }

  async function* sheetXml(): AsyncGenerator<Buffer> {
    const columns = titles.map((title, index) => {
      const width = index === titles.length - 1 ? REASONS_WIDTH : Math.max(20, widthOfText(title));
      return `<col min="${index + 1}" max="${index + 1}" width="${width}" style="${areTyped[index] ? STYLE.general : STYLE.text}" customWidth="1"/>`;
    });
    const header = titles.map((title, index) => textCell(`${lettersOf(index)}1`, title, STYLE.title));
    yield Buffer.from(
      `${open('worksheet')}${FROZEN_HEADER}<cols>${columns.join('')}</cols><sheetData><row r="1">${header.join('')}</row>`,
    );
    let number = 1;
    for await (const rows of pages) {
      let xml = '';
      for (const { cells, marked } of rows) {
        xml += `<row r="${++number}">`;
        for (const [index, cell] of cells.entries())
          xml += cellXml(lettersOf(index) + number, cell, areTyped[index] ?? false, marked.includes(index));
        xml += '</row>';
      }
      yield Buffer.from(xml);
    }
    yield Buffer.from('</sheetData></worksheet>');
    // Which styles there are is known only now.
    for (const [path, xml] of Object.entries(framingParts([{ name }], styles))) zip.addBuffer(Buffer.from(xml), path);
    zip.end();
  }

  const stream = Readable.from(sheetXml(), { objectMode: false }).on('error', (error) => output.destroy(error));
  zip.on('error', (error) => output.destroy(error));
  zip.addReadStream(stream, `xl/${sheetPath(0)}`, ZIP_OPTIONS);
  const parts: Blob[] = [];
  for await (const chunk of output) parts.push(new Blob([chunk]));
  return new File(parts, 'rejected.xlsx', { type: XLSX_TYPE });
}
