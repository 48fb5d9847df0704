import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { damaged } from './archive';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Hears of a part's elements, by their names without a prefix. */
export interface XmlListener {
  open(name: string, attributes: Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

/** The parser holds a tag or a text whole, and one entry for each open element. No workbook comes near these. */
export const LONGEST_TOKEN = 2 * 1024 * 1024;
const DEEPEST = 100;
/** The most that the parser is given between two pauses. */
const PIECE_BYTES = 64 * 1024;

const REPLACEMENT = Buffer.from('\ufffd');
// biome-ignore lint/suspicious/noControlCharactersInRegex: XML forbids them, but some writers leave them in a cell's text
const FORBIDDEN = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g;

/** How a workbook writes a character that XML cannot hold. */
export function escapeOf(sign: string): string {
  return `_x${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`;
}

export function unescaped(text: string): string {
  if (!text.includes('_x')) return text;
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** A part's text in pieces, with a pause before each. */
export async function* textsOf(chunks: AsyncIterable<Buffer>, pause: () => Promise<void>): AsyncGenerator<string> {
  let decoder: StringDecoder | undefined;
  let previous: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks)
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      await pause();
      const bytes = chunk.subarray(start, start + PIECE_BYTES);
      const isFirst = decoder === undefined;
      decoder ??= new StringDecoder(bytes[0] === 0xff ? 'utf16le' : 'utf8');
      const text = decoder.write(bytes);
      if (text.includes('\ufffd') && !Buffer.concat([previous.subarray(-2), bytes]).includes(REPLACEMENT))
        throw damaged();
      previous = bytes;
      yield isFirst ? text.trimStart() : text;
    }
}

/** Parses XML that comes in pieces. Only what the parser itself refuses is called damage. */
export class XmlReader {
  private readonly parser: SaxesParser;
  private depth = 0;
  private pendingLength = 0;
  private tags = 0;

  constructor(listener: XmlListener) {
    const localName = (name: string) => (name.length < 3 ? name : name.slice(name.indexOf(':') + 1));
    const onText = (text: string) => listener.text?.(text);
    this.parser = new SaxesParser({ position: false });
    this.parser.on('error', () => {
      throw damaged();
    });
    this.parser.on('opentag', ({ name, attributes }) => {
      if (++this.depth > DEEPEST) throw damaged();
      this.pendingLength = 0;
      this.tags++;
      listener.open(localName(name), attributes as Attributes);
    });
    this.parser.on('closetag', ({ name }) => {
      this.depth--;
      this.tags++;
      listener.close?.(localName(name));
    });
    this.parser.on('text', onText);
    this.parser.on('cdata', onText);
  }

  write(text: string): void {
    if (this.pendingLength > LONGEST_TOKEN) throw damaged();
    this.pendingLength += text.length;
    this.parser.write(text.replace(FORBIDDEN, escapeOf));
  }

  /** Writes text, and says whether its last character has ended a tag, rather than stood in a comment or a value. */
  writeToTag(text: string): boolean {
    this.write(text.slice(0, -1));
    const { tags } = this;
    this.write(text.slice(-1));
    return this.tags > tags;
  }

  end(): void {
    this.parser.close();
  }
}

export async function readXml(texts: AsyncIterable<string>, listener: XmlListener): Promise<void> {
  const reader = new XmlReader(listener);
  for await (const text of texts) reader.write(text);
  reader.end();
}

/** Gathers the text of a string, which may be in several runs, without its phonetic reading. */
export class RichText {
  private gathered = '';
  private isInText = false;
  private isInReading = false;

  open(name: string): void {
    if (name === 't') this.isInText = !this.isInReading;
    else if (name === 'rPh') this.isInReading = true;
  }

  close(name: string): void {
    if (name === 't') this.isInText = false;
    else if (name === 'rPh') this.isInReading = false;
  }

  add(text: string): void {
    if (this.isInText) this.gathered += text;
    if (this.gathered.length > LONGEST_TOKEN) throw damaged();
  }

  take(): string {
    const { gathered } = this;
    this.gathered = '';
    return gathered;
  }
}
