import { damaged } from './archive';
import { RichText, readXml, unescaped } from './xml';

/** The strings that come first are those that most rows repeat. */
const CACHED = { count: 50_000, length: 64 };
const MOST_CACHED = 4_000_000;

/** The strings that a workbook's cells refer to. There may be millions, so they are kept as bytes, off the heap. */
export class SharedStrings {
  private bytes: Buffer;
  /** Where each string starts, and then where the last one ends. */
  private offsets = new Uint32Array(1024);
  private count = 0;
  private cache: (string | undefined)[] = [];

  /** With `keepsAll`, all the cells that refer to one string share it, as they must where every row is held. */
  constructor(
    size: number,
    private readonly keepsAll: boolean,
  ) {
    this.bytes = Buffer.allocUnsafe(size);
  }

  async read(texts: AsyncIterable<string>): Promise<void> {
    const text = new RichText();
    await readXml(texts, {
      open: (name) => text.open(name),
      text: (piece) => text.add(piece),
      close: (name) => (name === 'si' ? this.add(text.take()) : text.close(name)),
    });
    this.cache = new Array(Math.min(this.count, this.keepsAll ? MOST_CACHED : CACHED.count));
  }

  at(index: number): string {
    const known = this.cache[index];
    if (known !== undefined) return known;
    if (!(Number.isInteger(index) && index >= 0 && index < this.count)) throw damaged();
    const text = unescaped(this.bytes.toString('utf8', this.offsets[index], this.offsets[index + 1]));
    if (index < this.cache.length && (this.keepsAll || text.length <= CACHED.length)) this.cache[index] = text;
    return text;
  }

  private add(text: string): void {
    const start = this.offsets[this.count] as number;
    const isRoomy =
      start + text.length * 3 <= this.bytes.length || start + Buffer.byteLength(text) <= this.bytes.length;
    if (!isRoomy) this.bytes = Buffer.concat([this.bytes], Math.ceil(1.5 * (start + text.length * 3)));
    if (++this.count === this.offsets.length) {
      const larger = new Uint32Array(this.count * 2);
      larger.set(this.offsets);
      this.offsets = larger;
    }
    this.offsets[this.count] = start + this.bytes.write(text, start);
  }
}
