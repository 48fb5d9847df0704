import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import type { Entry, Options, ZipFile } from 'yauzl';
import { Refusal } from '../../messages/refusal';

export const MOST_PARTS = 10_000;

/** Node has it from 20.15 on. */
const { crc32 } = zlib as { crc32?: (bytes: Buffer, earlier: number) => number };

export const damaged = () => new Refusal('file.damaged');

/** The parts of a workbook's zip file. Only what the zip library or zlib refuses is called damage here. */
export class Archive {
  private reservedBytes = 0;

  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
    private readonly maxUnpackedBytes: number,
  ) {}

  static async open(bytes: Buffer, yauzl: typeof import('yauzl'), maxUnpackedBytes: number): Promise<Archive> {
    const zip = await promisify<Buffer, Options, ZipFile>(yauzl.fromBuffer)(bytes, { lazyEntries: true }).catch(() => {
      throw damaged();
    });
    if (zip.entryCount > MOST_PARTS) throw damaged();
    const entries = new Map<string, Entry>();
    await new Promise((resolve, reject) => {
      zip.on('entry', (entry: Entry) => entries.set(entry.fileName.toLowerCase(), entry) && zip.readEntry());
      zip.on('end', resolve).on('error', () => reject(damaged()));
      zip.readEntry();
    });
    return new Archive(zip, entries, maxUnpackedBytes);
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** Counts a part against the limit before it is unpacked, and gives its size. yauzl fails one that is larger than stated. */
  reserve(path: string, most = this.maxUnpackedBytes): number {
    const { uncompressedSize: size } = this.entryOf(path);
    this.reservedBytes += size;
    if (this.reservedBytes > this.maxUnpackedBytes || size > most)
      throw new Refusal('limit.maxUnpackedBytes', { limit: this.maxUnpackedBytes }, 413);
    return size;
  }

  /** A part's bytes. At their end, it throws if they are not those that were packed. */
  async *chunksOf(path: string, isChecked: boolean): AsyncGenerator<Buffer> {
    const entry = this.entryOf(path);
    if (entry.isEncrypted()) throw new Refusal('file.locked', {}, 415);
    let sum = 0;
    try {
      const stream = await promisify<Entry, Readable>(this.zip.openReadStream.bind(this.zip))(entry);
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        if (isChecked && crc32) sum = crc32(chunk, sum);
        yield chunk;
      }
    } catch {
      throw damaged();
    }
    if (isChecked && crc32 && sum !== entry.crc32) throw damaged();
  }

  private entryOf(path: string): Entry {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw damaged();
    return entry;
  }
}
