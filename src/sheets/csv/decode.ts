import { isUtf8 } from 'node:buffer';
import { detectCharset, UTF_8 } from '../../body/charset';
import { charsetLabelOf } from '../../body/content';
import { transcode } from '../../body/transcode';
import type { UploadDetails } from '../../formats/format';
import { Refusal } from '../../messages/refusal';
import { isZip, refuseCompound } from '../options';

const SLICE_BYTES = 256 * 1024;
const MOST_KINDS = 20_000;

/** A CSV file as UTF-8 without its byte-order mark. `fallback` is the charset of one that is not UTF-8 and names none. */
export async function toUtf8(
  file: Buffer,
  { contentType, isMultipart, job }: UploadDetails,
  fallback: string | undefined,
): Promise<Buffer> {
  refuseCompound(file);
  if (isZip(file)) throw new Refusal('file.workbook', {}, 415);
  const pause = () => job.giveWay();
  const label = charsetLabelOf(contentType);
  const isWide = /^[^\0]{2}.*\0/s.test(file.toString('latin1', 0, 200)) && !isUtf8(file);
  const [marked, bytes] = detectCharset(file, label ?? (isWide ? 'utf-16' : undefined));
  if (marked !== UTF_8 || isUtf8(bytes)) return transcode(bytes, marked, pause);

  const { isMostlyUtf8, place } = await examine(bytes, pause);
  if (isMostlyUtf8 || bytes !== file) throw new Refusal('charset.stray', place);
  if (label) throw new Refusal('charset.bytes', { charset: 'UTF-8' });
  // A form cannot name the charset of a file, and multer would not pass it on.
  if (!fallback) throw new Refusal(isMultipart ? 'charset.upload' : 'charset.file');
  return transcode(bytes, detectCharset(file, fallback)[0], pause);
}

/** The length of the UTF-8 character that starts here with a byte above 127, or 0 if none does. */
function lengthAt(bytes: Buffer, at: number): number {
  const lead = bytes[at] as number;
  const length = lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  for (let next = 1; next < length; next++) if (((bytes[at + next] ?? 0) & 0xc0) !== 0x80) return 0;
  const second = bytes[at + 1] as number;
  const isOutOfRange =
    (lead === 0xe0 && second < 0xa0) ||
    (lead === 0xed && second > 0x9f) ||
    (lead === 0xf0 && second < 0x90) ||
    (lead === 0xf4 && second > 0x8f);
  return isOutOfRange ? 0 : length;
}

/**
 * Tells UTF-8 with a stray byte, which a code page would garble throughout, from text in a code page. There a few
 * characters are valid UTF-8 by chance, and one of them may fill a column, so the kinds of character are counted too.
 */
async function examine(bytes: Buffer, pause: () => Promise<void>) {
  const kinds = new Set<number>();
  const [valid, stray] = [
    { all: 0, distinct: 0 },
    { all: 0, distinct: 0 },
  ];
  let [line, count, isPlaced] = [1, 0, false];
  for (let at = 0, slice = 0; at < bytes.length; ) {
    if (at >= slice) {
      await pause();
      slice = at + SLICE_BYTES;
    }
    const byte = bytes[at] as number;
    const length = byte < 0x80 ? 1 : lengthAt(bytes, at);
    isPlaced ||= length === 0;
    if (!isPlaced && (byte === 0x0a || (byte === 0x0d && bytes[at + 1] !== 0x0a))) [line, count] = [line + 1, 0];
    else if (!isPlaced) count++;
    if (length !== 1) {
      const tally = length === 0 ? stray : valid;
      const kind = length === 0 ? -(byte * 256 + (bytes[at + 1] ?? 0)) : bytes.readUIntBE(at, length);
      tally.all += length || 1;
      if (kinds.size < MOST_KINDS && kinds.size < kinds.add(kind).size) tally.distinct += length || 1;
    }
    at += length || 1;
  }
  const isMostlyUtf8 = valid.all > 1.5 * stray.all && valid.distinct > 1.5 * stray.distinct;
  return { isMostlyUtf8, place: { line, count } };
}
