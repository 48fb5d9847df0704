import { sized } from '../../messages/localized';
import { Refusal } from '../../messages/refusal';
import { columnOf, type FoundCell, isBlankCell, LAST_ROW, MOST_COLUMNS, type SheetRow } from '../cells';
import { damaged } from './archive';
import { cellOfIso, cellOfStored } from './stored-values';
import { Sums } from './sums';
import type { Book } from './workbook';
import { type Attributes, LONGEST_TOKEN, RichText, unescaped, type XmlListener, XmlReader } from './xml';

/** A few bytes of XML can refer to much shared text, of which no more than this is held at a time. */
const MOST_HELD_TEXT = 24 * 1024 * 1024;

/** A cell as spreadsheets write nearly all: an address, a style, a type, and a value that has nothing to decode. */
const PLAIN_CELL =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: those are for the parser
  /<c r="([A-Z]{1,3})\d+"(?: s="(\d+)")?(?: t="(\w+)")?(?:\/>|><v>([\w.+-]*)<\/v><\/c>|><is><t>([^<>&\0-\x1f\ufffe\uffff]*)<\/t><\/is><\/c>)/y;

/** A slice of a piece of XML would keep the whole piece alive for as long as the row is. */
function detached(text: string): string {
  return text.length < 13 ? text : ` ${text}`.slice(1);
}

/** Makes rows of the elements of a worksheet. Cells and rows that have only a style, or only spaces, are left out. */
class RowGatherer implements XmlListener {
  isDone = false;
  /** The length of the text of all its cells so far. */
  textLength = 0;
  private rows: SheetRow[] = [];
  private takenLength = 0;
  private isInData = false;
  private isInCell = false;
  private number = 0;
  private cells: (FoundCell | undefined)[] = [];
  private formulas: number[] | undefined;
  private sums: number[] | undefined;
  private column = -1;
  private type: string | undefined;
  private style: string | undefined;
  private inside: 'v' | 'f' | 'is' | undefined;
  private stored = '';
  private formula: string | undefined;
  private readonly sumFormulas = new Sums();
  private readonly inline = new RichText();

  constructor(private readonly book: Book) {}

  take(): SheetRow[] {
    const { rows } = this;
    if (rows.length > 0) [this.rows, this.takenLength] = [[], this.textLength];
    return rows;
  }

  /** Takes the plain cells that stand at a place in the text, if a cell may begin now. Gives the place after them. */
  takePlainCells(text: string, start: number): number {
    if (!this.isInData || this.isInCell || this.inside) return start;
    for (let at = start; ; at = PLAIN_CELL.lastIndex) {
      PLAIN_CELL.lastIndex = at;
      const match = PLAIN_CELL.exec(text);
      if (!match) return at;
      this.openCell(match[1], match[2], match[3]);
      this.stored = match[4] ?? match[5] ?? '';
      this.closeCell();
    }
  }

  open(name: string, attributes: Attributes): void {
    if (!this.isInData) this.isInData = name === 'sheetData' && !this.isDone;
    else if (name === 'c') this.openCell(attributes.r, attributes.s, attributes.t);
    else if (this.inside === 'is') this.inline.open(name);
    else if (name === 'v' || name === 'is') this.inside = name;
    else if (name === 'f') [this.inside, this.formula] = [name, ''];
    else if (name === 'row') this.openRow(attributes);
  }

  text(text: string): void {
    if (this.inside === 'v') this.stored += text;
    else if (this.inside === 'is') this.inline.add(text);
    else if (this.inside === 'f' && (this.formula as string).length < 1000) this.formula += text;
    if (this.stored.length > LONGEST_TOKEN) throw damaged();
  }

  close(name: string): void {
    if (!this.isInData) return;
    if (name === this.inside) this.inside = undefined;
    else if (name === 'c') this.closeCell();
    else if (this.inside === 'is') this.inline.close(name);
    else if (name === 'row') this.closeRow();
    else if (name === 'sheetData') [this.isInData, this.isDone] = [false, true];
  }

  private openRow({ r }: Attributes): void {
    const number = r === undefined ? this.number + 1 : Number(r);
    if (!(Number.isInteger(number) && number > this.number && number <= LAST_ROW)) throw damaged();
    this.number = number;
    this.column = -1;
  }

  private closeRow(): void {
    if (this.cells.length === 0) return;
    this.rows.push({ number: this.number, cells: this.cells, formulas: this.formulas, sums: this.sums });
    this.cells = [];
    this.formulas = undefined;
    this.sums = undefined;
  }

  private openCell(r: string | undefined, s: string | undefined, t: string | undefined): void {
    this.isInCell = true;
    const stated = r === undefined ? -1 : columnOf(r);
    this.column = stated === -1 ? this.column + 1 : stated;
    if (this.column >= MOST_COLUMNS) throw damaged();
    this.type = t;
    this.style = s;
    this.stored = '';
    this.formula = undefined;
  }

  private closeCell(): void {
    this.isInCell = false;
    const cell = this.cellOf(this.stored || this.inline.take());
    if (isBlankCell(cell)) return;
    this.cells[this.column] = cell;
    if (this.formula !== undefined) this.noteFormula(this.formula);
    if (typeof cell === 'string') this.textLength += cell.length;
    if (this.textLength - this.takenLength > MOST_HELD_TEXT) throw new Refusal('file.wide', { row: this.number }, 413);
  }

  private noteFormula(formula: string): void {
    this.formulas ??= [];
    this.formulas.push(this.column);
    if (this.sumFormulas.has(formula, this.column, this.number))
      this.sums = [...(this.sums ?? []), this.column].slice(0, 100);
  }

  private cellOf(stored: string): FoundCell {
    const { book, type, style } = this;
    const isFormula = this.formula !== undefined;
    if (stored === '') return isFormula && type !== 'str' ? new Refusal('cell.formula') : null;
    // XlsxWriter stores 0 for every formula, and leaves the calculation to whoever opens the file.
    if (isFormula && stored === '0' && book.isUncalculated) return new Refusal('cell.formula');
    if (type === 'd') return cellOfIso(detached(stored), book.styles.formatOf(Number(style ?? 0)));
    if (type === 's') return book.strings.at(Number(stored));
    if (type === 'b') return /^(?:1|true)$/i.test(stored) || (/^(?:0|false)$/i.test(stored) ? false : stored);
    if (type === 'e') return new Refusal('cell.error', { sent: stored.slice(0, 20) });
    if (type !== undefined && type !== 'n') return unescaped(detached(stored));
    return cellOfStored(detached(stored), book.styles.formatOf(Number(style ?? 0)), isFormula, book);
  }
}

/** The rows of a worksheet's XML, as each piece of it completes them. Shared text counts each time against `mostText`. */
export async function* rowsIn(texts: AsyncIterable<string>, book: Book, mostText: number): AsyncGenerator<SheetRow[]> {
  const gatherer = new RowGatherer(book);
  const reader = new XmlReader(gatherer);
  for await (const text of texts) {
    // The parser makes several objects for each tag, which for plain cells took half of an import's time.
    for (let at = 0; at < text.length; ) {
      const next = text.indexOf('><c r="', at) + 1 || text.length;
      at = reader.writeToTag(text.slice(at, next)) ? gatherer.takePlainCells(text, next) : next;
    }
    if (gatherer.textLength > mostText) throw new Refusal('limit.maxUnpackedBytes', sized(mostText), 413);
    const rows = gatherer.take();
    if (rows.length > 0) yield rows;
    if (gatherer.isDone) return;
  }
  reader.end();
}
