import { pipeline, type Readable } from 'node:stream';
import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import type { Entry, Options, ZipFile } from 'yauzl';
import { sized } from '../../messages/localized';
import { Refusal } from '../../messages/refusal';

export const MOST_PARTS = 10_000;

const DEFLATED = 8;
const CHUNK_BYTES = 1024 * 1024;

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

  /** Counts a part against the limit before it is unpacked, and gives its size. One that turns out larger is damaged. */
  reserve(path: string, most = this.maxUnpackedBytes): number {
    const { uncompressedSize: size } = this.entryOf(path);
    this.reservedBytes += size;
    if (this.reservedBytes > this.maxUnpackedBytes || size > most)
      throw new Refusal('limit.maxUnpackedBytes', sized(this.maxUnpackedBytes), 413);
    return size;
  }

  /** A part's bytes. At their end, it throws if they are not those that were packed. */
  async *chunksOf(path: string, isChecked: boolean): AsyncGenerator<Buffer> {
    const entry = this.entryOf(path);
    if (entry.isEncrypted()) throw new Refusal('file.locked', {}, 415);
    let [sum, size] = [0, 0];
    try {
      for await (const chunk of await this.unpacked(entry)) {
        size += chunk.length;
        if (size > entry.uncompressedSize) break;
        if (isChecked && crc32) sum = crc32(chunk, sum);
        yield chunk;
      }
    } catch {
      throw damaged();
    }
    if (size !== entry.uncompressedSize || (isChecked && crc32 && sum !== entry.crc32)) throw damaged();
  }

  /** yauzl would inflate 16 KiB at a time, and the reader would wait for each. */
  private async unpacked(entry: Entry): Promise<AsyncIterable<Buffer>> {
    const isDeflated = entry.compressionMethod === DEFLATED;
    const open = promisify<Entry, object, Readable>(this.zip.openReadStream.bind(this.zip));
    const packed = await open(entry, isDeflated ? { decompress: false } : {});
    if (!isDeflated) return packed;
    const chunkSize = Math.min(Math.max(entry.uncompressedSize, 1024), CHUNK_BYTES);
    return pipeline(packed, zlib.createInflateRaw({ chunkSize }), () => {});
  }

  private entryOf(path: string): Entry {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw damaged();
    return entry;
  }
}
